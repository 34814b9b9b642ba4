/* A sample of the names shows which of their numbers and barcodes vary. Those become fields, and the rest of a name
 * is its template. */
#include <stdlib.h>

#include "reads/name_table.h"

#define SAMPLED_ROWS 256
#define MOST_WORDS 48
#define PIECES_IN_A_WORD 4
#define PLACES (MOST_WORDS * PIECES_IN_A_WORD)
#define MOST_STEADY_VALUES 4 /* A piece with no more values than this stays in the template. */
#define LEAST_FIELD_BASES 6
#define LONGEST_PATCH 4
#define MOST_STRINGS 4096

/* Distinct strings, numbered as they come. */
typedef struct {
    rlz_buffer bytes;
    uint32_t count, limit;
    bool overflowed;
    rlz_span spans[MOST_STRINGS];
    uint16_t slots[2 * MOST_STRINGS];
} string_set;

typedef struct {
    uint64_t values[MOST_STEADY_VALUES];
    uint8_t seen, column; /* The column is 0 unless the piece is a field. */
} place_survey;

typedef struct {
    rlz_read_batch *batch;
    const rlz_read_file *lender;
    string_set layouts, forms;
    place_survey places[2][PLACES];
    rlz_columns columns;
    rlz_buffer form;
} table;

/* A number or a word of bases in a name. Its place counts words, so that it survives a change in an earlier one. */
typedef struct {
    size_t start, end;
    unsigned word, ordinal, style;
    uint64_t value;
} piece;

static rlz_text string_at(const string_set *set, uint64_t number) {
    return (rlz_text){rlz_span_data(&set->bytes, set->spans[number]), set->spans[number].size};
}

/* `likely` is a string to try first, if the set has so many. */
static uint32_t number_string(string_set *set, const uint8_t *data, size_t size, uint64_t likely) {
    if (likely < set->count && rlz_span_equals(&set->bytes, set->spans[likely], data, size)) return (uint32_t)likely;
    uint64_t hash = size;
    for (size_t i = 0; i < size; i++) hash = (hash ^ data[i]) * 0x9e3779b97f4a7c15ull;
    size_t slot = (hash >> 40) % (2 * MOST_STRINGS);
    for (; set->slots[slot]; slot = (slot + 1) % (2 * MOST_STRINGS))
        if (rlz_span_equals(&set->bytes, set->spans[set->slots[slot] - 1], data, size)) return set->slots[slot] - 1u;
    set->overflowed |= set->count == set->limit || set->bytes.size + size > RLZ_MAXIMUM_STRING_BYTES ||
                       !rlz_buffer_reserve(&set->bytes, size);
    if (set->overflowed) return 0;
    set->spans[set->count] = (rlz_span){(uint32_t)set->bytes.size, (uint32_t)size};
    rlz_buffer_put(&set->bytes, data, size);
    set->slots[slot] = (uint16_t)++set->count;
    return set->count - 1;
}

static void shared_ends(rlz_text one, rlz_text other, size_t *front, size_t *back) {
    size_t most = RLZ_MIN(one.size, other.size), first = 0, last = 0;
    while (first + 8 <= most && rlz_load_word(one.data + first) == rlz_load_word(other.data + first)) first += 8;
    while (first < most && one.data[first] == other.data[first]) first++;
    const uint8_t *ends[2] = {one.data + one.size, other.data + other.size};
    while (first + last + 8 <= most && rlz_load_word(ends[0] - last - 8) == rlz_load_word(ends[1] - last - 8))
        last += 8;
    while (first + last < most && *(ends[0] - last - 1) == *(ends[1] - last - 1)) last++;
    *front = first;
    *back = last;
}

static void put_strings(rlz_rans_encoder *encoder, const string_set *set) {
    rlz_put_lone(encoder, set->count);
    for (uint32_t number = 0; number < set->count; number++) {
        rlz_text text = string_at(set, number);
        size_t front = 0, back = 0;
        if (number) shared_ends(string_at(set, number - 1), text, &front, &back);
        rlz_put_lone(encoder, front);
        rlz_put_lone(encoder, back);
        rlz_put_lone(encoder, text.size - front - back);
        for (size_t i = front; i < text.size - back; i++) rlz_rans_put_bits(encoder, text.data[i], 8);
    }
}

static bool is_word_byte(uint8_t byte) { return rlz_is_digit(byte) || (uint8_t)((byte | 32) - 'a') < 26; }

static inline size_t take_digits(rlz_text name, size_t at, uint64_t *value) {
    size_t end = RLZ_MIN(name.size, at + RLZ_MOST_FIELD_DIGITS);
    for (*value = 0; at < end && rlz_is_digit(name.data[at]); at++) *value = 10 * *value + (name.data[at] - '0');
    return at;
}

static inline size_t take_bases(rlz_text name, size_t at, size_t most, uint64_t *value) {
    size_t end = RLZ_MIN(name.size, at + most);
    for (*value = 0; at < end && name.data[at] == "ACGT"[rlz_letter_code(name.data[at])]; at++)
        *value = 4 * *value + rlz_letter_code(name.data[at]);
    return at;
}

/* Moves `found`, which starts zeroed, to the next piece. */
static bool next_piece(rlz_text name, piece *found) {
    found->ordinal += found->end > 0;
    for (size_t at = found->end; at < name.size && found->word < MOST_WORDS; at++) {
        found->start = at;
        if (!is_word_byte(name.data[at])) {
            found->word++;
            found->ordinal = 0;
        } else if (found->ordinal >= PIECES_IN_A_WORD) {
            continue;
        } else if (rlz_is_digit(name.data[at])) {
            found->end = take_digits(name, at, &found->value);
            found->style = name.data[at] == '0' ? (unsigned)(found->end - at) : 1;
            return true;
        } else if (!at || !is_word_byte(name.data[at - 1])) {
            found->end = take_bases(name, at, RLZ_MOST_FIELD_BASES, &found->value);
            found->style = RLZ_BASES_STYLE + (unsigned)(found->end - at);
            if (found->end - at >= LEAST_FIELD_BASES &&
                (found->end == name.size || !is_word_byte(name.data[found->end])))
                return true;
        }
    }
    return false;
}

static place_survey *place_of(table *self, unsigned mate, const piece *found) {
    return &self->places[mate][found->word * PIECES_IN_A_WORD + found->ordinal];
}

static bool ends_with_length(rlz_text name, size_t start, uint32_t length) {
    uint64_t value;
    return start && start < name.size && name.data[start - 1] == '=' && name.data[start] != '0' &&
           take_digits(name, start, &value) == name.size && value == length;
}

/* Makes `form` a patch, if a small one turns the leading name into this one. */
static bool make_patch(rlz_buffer *form, rlz_text name, rlz_text leader, uint32_t length) {
    if (!leader.data) return false;
    rlz_text stem = rlz_without_last_digits(name);
    bool has_length = ends_with_length(name, stem.size, length);
    if (has_length) name = stem, leader = rlz_without_last_digits(leader);
    size_t front, back;
    shared_ends(leader, name, &front, &back);
    size_t dropped = leader.size - front - back, added = name.size - front - back;
    size_t place = dropped || added ? front + RLZ_PATCH_ORIGIN - rlz_first_space(leader) : RLZ_PATCH_ORIGIN;
    if (dropped > LONGEST_PATCH || added > LONGEST_PATCH || place > UINT8_MAX) return false;
    uint8_t head[] = {has_length ? RLZ_FORM_PATCH_AND_LENGTH : RLZ_FORM_PATCH, (uint8_t)place, (uint8_t)dropped};
    form->size = 0;
    rlz_buffer_put(form, head, sizeof head);
    rlz_buffer_put(form, name.data + front, added);
    return true;
}

static void survey_name(table *self, unsigned mate, rlz_text name) {
    for (piece found = {0}; next_piece(name, &found);) {
        place_survey *place = place_of(self, mate, &found);
        unsigned same = 0;
        while (same < place->seen && place->values[same] != found.value) same++;
        if (same < place->seen || place->column) continue;
        if (place->seen < MOST_STEADY_VALUES)
            place->values[place->seen++] = found.value;
        else if (self->columns.count < RLZ_MAXIMUM_COLUMNS)
            place->column = (uint8_t)self->columns.count++;
    }
}

static void survey(table *self) {
    uint32_t rows = self->columns.rows;
    for (uint32_t row = 0; row < rows; row += rows / SAMPLED_ROWS | 1)
        for (unsigned mate = 0; mate < 2; mate++) {
            rlz_read_handle read = rlz_fragment_read(self->batch, row, mate);
            if (!read.entry) continue;
            rlz_text name = rlz_name_of(read.file, read.entry);
            rlz_text leader = rlz_leading_name(self->batch, self->lender, row, mate);
            if (!make_patch(&self->form, name, leader, read.entry->bases.size)) survey_name(self, mate, name);
        }
}

static void put_literal(rlz_buffer *form, const uint8_t *text, size_t size) {
    rlz_buffer_put_varint(form, size);
    rlz_buffer_put(form, text, size);
}

static void make_template(table *self, uint32_t row, unsigned mate, rlz_text name) {
    size_t done = 0;
    self->form.size = 0;
    rlz_buffer_put_byte(&self->form, RLZ_FORM_TEMPLATE);
    for (piece found = {0}; next_piece(name, &found);) {
        uint8_t field[] = {place_of(self, mate, &found)->column, (uint8_t)found.style};
        if (!field[0]) continue;
        self->columns.values[field[0]][row] = found.value;
        put_literal(&self->form, name.data + done, found.start - done);
        rlz_buffer_put(&self->form, field, sizeof field);
        done = found.end;
    }
    put_literal(&self->form, name.data + done, name.size - done);
}

/* Most names have the template of the one before, which is much quicker to check than to find. */
static bool fits_template(table *self, uint32_t row, rlz_text name, rlz_text known) {
    rlz_cursor form = rlz_cursor_over(known.data, known.size);
    if (rlz_cursor_byte(&form) != RLZ_FORM_TEMPLATE) return false;
    for (size_t at = 0;;) {
        size_t size = rlz_cursor_varint(&form);
        const uint8_t *text = rlz_cursor_take(&form, size);
        if (size > name.size - at || (size == 1 ? name.data[at] != *text : memcmp(name.data + at, text, size)))
            return false;
        at += size;
        if (!rlz_cursor_left(&form)) return at == name.size;
        uint64_t value, *cell = &self->columns.values[rlz_cursor_byte(&form)][row];
        size_t style = rlz_cursor_byte(&form), start = at;
        if (style > RLZ_BASES_STYLE) {
            at = take_bases(name, at, style - RLZ_BASES_STYLE, &value);
            if (at - start != style - RLZ_BASES_STYLE) return false;
        } else {
            at = take_digits(name, at, &value);
            if (at - start < style || (at - start > style && name.data[start] == '0')) return false;
        }
        *cell = value;
    }
}

static uint32_t number_layout(table *self, const rlz_read_file *file, rlz_span span, uint64_t likely) {
    return number_string(&self->layouts, rlz_span_data(&file->layout, span), span.size, likely);
}

/* The row starts as a copy of the one above, which is the cheapest value for a cell that nothing uses. */
static void add_read(table *self, uint32_t row, unsigned mate) {
    rlz_read_handle read = rlz_fragment_read(self->batch, row, mate);
    if (!read.entry) return;
    uint64_t **own = self->columns.values + RLZ_MATE_COLUMNS * mate, *form = &own[RLZ_FORM_COLUMN][row];
    own[RLZ_GAP_COLUMN][row] = number_layout(self, read.file, read.entry->gap, own[RLZ_GAP_COLUMN][row]);
    own[RLZ_SHAPE_COLUMN][row] = number_layout(self, read.file, read.entry->shape, own[RLZ_SHAPE_COLUMN][row]);
    own[RLZ_LENGTH_COLUMN][row] = read.entry->bases.size;
    rlz_text name = rlz_name_of(read.file, read.entry), leader = rlz_leading_name(self->batch, self->lender, row, mate);
    if (!make_patch(&self->form, name, leader, read.entry->bases.size)) {
        if (row && fits_template(self, row, name, string_at(&self->forms, *form))) return;
        make_template(self, row, mate, name);
    }
    if (!self->form.failed) *form = number_string(&self->forms, self->form.data, self->form.size, *form);
    self->forms.overflowed |= self->form.failed;
}

static rlz_status encode_table(table *self, rlz_rans_encoder *encoder, rlz_buffer *out) {
    rlz_columns *columns = &self->columns;
    survey(self);
    RLZ_TRY(rlz_columns_allocate(columns));
    uint32_t last_gaps[2];
    for (unsigned i = 0; i < self->batch->file_count; i++)
        last_gaps[i] = number_layout(self, &self->batch->files[i], self->batch->files[i].last_gap, 0);
    for (uint32_t row = 0; row < columns->rows; row++) {
        for (unsigned i = 0; row && i < columns->count; i++) columns->values[i][row] = columns->values[i][row - 1];
        for (unsigned mate = 0; mate < 2; mate++) add_read(self, row, mate);
        RLZ_TRY(self->form.failed || self->forms.bytes.failed || self->layouts.bytes.failed ? RLZ_NO_MEMORY : RLZ_OK);
        if (self->forms.overflowed || self->layouts.overflowed) return RLZ_OK;
    }
    put_strings(encoder, &self->layouts);
    put_strings(encoder, &self->forms);
    for (unsigned i = 0; i < self->batch->file_count; i++) rlz_put_lone(encoder, last_gaps[i]);
    rlz_rans_put_bits(encoder, columns->count - RLZ_FIRST_FIELD, RLZ_COLUMN_NUMBER_BITS);
    RLZ_TRY(rlz_encode_columns(encoder, columns));
    rlz_rans_finish(encoder, out);
    return rlz_buffer_status(out);
}

rlz_status rlz_encode_name_table(rlz_read_batch *batch, const rlz_read_file *lender, rlz_buffer *out) {
    uint32_t rows = rlz_fragment_count(batch);
    if (!rows) return RLZ_OK;
    table *self = calloc(1, sizeof *self);
    if (!self) return RLZ_NO_MEMORY;
    self->batch = batch;
    self->lender = lender;
    self->columns = (rlz_columns){.rows = rows, .count = RLZ_FIRST_FIELD};
    self->layouts.limit = self->forms.limit = RLZ_MIN(rows / 4 + 16, MOST_STRINGS);
    rlz_rans_encoder encoder = {0};
    rlz_status result = encode_table(self, &encoder, out);
    rlz_buffer_free(&encoder.steps);
    rlz_buffer_free(&self->layouts.bytes);
    rlz_buffer_free(&self->forms.bytes);
    rlz_buffer_free(&self->form);
    rlz_columns_free(&self->columns);
    free(self);
    return result;
}
