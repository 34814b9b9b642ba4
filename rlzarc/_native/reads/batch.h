/* The reads of one block, as columns. The parser or the decoders fill them; the encoders or the renderer use
 * them. */
#ifndef RLZARC_READS_BATCH_H
#define RLZARC_READS_BATCH_H

#include "core/bases.h"

/* Limits of the format, for each file of a block. */
#define MAXIMUM_BLOCK_READS (1u << 20)
#define MAXIMUM_BLOCK_TEXT (1u << 27)

typedef struct {
    uint32_t start, size;
} span;

typedef struct {
    span gap;   /* In `layout`: the text before the record that belongs to no record. */
    span shape; /* In `layout`: how the record is cut into lines. Reads in a row share one. */
    span name;  /* In `names`: the header line, without its first byte and its end. */
    span bases; /* In `letters`, `marks` and `qualities`. */
} read_entry;

/* What the bases stream says about a base; the quality model uses it. */
enum { MARK_MATCH, MARK_LITERAL, MARK_SUBSTITUTED, MARK_INSERTED, MARK_AFTER_DELETION, MARK_NOT_A_BASE, MARKS };

typedef struct {
    bool fasta;
    uint32_t text_size, base_count;
    span last_gap; /* After the last record. */
    buffer entries, layout, names, letters, marks, qualities;
} read_file;

/* Starts zeroed but for `file_count`, `interleaved` and `fasta`. */
typedef struct {
    unsigned file_count;
    bool interleaved;
    read_file files[2];
} read_batch;

static inline uint32_t read_count(const read_file *file) { return (uint32_t)(file->entries.size / sizeof(read_entry)); }

static inline read_entry *entry_at(const read_file *file, size_t index) {
    return (read_entry *)file->entries.data + index;
}

static inline const uint8_t *span_data(const buffer *column, span part) {
    return part.size ? column->data + part.start : (const uint8_t *)"";
}

static inline bool span_equals(const buffer *column, span part, const uint8_t *data, size_t size) {
    return part.size == size && (!size || !memcmp(column->data + part.start, data, size));
}

/* A fragment is a read and its mate, either of which may be missing. Names and bases go in this order. */
typedef struct {
    read_file *file;
    read_entry *entry; /* NULL if the read is missing. */
} read_handle;

static inline uint32_t fragment_count(const read_batch *batch) {
    uint32_t count = read_count(&batch->files[0]);
    return batch->interleaved ? (count + 1) / 2 : MAX(count, read_count(&batch->files[1]));
}

static inline read_handle fragment_read(read_batch *batch, uint32_t fragment, unsigned mate) {
    read_file *file = &batch->files[batch->interleaved ? 0 : mate];
    uint32_t index = batch->interleaved ? 2 * fragment + mate : fragment;
    return (read_handle){file, index < read_count(file) ? entry_at(file, index) : NULL};
}

/* The two-bit code of a letter in either case, with U as T. Other letters get some code too. */
static inline unsigned letter_code(uint8_t letter) { return (letter >> 1 ^ letter >> 2) & 3; }

/* Makes `column` `size` zeros, with more after them for kernels that look ahead. */
status column_allocate(buffer *column, size_t size);

/* Replaces `packed` with the codes of `letters` and the slack that packed arrays need. */
status pack_letters(buffer *packed, const uint8_t *letters, size_t count);

void batch_free(read_batch *batch);

#endif
