/* The reads of one block, as columns. The parser or the decoders fill them; the encoders or the renderer use
 * them. */
#ifndef RLZARC_READS_BATCH_H
#define RLZARC_READS_BATCH_H

#include "core/bases.h"

/* Limits of the format, for each file of a block. */
#define RLZ_MAXIMUM_BLOCK_READS (1u << 20)
#define RLZ_MAXIMUM_BLOCK_TEXT (1u << 27)

typedef struct {
    uint32_t start, size;
} rlz_span;

typedef struct {
    rlz_span gap;   /* In `layout`: the text before the record that belongs to no record. */
    rlz_span shape; /* In `layout`: how the record is cut into lines. Reads in a row share one. */
    rlz_span name;  /* In `names`: the header line, without its first byte and its end. */
    rlz_span bases; /* In `letters`, `marks` and `qualities`. */
} rlz_read_entry;

/* What the bases stream says about a base; the quality model uses it. */
enum {
    RLZ_MARK_MATCH,
    RLZ_MARK_LITERAL,
    RLZ_MARK_SUBSTITUTED,
    RLZ_MARK_INSERTED,
    RLZ_MARK_AFTER_DELETION,
    RLZ_MARK_NOT_A_BASE,
    RLZ_MARKS
};

typedef struct {
    bool fasta;
    uint32_t text_size, base_count;
    rlz_span last_gap; /* After the last record. */
    rlz_buffer entries, layout, names, letters, marks, qualities;
} rlz_read_file;

/* Starts zeroed but for `file_count`, `interleaved` and `fasta`. */
typedef struct {
    unsigned file_count;
    bool interleaved;
    rlz_read_file files[2];
} rlz_read_batch;

static inline uint32_t rlz_read_count(const rlz_read_file *file) {
    return (uint32_t)(file->entries.size / sizeof(rlz_read_entry));
}

static inline rlz_read_entry *rlz_entry_at(const rlz_read_file *file, size_t index) {
    return (rlz_read_entry *)file->entries.data + index;
}

static inline const uint8_t *rlz_span_data(const rlz_buffer *column, rlz_span part) {
    return part.size ? column->data + part.start : (const uint8_t *)"";
}

static inline bool rlz_span_equals(const rlz_buffer *column, rlz_span part, const uint8_t *data, size_t size) {
    return part.size == size && (!size || !memcmp(column->data + part.start, data, size));
}

/* A fragment is a read and its mate, either of which may be missing. Names and bases go in this order. */
typedef struct {
    rlz_read_file *file;
    rlz_read_entry *entry; /* NULL if the read is missing. */
} rlz_read_handle;

static inline uint32_t rlz_fragment_count(const rlz_read_batch *batch) {
    uint32_t count = rlz_read_count(&batch->files[0]);
    return batch->interleaved ? (count + 1) / 2 : RLZ_MAX(count, rlz_read_count(&batch->files[1]));
}

static inline rlz_read_handle rlz_fragment_read(rlz_read_batch *batch, uint32_t fragment, unsigned mate) {
    rlz_read_file *file = &batch->files[batch->interleaved ? 0 : mate];
    uint32_t index = batch->interleaved ? 2 * fragment + mate : fragment;
    return (rlz_read_handle){file, index < rlz_read_count(file) ? rlz_entry_at(file, index) : NULL};
}

/* The two-bit code of a letter in either case, with U as T. Other letters get some code too. */
static inline unsigned rlz_letter_code(uint8_t letter) { return (letter >> 1 ^ letter >> 2) & 3; }

/* Makes `column` `size` zeros, with more after them for kernels that look ahead. */
rlz_status rlz_column_allocate(rlz_buffer *column, size_t size);

/* Replaces `packed` with the codes of `letters` and the slack that packed arrays need. */
rlz_status rlz_pack_letters(rlz_buffer *packed, const uint8_t *letters, size_t count);

void rlz_batch_free(rlz_read_batch *batch);

#endif
