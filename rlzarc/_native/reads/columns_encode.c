/* Chooses the dictionary, the guide and the rules of each column by trying them on a sample of its rows. */
#include <stdlib.h>

#include "reads/columns.h"

#define SAMPLE_WINDOWS 16
#define WINDOW_ROWS 64

/* Without a dictionary, with one in rising order, or with one that has the commonest values first. */
enum { BARE, RISING, COMMONEST, ORDERS };

typedef struct {
    uint64_t value;
    uint32_t count, number;
} entry;

typedef struct {
    unsigned order, guide, rules[2];
    uint64_t cost;
} plan;

typedef struct {
    const uint64_t *values;
    bool varies, written;
    uint32_t size;                     /* Of the dictionary; 0 if too many values are distinct. */
    uint32_t *numbers, *ranks[ORDERS]; /* The entry of each row, and the rank of each entry. */
    entry *entries[ORDERS];
    uint64_t dictionary_costs[ORDERS];
    plan chosen, guided[RLZ_MAXIMUM_COLUMNS];
} column;

uint64_t rlz_logarithm(uint64_t value) {
    unsigned top = rlz_top_bit(value);
    uint64_t fraction = (value << 16 >> top) - RLZ_ONE_BIT;
    return top * RLZ_ONE_BIT + fraction + (fraction * (RLZ_ONE_BIT - fraction) * 22713 >> 32);
}

uint64_t rlz_symbols_cost(const rlz_rans_counts counts) {
    uint64_t total = 0, saved = 0;
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++) {
        total += counts[symbol];
        if (counts[symbol] > 1) saved += counts[symbol] * rlz_logarithm(counts[symbol]);
    }
    return total ? total * rlz_logarithm(total) - saved : 0;
}

uint64_t rlz_model_cost(const rlz_rans_counts counts) {
    unsigned bits = 9, used = 0;
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++)
        if (counts[symbol]) bits += 3, used = symbol + 1;
    return (bits + used) * RLZ_ONE_BIT;
}

static inline unsigned cell_symbol(uint64_t number) {
    if (number < 32) return (unsigned)number;
    unsigned top = rlz_top_bit(number);
    return top > 28 ? top + 195 : 8 * (top - 1) + 2 * (unsigned)(number >> (top - 2) & 3) + number % 2;
}

static inline void put_cell(rlz_rans_encoder *encoder, const rlz_rans_table *model, uint64_t number) {
    unsigned symbol = cell_symbol(number);
    rlz_rans_put(encoder, model, symbol);
    rlz_rans_put_bits(encoder, number >> (symbol < RLZ_WIDE_CELL), rlz_cell_bits(symbol));
}

static uint64_t numbers_cost(const rlz_rans_counts counts) {
    uint64_t plain_bits = 0;
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++)
        plain_bits += (uint64_t)counts[symbol] * rlz_cell_bits(symbol);
    return rlz_symbols_cost(counts) + plain_bits * RLZ_ONE_BIT;
}

static int by_value(const void *one, const void *other) {
    uint64_t first = ((const entry *)one)->value, second = ((const entry *)other)->value;
    return (first > second) - (first < second);
}

static uint64_t dictionary_step(const entry *entries, uint32_t rank) {
    return rlz_zigzag((int64_t)(entries[rank].value - (rank ? entries[rank - 1].value : 0)));
}

static void count_steps(const column *self, unsigned order, rlz_rans_counts counts) {
    for (uint32_t rank = 0; rank < self->size; rank++)
        counts[cell_symbol(dictionary_step(self->entries[order], rank))]++;
}

/* Lists the distinct values, unless more than `limit` are. `slots` is a zeroed table of 2^`bits`. */
static uint32_t list_values(column *self, uint32_t rows, uint32_t limit, uint32_t *slots, unsigned bits) {
    entry *entries = self->entries[RISING];
    uint32_t size = 0;
    for (uint32_t row = 0; row < rows; row++) {
        uint64_t value = self->values[row], slot = value * 0x9e3779b97f4a7c15ull >> (64 - bits);
        while (slots[slot] && entries[slots[slot] - 1].value != value) slot = (slot + 1) & ((1u << bits) - 1);
        if (!slots[slot]) {
            if (size == limit) return 0;
            entries[size] = (entry){value, 0, size};
            slots[slot] = ++size;
        }
        entries[self->numbers[row] = slots[slot] - 1].count++;
    }
    return size;
}

/* Values whose counts are within a factor of two stay in rising order, which keeps the dictionary small. */
static void order_by_count(column *self) {
    const entry *rising = self->entries[RISING];
    uint32_t ends[33] = {0};
    for (uint32_t i = 0; i < self->size; i++) ends[32 - rlz_top_bit(rising[i].count)]++;
    for (unsigned group = 1; group < 33; group++) ends[group] += ends[group - 1];
    for (uint32_t i = 0; i < self->size; i++)
        self->entries[COMMONEST][ends[31 - rlz_top_bit(rising[i].count)]++] = rising[i];
}

static rlz_status make_dictionaries(column *self, uint32_t rows) {
    uint32_t limit = rows - rows / 8;
    unsigned bits = rlz_top_bit(limit) + 2;
    uint32_t *slots = calloc((size_t)1 << bits, sizeof *slots);
    bool allocated = (self->numbers = malloc(rows * sizeof(uint32_t))) && slots;
    for (unsigned order = RISING; order < ORDERS; order++) {
        self->entries[order] = malloc(limit * sizeof(entry));
        self->ranks[order] = malloc(limit * sizeof(uint32_t));
        allocated = allocated && self->entries[order] && self->ranks[order];
    }
    if (allocated) self->size = list_values(self, rows, limit, slots, bits);
    free(slots);
    if (!allocated) return RLZ_NO_MEMORY;
    qsort(self->entries[RISING], self->size, sizeof(entry), by_value);
    order_by_count(self);
    for (unsigned order = RISING; order < ORDERS; order++) {
        rlz_rans_counts counts = {0};
        for (uint32_t rank = 0; rank < self->size; rank++) self->ranks[order][self->entries[order][rank].number] = rank;
        count_steps(self, order, counts);
        self->dictionary_costs[order] = numbers_cost(counts) + rlz_model_cost(counts);
    }
    return RLZ_OK;
}

static inline uint64_t rank_of(const column *self, unsigned order, uint32_t row) {
    return order == BARE ? self->values[row] : self->ranks[order][self->numbers[row]];
}

static inline uint64_t coded_number(unsigned rule, uint64_t rank, uint64_t last_rank, bool echoes) {
    if (rule == RLZ_RULE_PLAIN) return rank;
    if (rule == RLZ_RULE_STEP) return rlz_zigzag((int64_t)(rank - last_rank));
    return (rule == RLZ_RULE_REPEAT ? rank == last_rank : echoes) ? 0 : rank + 1;
}

static plan try_order(const column *self, const uint64_t *hints, uint32_t rows, unsigned order) {
    rlz_rans_counts counts[2][RLZ_RULES] = {0};
    uint32_t stride = RLZ_MAX(rows / SAMPLE_WINDOWS, WINDOW_ROWS), sampled = 0;
    for (uint32_t start = 1; start < rows; start += stride)
        for (uint32_t row = start; row < RLZ_MIN(start + WINDOW_ROWS, rows); row++, sampled++) {
            uint64_t rank = rank_of(self, order, row), last_rank = rank_of(self, order, row - 1);
            bool changed = hints && hints[row] != hints[row - 1], echoes = hints && hints[row] == self->values[row];
            for (unsigned rule = 0; rule < RLZ_RULES; rule++)
                counts[changed][rule][cell_symbol(coded_number(rule, rank, last_rank, echoes))]++;
        }
    plan result = {.order = order, .cost = self->dictionary_costs[order]};
    for (unsigned changed = 0; changed < 2; changed++) {
        uint64_t least = UINT64_MAX;
        for (unsigned rule = 0; rule < (hints ? RLZ_RULES : RLZ_RULE_ECHO); rule++) {
            const uint32_t *seen = counts[changed][rule];
            uint64_t cost = numbers_cost(seen) / sampled * rows + rlz_model_cost(seen);
            if (cost < least) least = cost, result.rules[changed] = rule;
        }
        result.cost += least;
    }
    return result;
}

static plan try_guide(const column *self, const rlz_columns *columns, unsigned guide) {
    plan best = {.cost = UINT64_MAX};
    for (unsigned order = BARE; order < (self->size ? ORDERS : RISING); order++) {
        plan tried = try_order(self, guide == RLZ_NO_GUIDE ? NULL : columns->values[guide], columns->rows, order);
        if (tried.cost < best.cost) best = tried;
    }
    best.guide = guide;
    return best;
}

/* A guide can only help if it sometimes stays the same from row to row, or equals the column. */
static bool may_guide(const uint64_t *hints, const uint64_t *values, uint32_t rows) {
    unsigned sampled = 0, steady = 0, echoes = 0;
    for (uint32_t row = 1; row < rows; row += rows / 256 + 1, sampled++) {
        steady += hints[row] == hints[row - 1];
        echoes += hints[row] == values[row];
    }
    return 8 * echoes > sampled || (32 * steady > sampled && steady < sampled);
}

static bool depends_on(const column *all, unsigned number, unsigned other) {
    while (number != RLZ_NO_GUIDE && number != other) number = all[number].chosen.guide;
    return number == other;
}

/* Takes the guides that save the most first, and none that would close a circle. */
static void choose_guides(column *all, unsigned count) {
    for (;;) {
        column *taker = NULL;
        unsigned taken = 0;
        uint64_t most = 0;
        for (unsigned number = 0; number < count; number++)
            for (unsigned guide = 0; guide < count; guide++) {
                uint64_t cost = all[number].guided[guide].cost, before = all[number].chosen.cost;
                if (cost && cost + most < before && !depends_on(all, guide, number))
                    taker = &all[number], taken = guide, most = before - cost;
            }
        if (!taker) return;
        taker->chosen = taker->guided[taken];
    }
}

static rlz_status make_plans(column *all, const rlz_columns *columns) {
    for (unsigned number = 0; number < columns->count; number++) {
        column *self = &all[number];
        self->values = columns->values[number];
        self->varies =
            columns->rows > 1 && memcmp(self->values, self->values + 1, (columns->rows - 1) * sizeof(uint64_t));
        self->chosen.guide = RLZ_NO_GUIDE;
        if (!self->varies) continue;
        RLZ_TRY(make_dictionaries(self, columns->rows));
        self->chosen = try_guide(self, columns, RLZ_NO_GUIDE);
    }
    for (unsigned number = 0; number < columns->count; number++)
        for (unsigned guide = 0; all[number].varies && guide < columns->count; guide++)
            if (guide != number && all[guide].varies && may_guide(all[guide].values, all[number].values, columns->rows))
                all[number].guided[guide] = try_guide(&all[number], columns, guide);
    choose_guides(all, columns->count);
    return RLZ_OK;
}

static void put_dictionary(rlz_rans_encoder *encoder, const column *self, unsigned order) {
    rlz_put_lone(encoder, order == BARE ? 0 : self->size);
    if (order == BARE) return;
    rlz_rans_counts counts = {0};
    rlz_rans_table model;
    count_steps(self, order, counts);
    rlz_rans_put_table(encoder, counts, &model);
    for (uint32_t rank = 0; rank < self->size; rank++)
        put_cell(encoder, &model, dictionary_step(self->entries[order], rank));
}

/* Counts the symbols of the rows, or with `encoder` queues them. */
RLZ_ALWAYS_INLINE void pass_rows(const column *self, const uint64_t *hints, uint32_t rows, rlz_rans_counts counts[2],
                                 rlz_rans_encoder *encoder, const rlz_rans_table models[2]) {
    uint64_t last_rank = 0, last_hint = 0;
    for (uint32_t row = 0; row < rows; row++) {
        uint64_t hint = hints ? hints[row] : 0, rank = rank_of(self, self->chosen.order, row);
        unsigned changed = hint != last_hint, rule = self->chosen.rules[changed];
        uint64_t number = coded_number(rule, rank, last_rank, hint == self->values[row]);
        if (encoder)
            put_cell(encoder, &models[changed], number);
        else
            counts[changed][cell_symbol(number)]++;
        if (rule != RLZ_RULE_ECHO || number) last_rank = rank;
        last_hint = hint;
    }
}

static void put_column(rlz_rans_encoder *encoder, column *all, unsigned number, uint32_t rows) {
    column *self = &all[number];
    unsigned guide = self->chosen.guide;
    if (self->written) return;
    self->written = true;
    if (guide != RLZ_NO_GUIDE) put_column(encoder, all, guide, rows);
    rlz_rans_put_bits(encoder, number, RLZ_COLUMN_NUMBER_BITS);
    rlz_rans_put_bits(encoder, self->varies, 1);
    if (!self->varies) {
        rlz_put_lone(encoder, self->values[0]);
        return;
    }
    rlz_rans_put_bits(encoder, guide, RLZ_COLUMN_NUMBER_BITS);
    put_dictionary(encoder, self, self->chosen.order);
    const uint64_t *hints = guide == RLZ_NO_GUIDE ? NULL : all[guide].values;
    rlz_rans_counts counts[2] = {0};
    rlz_rans_table models[2];
    pass_rows(self, hints, rows, counts, NULL, NULL);
    for (unsigned changed = 0; changed < 2; changed++) {
        rlz_rans_put_bits(encoder, self->chosen.rules[changed], 2);
        rlz_rans_put_table(encoder, counts[changed], &models[changed]);
    }
    pass_rows(self, hints, rows, NULL, encoder, models);
}

rlz_status rlz_encode_columns(rlz_rans_encoder *encoder, const rlz_columns *columns) {
    column *all = calloc(RLZ_MAXIMUM_COLUMNS, sizeof *all);
    if (!all) return RLZ_NO_MEMORY;
    rlz_status result = make_plans(all, columns);
    for (unsigned number = 0; number < columns->count && result == RLZ_OK; number++)
        put_column(encoder, all, number, columns->rows);
    for (column *self = all; self < all + columns->count; self++) {
        free(self->numbers);
        for (unsigned order = RISING; order < ORDERS; order++) free(self->entries[order]), free(self->ranks[order]);
    }
    free(all);
    return result;
}
