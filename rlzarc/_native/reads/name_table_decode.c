#include "reads/name_table.h"

/* Short pieces are copied as this many bytes, so buffers have as much to spare. */
#define SLACK 32

typedef struct {
    rlz_buffer bytes, spans;
} string_list;

typedef struct {
    string_list layouts, forms;
    rlz_columns columns;
} table;

static uint64_t string_count(const string_list *list) { return list->spans.size / sizeof(rlz_span); }
static rlz_span string_at(const string_list *list, uint64_t index) {
    return ((const rlz_span *)list->spans.data)[index];
}

static rlz_status get_strings(rlz_rans_decoder *decoder, string_list *list) {
    uint64_t count = rlz_get_lone(decoder);
    if (count > RLZ_MAXIMUM_STRINGS) return RLZ_DAMAGE("a table of names has too many strings");
    for (rlz_span last = {0, 0}; count--;) {
        uint64_t front = rlz_get_lone(decoder), back = rlz_get_lone(decoder), middle = rlz_get_lone(decoder);
        if (front + back > last.size) return RLZ_DAMAGE("a string shares more than the one before it has");
        if (middle + front + back > RLZ_MAXIMUM_STRING_BYTES - list->bytes.size)
            return RLZ_DAMAGE("the strings of a table of names are too long");
        rlz_span next = {(uint32_t)list->bytes.size, (uint32_t)(front + middle + back)};
        uint8_t *to = rlz_buffer_reserve(&list->bytes, next.size + SLACK);
        if (!to) return RLZ_NO_MEMORY;
        memcpy(to, list->bytes.data + last.start, front);
        for (uint64_t i = 0; i < middle; i++) to[front + i] = (uint8_t)rlz_rans_get_bits(decoder, 8);
        memcpy(to + front + middle, list->bytes.data + last.start + last.size - back, back);
        list->bytes.size += next.size;
        rlz_buffer_put(&list->spans, &next, sizeof next);
        last = next;
    }
    return rlz_buffer_status(&list->spans);
}

static inline rlz_status fill_template(rlz_cursor form, const rlz_columns *columns, uint32_t row, uint8_t **next) {
    uint8_t *to = *next;
    for (;;) {
        uint64_t size = rlz_cursor_varint(&form);
        const uint8_t *text = rlz_cursor_take(&form, size);
        if (form.failed) return RLZ_DAMAGE("the template of a name ends early");
        memcpy(to, text, SLACK);
        if (size > SLACK) memcpy(to, text, size);
        to += size;
        if (!rlz_cursor_left(&form)) break;
        unsigned column = rlz_cursor_byte(&form), style = rlz_cursor_byte(&form);
        if (column >= columns->count) return RLZ_DAMAGE("the template of a name uses a column that does not exist");
        uint64_t value = rlz_cell(columns, column, row);
        if (style && style <= RLZ_MOST_FIELD_DIGITS)
            to = rlz_write_decimal(to, value, style);
        else if (style > RLZ_BASES_STYLE && style <= RLZ_BASES_STYLE + RLZ_MOST_FIELD_BASES)
            for (unsigned left = style - RLZ_BASES_STYLE; left--;) *to++ = (uint8_t) "ACGT"[value >> 2 * left & 3];
        else
            return RLZ_DAMAGE("a field of a name has an invalid style");
    }
    *next = to;
    return RLZ_OK;
}

static inline rlz_status apply_patch(rlz_cursor form, rlz_text leader, uint8_t **next) {
    size_t place = rlz_cursor_byte(&form), dropped = rlz_cursor_byte(&form), added = rlz_cursor_left(&form);
    if (form.failed || !leader.data) return RLZ_DAMAGE("a patch is too short, or has no name to apply to");
    size_t start = rlz_first_space(leader) + place - RLZ_PATCH_ORIGIN;
    if (start > leader.size || dropped > leader.size - start) return RLZ_DAMAGE("a patch lies outside its name");
    uint8_t *to = *next;
    memcpy(to, leader.data, dropped == added ? leader.size : start);
    for (size_t i = 0; i < added; i++) to[start + i] = form.next[i];
    if (dropped != added) memcpy(to + start + added, leader.data + start + dropped, leader.size - start - dropped);
    *next = to + leader.size - dropped + added;
    return RLZ_OK;
}

static inline rlz_status make_read(const table *self, rlz_read_batch *batch, const rlz_read_file *lender, uint32_t row,
                                   unsigned mate) {
    rlz_read_handle read = rlz_fragment_read(batch, row, mate);
    if (!read.entry) return RLZ_OK;
    uint64_t cells[RLZ_MATE_COLUMNS];
    for (unsigned i = 0; i < RLZ_MATE_COLUMNS; i++)
        cells[i] = rlz_cell(&self->columns, RLZ_MATE_COLUMNS * mate + i, row);
    if (RLZ_MAX(cells[RLZ_GAP_COLUMN], cells[RLZ_SHAPE_COLUMN]) >= string_count(&self->layouts) ||
        cells[RLZ_FORM_COLUMN] >= string_count(&self->forms))
        return RLZ_DAMAGE("a read has a gap, a shape or a form that its table lacks");
    rlz_read_file *file = read.file;
    rlz_span span = string_at(&self->forms, cells[RLZ_FORM_COLUMN]);
    rlz_cursor form = rlz_cursor_over(self->forms.bytes.data + span.start, span.size);
    unsigned kind = rlz_cursor_byte(&form);
    if (kind > RLZ_FORM_PATCH_AND_LENGTH) return RLZ_DAMAGE("the form of a name has an invalid kind");

    /* Three bytes of a template give at most one field. The leading name may be in the buffer that grows. */
    size_t room = (size_t)span.size * (RLZ_MOST_FIELD_BASES / 3) + SLACK;
    if (kind != RLZ_FORM_TEMPLATE) room += rlz_leading_name(batch, lender, row, mate).size;
    uint8_t *start = rlz_buffer_reserve(&file->names, room), *end = start;
    if (!start) return RLZ_NO_MEMORY;
    uint64_t length = cells[RLZ_LENGTH_COLUMN];
    if (kind == RLZ_FORM_TEMPLATE) {
        RLZ_TRY(fill_template(form, &self->columns, row, &end));
    } else {
        rlz_text leader = rlz_leading_name(batch, lender, row, mate);
        RLZ_TRY(apply_patch(form, kind == RLZ_FORM_PATCH ? leader : rlz_without_last_digits(leader), &end));
        if (kind == RLZ_FORM_PATCH_AND_LENGTH) end = rlz_write_decimal(end, length, 1);
    }
    size_t size = (size_t)(end - start);
    if (length > file->text_size || length + file->base_count + file->names.size + size > file->text_size)
        return RLZ_DAMAGE("the names and the lengths of the reads pass the text size of their block");
    read.entry->gap = string_at(&self->layouts, cells[RLZ_GAP_COLUMN]);
    read.entry->shape = string_at(&self->layouts, cells[RLZ_SHAPE_COLUMN]);
    read.entry->name = (rlz_span){(uint32_t)file->names.size, (uint32_t)size};
    read.entry->bases = (rlz_span){file->base_count, (uint32_t)length};
    file->names.size += size;
    file->base_count += (uint32_t)length;
    return RLZ_OK;
}

static rlz_status decode_table(table *self, rlz_read_batch *batch, const rlz_read_file *lender, rlz_cursor payload) {
    rlz_rans_decoder decoder = rlz_rans_open(payload.next, rlz_cursor_left(&payload));
    RLZ_TRY(get_strings(&decoder, &self->layouts));
    RLZ_TRY(get_strings(&decoder, &self->forms));
    for (rlz_read_file *file = batch->files; file < batch->files + batch->file_count; file++) {
        uint64_t last_gap = rlz_get_lone(&decoder);
        if (last_gap >= string_count(&self->layouts)) return RLZ_DAMAGE("a file ends in a gap that its table lacks");
        file->last_gap = string_at(&self->layouts, last_gap);
        rlz_buffer_put(&file->layout, self->layouts.bytes.data, self->layouts.bytes.size);
        RLZ_TRY(rlz_buffer_status(&file->layout));
    }
    self->columns.rows = rlz_fragment_count(batch);
    self->columns.count = RLZ_FIRST_FIELD + (unsigned)rlz_rans_get_bits(&decoder, RLZ_COLUMN_NUMBER_BITS);
    if (self->columns.count > RLZ_MAXIMUM_COLUMNS) return RLZ_DAMAGE("a table of names has too many fields");
    RLZ_TRY(rlz_decode_columns(&decoder, &self->columns));
    if (!rlz_rans_exhausted(&decoder)) return RLZ_DAMAGE("a table of names has bytes left over");
    for (uint32_t row = 0; row < self->columns.rows; row++)
        for (unsigned mate = 0; mate < 2; mate++) RLZ_TRY(make_read(self, batch, lender, row, mate));
    return RLZ_OK;
}

rlz_status rlz_decode_name_table(rlz_read_batch *batch, const rlz_read_file *lender, rlz_cursor payload) {
    table self = {0};
    rlz_status result = decode_table(&self, batch, lender, payload);
    rlz_buffer_free(&self.layouts.bytes);
    rlz_buffer_free(&self.layouts.spans);
    rlz_buffer_free(&self.forms.bytes);
    rlz_buffer_free(&self.forms.spans);
    rlz_columns_free(&self.columns);
    return result;
}
