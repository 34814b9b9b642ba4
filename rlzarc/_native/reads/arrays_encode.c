/* Arrays are sorted into kinds by the text before them, and each kind gets as many contexts as pay for themselves. */
#include <stdlib.h>

#include "reads/arrays.h"

#define SHORTEST_ARRAY 8
#define SHORTEST_PACKED 64
#define LEAST_NUMBERS 256 /* In a block. Fewer would not pay for their models. */
#define KEY_SIZE 6        /* As in "ML:B:C". */
#define MOST_DIGITS 9
#define MOST_LISTS 16
#define NEAR_CLASSES (1u << RLZ_NEAR_BITS)
#define FAR_CLASSES (1u << RLZ_FAR_BITS)

typedef struct {
    uint32_t cells[RLZ_ARRAY_COLUMNS];
    rlz_span symbols, excesses;
    uint32_t beside; /* Where the symbols of the array before it start. */
} array;

typedef struct {
    uint64_t key;
    bool packed;
    rlz_rans_counts frequencies, excesses;
    uint8_t near[RLZ_RANS_SYMBOLS], far[RLZ_RANS_SYMBOLS];
    rlz_rans_table *models, escapes;
} kind;

typedef struct {
    rlz_buffer list, symbols, excesses, values; /* `values` are those of the array at hand. */
    kind kinds[RLZ_ARRAY_KINDS];
    unsigned kind_count;
    uint32_t passed; /* The reads since that of the last array. */
    uint64_t number_count;
    rlz_rans_counts counts[FAR_CLASSES][NEAR_CLASSES];
} arrays;

/* What is known of the name at hand. */
typedef struct {
    rlz_text last_text;
    array last;
    uint32_t lists[MOST_LISTS]; /* How many positions each list of its MM tag has. */
    unsigned list_count;
} name_state;

static uint32_t array_count(const arrays *self) { return (uint32_t)(self->list.size / sizeof(array)); }

/* Reads a comma and a number, again and again, and returns where they end. */
static const uint8_t *take_values(rlz_buffer *values, const uint8_t *next, const uint8_t *end) {
    values->size = 0;
    uint32_t *first = (uint32_t *)rlz_buffer_reserve(values, 2 * (size_t)(end - next) + 4), *to = first;
    while (to && end - next >= 2 && *next == ',' && rlz_is_digit(next[1])) {
        uint32_t value = *++next - '0';
        const uint8_t *limit = value ? next + RLZ_MIN(end - next, MOST_DIGITS) : next;
        for (next++; next < limit && rlz_is_digit(*next); next++) value = 10 * value + (*next - '0');
        *to++ = value;
    }
    values->size = to ? (size_t)(to - first) * sizeof *to : 0;
    return next;
}

static bool are_bits(const uint32_t *values, uint32_t count) {
    uint32_t all = 0;
    for (uint32_t i = 0; i < count; i++) all |= values[i];
    return count >= SHORTEST_PACKED && all <= 1;
}

/* When the kinds run out, the first takes what is left, packed or not as it is. */
static kind *kind_for(arrays *self, uint64_t key, bool packed) {
    for (unsigned i = 1; i < self->kind_count; i++)
        if (self->kinds[i].key == key && self->kinds[i].packed == packed) return &self->kinds[i];
    if (self->kind_count == RLZ_ARRAY_KINDS) return self->kinds;
    kind *added = &self->kinds[self->kind_count++];
    added->key = key;
    added->packed = packed;
    return added;
}

static void add_row(arrays *self, array *row, uint32_t place) {
    row->cells[RLZ_ARRAY_READ] = self->passed;
    row->cells[RLZ_ARRAY_PLACE] = place;
    rlz_buffer_put(&self->list, row, sizeof *row);
    self->passed = 0;
}

static void add_array(arrays *self, name_state *name, uint32_t place, uint64_t key, const uint32_t *values,
                      uint32_t count) {
    bool packed = are_bits(values, count), beside = !packed && name->last.symbols.size == count;
    kind *own = kind_for(self, 2 * key + beside, packed);
    array row = {
        .cells = {[RLZ_ARRAY_KIND] = (uint32_t)(own - self->kinds), count, beside ? RLZ_ARRAY_BESIDE : RLZ_ARRAY_ALONE},
        .symbols = {(uint32_t)self->symbols.size, own->packed ? (count + 7) / 8 : count},
        .excesses = {(uint32_t)(self->excesses.size / sizeof *values), 0},
        .beside = name->last.symbols.start,
    };
    uint8_t *symbols = rlz_buffer_reserve(&self->symbols, row.symbols.size);
    if (!symbols) return;
    for (uint32_t i = 0; i < row.symbols.size; i++) {
        uint32_t value = own->packed ? 0 : values[i];
        for (uint32_t bit = 0; own->packed && bit < RLZ_MIN(8, count - 8 * i); bit++)
            value |= values[8 * i + bit] << bit;
        own->frequencies[symbols[i] = (uint8_t)RLZ_MIN(value, RLZ_ARRAY_ESCAPE)]++;
        if (value < RLZ_ARRAY_ESCAPE || own->packed) continue;
        value -= RLZ_ARRAY_ESCAPE;
        own->excesses[rlz_number_symbol(value)]++;
        rlz_buffer_put(&self->excesses, &value, sizeof value);
        row.excesses.size++;
    }
    self->symbols.size += row.symbols.size;
    self->number_count += count;
    add_row(self, &row, place);
    name->last = row;
}

/* `label` is the name's text since its last array. An ML tag is cut to match the lists of the MM tag, since each
 * modification has its own odds, and two of one base exclude each other. */
static void add_list(arrays *self, name_state *name, rlz_text label, rlz_text text, const uint32_t *values,
                     uint32_t count) {
    uint64_t key = 0;
    size_t key_size = RLZ_MIN(label.size, KEY_SIZE);
    const uint8_t *tag = label.data + label.size - key_size;
    memcpy(&key, tag, key_size);
    if (memchr(tag, '+', key_size) || memchr(tag, '-', key_size))
        if (name->list_count < MOST_LISTS) name->lists[name->list_count++] = count;
    bool repeats = text.size == name->last_text.size && !memcmp(text.data, name->last_text.data, text.size);
    name->last_text = text;
    uint32_t place = (uint32_t)label.size;
    if (repeats) {
        add_row(self, &(array){.cells[RLZ_ARRAY_MODE] = RLZ_ARRAY_COPY}, place);
        return;
    }
    bool has_odds = key_size == KEY_SIZE && tag[0] == 'M' && (tag[1] | 32) == 'l';
    for (unsigned i = 0; has_odds && i < name->list_count && name->lists[i] < count; i++) {
        add_array(self, name, place, key, values, name->lists[i]);
        key += 1ull << 8 * KEY_SIZE, values += name->lists[i], count -= name->lists[i], place = 0;
        name->last_text.size = 0; /* A copy would repeat only the last piece. */
    }
    add_array(self, name, place, key, values, count);
}

/* Appends what is not an array to `rest`. */
static void split_name(arrays *self, rlz_text text, rlz_buffer *rest) {
    name_state name = {0};
    const uint8_t *done = text.data, *end = text.data + text.size;
    for (const uint8_t *next = done, *start; (start = memchr(next, ',', (size_t)(end - next)));) {
        next = take_values(&self->values, start, end);
        const uint32_t *values = (const uint32_t *)self->values.data;
        uint32_t count = (uint32_t)(self->values.size / sizeof *values);
        next += !count;
        if (count < SHORTEST_ARRAY || array_count(self) + MOST_LISTS >= RLZ_MAXIMUM_ARRAYS) continue;
        if (values[0] > 1 && are_bits(values + 1, count - 1)) { /* A move table starts with its stride. */
            start = memchr(start + 1, ',', (size_t)(end - start - 1));
            values++, count--;
        }
        rlz_text label = {done, (size_t)(start - done)};
        add_list(self, &name, label, (rlz_text){start, (size_t)(next - start)}, values, count);
        rlz_buffer_put(rest, label.data, label.size);
        done = next;
    }
    rlz_buffer_put(rest, done, (size_t)(end - done));
}

static rlz_status split_file(arrays *self, const rlz_read_file *file, rlz_read_file *rest) {
    for (uint32_t index = 0; index < rlz_read_count(file); index++, self->passed++) {
        rlz_read_entry entry = *rlz_entry_at(file, index);
        size_t start = rest->names.size;
        split_name(self, rlz_name_of(file, &entry), &rest->names);
        entry.name = (rlz_span){(uint32_t)start, (uint32_t)(rest->names.size - start)};
        rlz_buffer_put(&rest->entries, &entry, sizeof entry);
    }
    bool failed = self->list.failed || self->symbols.failed || self->excesses.failed || self->values.failed;
    return failed || rest->names.failed || rest->entries.failed ? RLZ_NO_MEMORY : RLZ_OK;
}

/* Counts an array's symbols in `self->counts`, or with `encoder` queues them. */
RLZ_ALWAYS_INLINE void pass_symbols(arrays *self, const array *row, rlz_rans_encoder *encoder) {
    const kind *own = &self->kinds[row->cells[RLZ_ARRAY_KIND]];
    const uint8_t *symbols = self->symbols.data + row->symbols.start, *others = self->symbols.data + row->beside;
    bool beside = row->cells[RLZ_ARRAY_MODE] == RLZ_ARRAY_BESIDE;
    for (uint32_t i = 0, last = 0, before = 0; i < row->symbols.size; before = last, last = symbols[i++]) {
        unsigned far = own->far[beside ? others[i] : before], near = own->near[last];
        if (encoder)
            rlz_rans_put(encoder, &own->models[far + near], symbols[i]);
        else
            self->counts[far][near][symbols[i]]++;
    }
}

/* Cuts the symbols into `count` classes that are about as frequent as each other. */
static void make_classes(const rlz_rans_counts frequencies, unsigned count, uint8_t *classes) {
    uint64_t total = 1, below = 0;
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++) total += frequencies[symbol];
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; below += frequencies[symbol++])
        classes[symbol] = (uint8_t)((below + frequencies[symbol] / 2) * count / total);
}

/* The counts of one context, where each class is 2^shift of those that were counted. */
static void merge_counts(const arrays *self, unsigned far, unsigned far_shift, unsigned near, unsigned near_shift,
                         rlz_rans_counts merged) {
    memset(merged, 0, sizeof(rlz_rans_counts));
    for (unsigned i = far << far_shift; i < (far + 1) << far_shift; i++)
        for (unsigned j = near << near_shift; j < (near + 1) << near_shift; j++)
            for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++) merged[symbol] += self->counts[i][j][symbol];
}

static uint64_t contexts_cost(const arrays *self, unsigned far_shift, unsigned near_shift) {
    uint64_t cost = 0;
    rlz_rans_counts merged;
    for (unsigned far = 0; far < FAR_CLASSES >> far_shift; far++)
        for (unsigned near = 0; near < NEAR_CLASSES >> near_shift; near++) {
            merge_counts(self, far, far_shift, near, near_shift, merged);
            cost += rlz_symbols_cost(merged) + rlz_model_cost(merged);
        }
    return cost;
}

/* Merges the classes by `shift`, and drops those that no symbol has. `kept` gets the merged number of the others. */
static unsigned put_classes(rlz_rans_encoder *encoder, unsigned bits, uint8_t *classes, unsigned shift, unsigned scale,
                            uint8_t *kept) {
    uint8_t bounds[NEAR_CLASSES];
    unsigned count = 0;
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++) {
        uint8_t merged = classes[symbol] >> shift;
        if (!count || merged != kept[count - 1]) bounds[count] = (uint8_t)symbol, kept[count++] = merged;
        classes[symbol] = (uint8_t)((count - 1) * scale);
    }
    rlz_rans_put_bits(encoder, count - 1, bits);
    for (unsigned i = 1; i < count; i++) rlz_rans_put_bits(encoder, bounds[i], 8);
    return count;
}

static rlz_status put_kind(arrays *self, unsigned number, rlz_rans_encoder *encoder) {
    kind *own = &self->kinds[number];
    const array *rows = (const array *)self->list.data;
    const kind *far_kind = own;
    for (uint32_t i = 1; i < array_count(self) && far_kind == own; i++)
        if (rows[i].cells[RLZ_ARRAY_KIND] == number && rows[i].cells[RLZ_ARRAY_MODE] == RLZ_ARRAY_BESIDE)
            far_kind = &self->kinds[rows[i - 1].cells[RLZ_ARRAY_KIND]];
    make_classes(own->frequencies, NEAR_CLASSES, own->near);
    make_classes(far_kind->frequencies, FAR_CLASSES, own->far);
    memset(self->counts, 0, sizeof self->counts);
    for (uint32_t i = 0; i < array_count(self); i++)
        if (rows[i].cells[RLZ_ARRAY_KIND] == number) pass_symbols(self, &rows[i], NULL);

    unsigned far_shift = 0, near_shift = 0;
    uint64_t least = UINT64_MAX;
    for (unsigned far = 0; far <= RLZ_FAR_BITS; far++)
        for (unsigned near = 0; near <= RLZ_NEAR_BITS; near++) {
            uint64_t cost = contexts_cost(self, far, near);
            cost -= cost / 1024 * (far + near); /* Fewer models stay in the cache. */
            if (cost < least) least = cost, far_shift = far, near_shift = near;
        }

    uint8_t nears[NEAR_CLASSES], fars[FAR_CLASSES];
    rlz_rans_put_bits(encoder, own->packed, 1);
    unsigned near_count = put_classes(encoder, RLZ_NEAR_BITS, own->near, near_shift, 1, nears);
    unsigned count = near_count * put_classes(encoder, RLZ_FAR_BITS, own->far, far_shift, near_count, fars);
    if (!(own->models = malloc(count * sizeof *own->models))) return RLZ_NO_MEMORY;
    for (unsigned i = 0; i < count; i++) {
        rlz_rans_counts merged;
        merge_counts(self, fars[i / near_count], far_shift, nears[i % near_count], near_shift, merged);
        rlz_rans_put_table(encoder, merged, &own->models[i]);
    }
    rlz_rans_put_table(encoder, own->excesses, &own->escapes);
    return RLZ_OK;
}

static rlz_status put_arrays(arrays *self, rlz_columns *columns, rlz_rans_encoder *encoder) {
    const array *rows = (const array *)self->list.data;
    RLZ_TRY(rlz_columns_allocate(columns));
    for (uint32_t i = 0; i < columns->rows; i++)
        for (unsigned column = 0; column < RLZ_ARRAY_COLUMNS; column++)
            columns->values[column][i] = rows[i].cells[column];
    rlz_put_lone(encoder, columns->rows);
    RLZ_TRY(rlz_encode_columns(encoder, columns));
    rlz_rans_put_bits(encoder, self->kind_count - 1, RLZ_ARRAY_KIND_BITS);
    for (unsigned number = 0; number < self->kind_count; number++) RLZ_TRY(put_kind(self, number, encoder));
    for (const array *row = rows; row < rows + columns->rows; row++) {
        pass_symbols(self, row, encoder);
        for (uint32_t i = 0; i < row->excesses.size; i++)
            rlz_rans_put_number(encoder, &self->kinds[row->cells[RLZ_ARRAY_KIND]].escapes,
                                ((const uint32_t *)self->excesses.data)[row->excesses.start + i]);
    }
    return RLZ_OK;
}

static bool has_comma(const rlz_read_file *file) {
    return file->names.size && memchr(file->names.data, ',', file->names.size);
}

rlz_status rlz_encode_arrays(const rlz_read_batch *batch, rlz_read_batch *rest, rlz_buffer *out) {
    if (!has_comma(&batch->files[0]) && !has_comma(&batch->files[1])) return RLZ_OK;
    arrays *self = calloc(1, sizeof *self);
    if (!self) return RLZ_NO_MEMORY;
    self->kind_count = 1;
    rlz_name_columns_of(batch, rest);
    for (unsigned i = 0; i < 2; i++) rest->files[i].entries = rest->files[i].names = (rlz_buffer){0};
    rlz_status result = RLZ_OK;
    for (unsigned i = 0; i < batch->file_count && result == RLZ_OK; i++)
        result = split_file(self, &batch->files[i], &rest->files[i]);
    rlz_columns columns = {.rows = array_count(self), .count = RLZ_ARRAY_COLUMNS};
    rlz_rans_encoder encoder = {0};
    if (result == RLZ_OK && self->number_count >= LEAST_NUMBERS) result = put_arrays(self, &columns, &encoder);
    if (result == RLZ_OK) rlz_rans_finish(&encoder, out);
    for (unsigned i = 0; i < RLZ_ARRAY_KINDS; i++) free(self->kinds[i].models);
    rlz_buffer *owned[] = {&encoder.steps, &self->list, &self->symbols, &self->excesses, &self->values};
    for (unsigned i = 0; i < sizeof owned / sizeof *owned; i++) rlz_buffer_free(owned[i]);
    rlz_columns_free(&columns);
    free(self);
    return result == RLZ_OK ? rlz_buffer_status(out) : result;
}
