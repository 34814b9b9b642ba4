#include <stdlib.h>

#include "reads/arrays.h"

#define LONGEST_NUMBER 21

typedef struct {
    bool packed;
    uint8_t near[RLZ_RANS_SYMBOLS], far[RLZ_RANS_SYMBOLS]; /* Their sum is the number of a model. */
    rlz_rans_table *models, escapes;
} kind;

typedef struct {
    rlz_rans_decoder decoder;
    rlz_columns columns;
    kind kinds[RLZ_ARRAY_KINDS];
    unsigned kind_count;
    uint8_t spelled[RLZ_RANS_SYMBOLS][4], spelled_sizes[RLZ_RANS_SYMBOLS];
    rlz_buffer symbols, names; /* Those of the last array, and those of the file so far. */
    rlz_span last_text;        /* Of the last array; empty at the start of a name. */
} arrays;

/* Returns the number of classes. */
static unsigned get_classes(rlz_rans_decoder *decoder, unsigned bits, unsigned scale, uint8_t *classes) {
    unsigned bounds = (unsigned)rlz_rans_get_bits(decoder, bits);
    for (unsigned i = 0; i < bounds; i++)
        for (uint64_t symbol = rlz_rans_get_bits(decoder, 8); symbol < RLZ_RANS_SYMBOLS; symbol++)
            classes[symbol] += (uint8_t)scale;
    return bounds + 1;
}

static rlz_status get_kind(rlz_rans_decoder *decoder, kind *self) {
    self->packed = rlz_rans_get_bits(decoder, 1);
    unsigned count = get_classes(decoder, RLZ_NEAR_BITS, 1, self->near);
    count *= get_classes(decoder, RLZ_FAR_BITS, count, self->far);
    if (!(self->models = malloc(count * sizeof *self->models))) return RLZ_NO_MEMORY;
    for (unsigned i = 0; i < count; i++) RLZ_TRY(rlz_rans_get_table(decoder, &self->models[i]));
    return rlz_rans_get_table(decoder, &self->escapes);
}

/* Overwrites the symbols of the last array with `size` new ones. */
static void get_symbols(arrays *self, const kind *own, size_t size, bool beside) {
    rlz_rans_decoder decoder = self->decoder;
    uint8_t *symbols = self->symbols.data;
    unsigned last = 0, before = 0;
    for (size_t i = 0; i < size; i++) {
        const rlz_rans_table *model = &own->models[own->far[beside ? symbols[i] : before] + own->near[last]];
        before = last;
        symbols[i] = (uint8_t)(last = rlz_rans_get_byte(&decoder, model));
    }
    self->symbols.size = size;
    self->decoder = decoder;
}

static rlz_status spell_bits(arrays *self, size_t count) {
    uint8_t *to = rlz_buffer_reserve(&self->names, 2 * count + 16);
    if (!to) return RLZ_NO_MEMORY;
    for (size_t i = 0; i < (count + 3) / 4; i++) {
        uint64_t bits = self->symbols.data[i / 2] >> i % 2 * 4 & 15;
        rlz_store_word(to + 8 * i, rlz_load_word(",0,0,0,0") + ((bits * 0x200040008001ull & 0x1000100010001ull) << 8));
    }
    self->names.size += 2 * count;
    return RLZ_OK;
}

static rlz_status spell_numbers(arrays *self, const kind *own, size_t count, size_t limit) {
    for (size_t done = 0; done < count && self->names.size <= limit;) {
        size_t stop = RLZ_MIN(count, done + 1024);
        uint8_t *to = rlz_buffer_reserve(&self->names, (stop - done) * LONGEST_NUMBER);
        if (!to) return RLZ_NO_MEMORY;
        for (const uint8_t *symbols = self->symbols.data; done < stop; done++) {
            unsigned symbol = symbols[done];
            uint64_t excess = symbol == RLZ_ARRAY_ESCAPE ? rlz_rans_get_number(&self->decoder, &own->escapes) : 0;
            if (excess >> 32) return RLZ_DAMAGE("a number in an array is too large");
            memcpy(to, self->spelled[symbol], sizeof *self->spelled);
            to = excess ? rlz_write_decimal(to + 1, symbol + excess, 1) : to + self->spelled_sizes[symbol];
        }
        self->names.size = (size_t)(to - self->names.data);
    }
    return RLZ_OK;
}

/* Appends an array's text to the names, which may have `limit` bytes. */
static rlz_status get_array(arrays *self, uint32_t row, size_t limit) {
    uint64_t number = rlz_cell(&self->columns, RLZ_ARRAY_KIND, row),
             mode = rlz_cell(&self->columns, RLZ_ARRAY_MODE, row);
    uint64_t count = rlz_cell(&self->columns, RLZ_ARRAY_COUNT, row);
    size_t start = self->names.size;
    if (mode > RLZ_ARRAY_COPY || (mode != RLZ_ARRAY_ALONE && !self->last_text.size))
        return RLZ_DAMAGE("an array has an invalid mode");
    if (mode == RLZ_ARRAY_COPY) {
        if (!rlz_buffer_reserve(&self->names, self->last_text.size)) return RLZ_NO_MEMORY;
        rlz_buffer_put(&self->names, self->names.data + self->last_text.start, self->last_text.size);
    } else {
        if (number >= self->kind_count || !count || count > limit / 2)
            return RLZ_DAMAGE("an array has an invalid kind or count");
        const kind *own = &self->kinds[number];
        size_t size = own->packed ? (count + 7) / 8 : count;
        if (mode == RLZ_ARRAY_BESIDE && size != self->symbols.size)
            return RLZ_DAMAGE("an array is not as long as the one beside it");
        if (!rlz_buffer_reserve(&self->symbols, size)) return RLZ_NO_MEMORY;
        get_symbols(self, own, size, mode == RLZ_ARRAY_BESIDE);
        RLZ_TRY(own->packed ? spell_bits(self, count) : spell_numbers(self, own, count, limit));
    }
    if (self->names.size > limit) return RLZ_DAMAGE("the arrays pass the text size of their block");
    self->last_text = (rlz_span){(uint32_t)start, (uint32_t)(self->names.size - start)};
    return RLZ_OK;
}

/* `*row` is the next array, and `*passed` counts the reads since that of the last one. */
static rlz_status fill_names(arrays *self, rlz_read_file *file, uint32_t *row, uint64_t *passed) {
    self->names.size = 0;
    for (uint32_t index = 0; index < rlz_read_count(file); index++, ++*passed) {
        rlz_read_entry *entry = rlz_entry_at(file, index);
        rlz_cursor name = rlz_cursor_over(rlz_span_data(&file->names, entry->name), entry->name.size);
        size_t start = self->names.size;
        self->last_text.size = 0;
        for (; *row < self->columns.rows && rlz_cell(&self->columns, RLZ_ARRAY_READ, *row) == *passed; *passed = 0) {
            uint64_t place = rlz_cell(&self->columns, RLZ_ARRAY_PLACE, *row);
            const uint8_t *before = rlz_cursor_take(&name, place);
            if (name.failed) return RLZ_DAMAGE("an array lies outside its name");
            rlz_buffer_put(&self->names, before, place);
            RLZ_TRY(get_array(self, (*row)++, file->text_size));
        }
        rlz_buffer_put(&self->names, name.next, rlz_cursor_left(&name));
        entry->name = (rlz_span){(uint32_t)start, (uint32_t)(self->names.size - start)};
    }
    RLZ_TRY(rlz_buffer_status(&self->names));
    rlz_buffer filled = self->names;
    self->names = file->names;
    file->names = filled;
    return RLZ_OK;
}

static rlz_status decode_arrays(arrays *self, rlz_read_batch *batch) {
    uint64_t count = rlz_get_lone(&self->decoder), passed = 0;
    if (count > RLZ_MAXIMUM_ARRAYS) return RLZ_DAMAGE("a block has too many arrays");
    self->columns = (rlz_columns){.rows = (uint32_t)count, .count = RLZ_ARRAY_COLUMNS};
    RLZ_TRY(rlz_decode_columns(&self->decoder, &self->columns));
    self->kind_count = 1 + (unsigned)rlz_rans_get_bits(&self->decoder, RLZ_ARRAY_KIND_BITS);
    for (unsigned i = 0; i < self->kind_count; i++) RLZ_TRY(get_kind(&self->decoder, &self->kinds[i]));
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++) {
        uint8_t *text = self->spelled[symbol];
        *text = ',';
        self->spelled_sizes[symbol] = (uint8_t)(rlz_write_decimal(text + 1, symbol, 1) - text);
    }
    uint32_t row = 0;
    for (unsigned i = 0; i < batch->file_count; i++) RLZ_TRY(fill_names(self, &batch->files[i], &row, &passed));
    if (row < count) return RLZ_DAMAGE("an array belongs to no read");
    return rlz_rans_exhausted(&self->decoder) ? RLZ_OK : RLZ_DAMAGE("the arrays have bytes left over");
}

rlz_status rlz_decode_arrays(rlz_read_batch *batch, rlz_cursor payload) {
    arrays *self = calloc(1, sizeof *self);
    if (!self) return RLZ_NO_MEMORY;
    self->decoder = rlz_rans_open(payload.next, rlz_cursor_left(&payload));
    rlz_status result = decode_arrays(self, batch);
    for (unsigned i = 0; i < RLZ_ARRAY_KINDS; i++) free(self->kinds[i].models);
    rlz_columns_free(&self->columns);
    rlz_buffer_free(&self->symbols);
    rlz_buffer_free(&self->names);
    free(self);
    return result;
}
