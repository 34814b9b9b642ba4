#include "reads/columns.h"

#include <stdlib.h>

static rlz_status allocate_column(rlz_columns *columns, unsigned column, bool varies) {
    columns->values[column] = calloc(varies ? (size_t)columns->rows + 1 : 1, sizeof(uint64_t));
    columns->row_masks[column] = varies ? UINT32_MAX : 0;
    return columns->values[column] ? RLZ_OK : RLZ_NO_MEMORY;
}

rlz_status rlz_columns_allocate(rlz_columns *columns) {
    for (unsigned column = 0; column < columns->count; column++) RLZ_TRY(allocate_column(columns, column, true));
    return RLZ_OK;
}

void rlz_columns_free(rlz_columns *columns) {
    for (unsigned column = 0; column < RLZ_MAXIMUM_COLUMNS; column++) free(columns->values[column]);
}

RLZ_ALWAYS_INLINE uint64_t get_cell(rlz_rans_decoder *decoder, const rlz_rans_table *model) {
    unsigned symbol = rlz_rans_get_byte(decoder, model), count = rlz_cell_bits(symbol);
    if (!count) return symbol;
    uint64_t bits = rlz_rans_get_bits(decoder, count);
    if (symbol >= RLZ_WIDE_CELL) return 1ull << count | bits;
    return ((uint64_t)(4 + symbol / 2 % 4) << count | bits) << 1 | symbol % 2;
}

static rlz_status get_dictionary(rlz_rans_decoder *decoder, uint32_t rows, rlz_buffer *dictionary) {
    uint64_t size = rlz_get_lone(decoder), value = 0;
    dictionary->size = 0;
    if (!size) return RLZ_OK;
    if (size > rows) return RLZ_DAMAGE("the dictionary of a column is longer than the column");
    rlz_rans_table model;
    RLZ_TRY(rlz_rans_get_table(decoder, &model));
    while (size--) {
        value += (uint64_t)rlz_unzigzag(get_cell(decoder, &model));
        rlz_buffer_put(dictionary, &value, sizeof value);
    }
    return rlz_buffer_status(dictionary);
}

static rlz_status get_varying(rlz_rans_decoder *shared, rlz_columns *columns, unsigned column, rlz_buffer *dictionary) {
    static const uint64_t zero;
    unsigned guide = (unsigned)rlz_rans_get_bits(shared, RLZ_COLUMN_NUMBER_BITS), rules[2];
    if (guide != RLZ_NO_GUIDE && (guide >= columns->count || guide == column || !columns->values[guide]))
        return RLZ_DAMAGE("the guide of a column does not come before it");
    RLZ_TRY(get_dictionary(shared, columns->rows, dictionary));
    rlz_rans_table models[2];
    for (unsigned changed = 0; changed < 2; changed++) {
        rules[changed] = (unsigned)rlz_rans_get_bits(shared, 2);
        RLZ_TRY(rlz_rans_get_table(shared, &models[changed]));
    }

    rlz_rans_decoder decoder = *shared;
    const uint64_t *guides = guide == RLZ_NO_GUIDE ? &zero : columns->values[guide];
    const uint64_t *entries = (const uint64_t *)dictionary->data, size = dictionary->size / sizeof *entries;
    uint32_t guide_mask = guide == RLZ_NO_GUIDE ? 0 : columns->row_masks[guide];
    uint64_t *values = columns->values[column], rank = 0, last_hint = 0;
    for (uint32_t row = 0, rows = columns->rows; row < rows; row++) {
        uint64_t hint = guides[row & guide_mask];
        unsigned changed = hint != last_hint, rule = rules[changed];
        uint64_t number = get_cell(&decoder, &models[changed]);
        last_hint = hint;
        if (rule == RLZ_RULE_PLAIN)
            rank = number;
        else if (rule == RLZ_RULE_STEP)
            rank += (uint64_t)rlz_unzigzag(number);
        else
            rank = number ? number - 1 : rank;
        if (size && rank >= size) return RLZ_DAMAGE("a row of a column is outside its dictionary");
        values[row] = rule == RLZ_RULE_ECHO && !number ? hint : size ? entries[rank] : rank;
    }
    *shared = decoder;
    return RLZ_OK;
}

static rlz_status get_column(rlz_rans_decoder *decoder, rlz_columns *columns, rlz_buffer *dictionary) {
    unsigned column = (unsigned)rlz_rans_get_bits(decoder, RLZ_COLUMN_NUMBER_BITS);
    if (column >= columns->count || columns->values[column])
        return RLZ_DAMAGE("the number of a column is too large, or comes twice");
    bool varies = rlz_rans_get_bits(decoder, 1);
    RLZ_TRY(allocate_column(columns, column, varies));
    if (varies) return get_varying(decoder, columns, column, dictionary);
    *columns->values[column] = rlz_get_lone(decoder);
    return RLZ_OK;
}

rlz_status rlz_decode_columns(rlz_rans_decoder *decoder, rlz_columns *columns) {
    rlz_buffer dictionary = {0};
    rlz_status result = RLZ_OK;
    for (unsigned i = 0; i < columns->count && result == RLZ_OK; i++)
        result = get_column(decoder, columns, &dictionary);
    rlz_buffer_free(&dictionary);
    return result;
}
