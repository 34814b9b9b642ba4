/* Names that follow a few patterns, as a table with a row for each fragment ("Tables" in spec/NAMES.md). */
#ifndef RLZARC_READS_NAME_TABLE_H
#define RLZARC_READS_NAME_TABLE_H

#include "reads/batch.h"
#include "reads/columns.h"

/* Each mate has these columns. The fields of the names come after those of both. */
enum { RLZ_GAP_COLUMN, RLZ_SHAPE_COLUMN, RLZ_LENGTH_COLUMN, RLZ_FORM_COLUMN, RLZ_MATE_COLUMNS };
#define RLZ_FIRST_FIELD (2 * RLZ_MATE_COLUMNS)

/* The first byte of a form. The last kind also replaces the digits at the end with the length of the read. */
enum { RLZ_FORM_TEMPLATE, RLZ_FORM_PATCH, RLZ_FORM_PATCH_AND_LENGTH };

/* The style of a field is its least number of digits, or this plus its number of bases. */
#define RLZ_BASES_STYLE 32
#define RLZ_MOST_FIELD_DIGITS 18
#define RLZ_MOST_FIELD_BASES 30

/* The place of a patch counts from so far before the first space. */
#define RLZ_PATCH_ORIGIN 128
#define RLZ_MAXIMUM_STRINGS (1u << 16)
#define RLZ_MAXIMUM_STRING_BYTES (1u << 20)

typedef struct {
    const uint8_t *data;
    size_t size;
} rlz_text;

static inline rlz_text rlz_name_of(const rlz_read_file *file, const rlz_read_entry *entry) {
    return (rlz_text){rlz_span_data(&file->names, entry->name), entry->name.size};
}

/* Gives `view` what the names payload holds of `batch`, shared. Other threads may be changing the rest. */
static inline void rlz_name_columns_of(const rlz_read_batch *batch, rlz_read_batch *view) {
    view->file_count = batch->file_count;
    view->interleaved = batch->interleaved;
    for (unsigned i = 0; i < batch->file_count; i++) {
        const rlz_read_file *file = &batch->files[i];
        view->files[i] = (rlz_read_file){
            .last_gap = file->last_gap, .entries = file->entries, .layout = file->layout, .names = file->names};
    }
}

/* The name that a read's own may be a patch of: that of its first mate, or of the lender's read. NULL data if none. */
static inline rlz_text rlz_leading_name(rlz_read_batch *batch, const rlz_read_file *lender, uint32_t row,
                                        unsigned mate) {
    rlz_read_handle first = rlz_fragment_read(batch, row, 0);
    if (mate && first.entry) return rlz_name_of(first.file, first.entry);
    if (!mate && lender && row < rlz_read_count(lender)) return rlz_name_of(lender, rlz_entry_at(lender, row));
    return (rlz_text){NULL, 0};
}

static inline bool rlz_is_digit(uint8_t byte) { return (uint8_t)(byte - '0') < 10; }

static inline rlz_text rlz_without_last_digits(rlz_text name) {
    while (name.size && rlz_is_digit(name.data[name.size - 1])) name.size--;
    return name;
}

static inline size_t rlz_first_space(rlz_text name) {
    const uint8_t *space = memchr(name.data, ' ', name.size);
    return space ? (size_t)(space - name.data) : name.size;
}

/* Writes at least `places` digits, and at most 20. Returns their end. */
static inline uint8_t *rlz_write_decimal(uint8_t *to, uint64_t value, unsigned places) {
    unsigned size = 1;
    for (uint64_t power = 10; size < 20 && value >= power; power *= 10) size++;
    size = RLZ_MAX(size, places);
    for (unsigned left = size; left--; value /= 10) to[left] = (uint8_t)('0' + value % 10);
    return to + size;
}

/* Appends the table to `out`, or nothing if the names are too irregular for one. `lender` may be NULL. */
rlz_status rlz_encode_name_table(rlz_read_batch *batch, const rlz_read_file *lender, rlz_buffer *out);

/* `batch` has its entries, zeroed. */
rlz_status rlz_decode_name_table(rlz_read_batch *batch, const rlz_read_file *lender, rlz_cursor payload);

#endif
