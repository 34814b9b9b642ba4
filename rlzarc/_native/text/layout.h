/* The text layer ("Text frames" in the spec): text is residues, headers and raw bytes, and a layout
 * of operations that puts them back together. */
#ifndef RLZARC_LAYOUT_H
#define RLZARC_LAYOUT_H

#include "core/bytes.h"

enum { RLZ_OPERATION_RAW, RLZ_OPERATION_HEADER, RLZ_OPERATION_OPEN_HEADER, RLZ_OPERATION_RESIDUES };
enum { RLZ_TEXT_OPERATIONS, RLZ_TEXT_LENGTHS, RLZ_TEXT_HEADERS, RLZ_TEXT_RAW, RLZ_TEXT_STREAMS };

#define RLZ_MAXIMUM_OPERATIONS (1u << 22)

typedef struct {
    rlz_buffer streams[RLZ_TEXT_STREAMS];
    uint64_t records, residue_count;
} rlz_scanned_text;

/* Splits `text`, whose first `raw_size` bytes are not FASTA. `mid_line` says that the FASTA begins inside a sequence
 * line. `first_line` is empty, or a whole line that comes before the text. `residues` has room for the bytes of both.
 */
rlz_status rlz_scan_text(rlz_cursor first_line, const uint8_t *text, size_t size, size_t raw_size, bool mid_line,
                         uint8_t line_end, uint8_t *residues, rlz_scanned_text *out);

typedef struct {
    uint64_t text_start, residue_start, width;
    const uint8_t *data; /* The header, the raw bytes or the separator. */
    uint32_t size;
    uint8_t operation;
} rlz_layout_step;

/* Points into the streams it was opened on. A last step, which is empty, holds the totals. */
typedef struct {
    rlz_layout_step *steps;
    size_t count;
    uint64_t records;
} rlz_layout;

rlz_status rlz_layout_open(rlz_layout *out, const rlz_cursor streams[RLZ_TEXT_STREAMS]);
void rlz_layout_close(rlz_layout *text);

/* The step that holds a text offset. */
const rlz_layout_step *rlz_layout_step_at(const rlz_layout *text, uint64_t offset);

/* How many residues stand before a text offset. */
uint64_t rlz_layout_residues_before(const rlz_layout *text, uint64_t offset);

/* Writes the text from `start` to `end`, given the residues in it. */
void rlz_layout_render(const rlz_layout *text, uint64_t start, uint64_t end, const uint8_t *residues, uint8_t *out);

typedef struct {
    uint64_t residue_start, header_offset, text_offset, line_residues, line_bytes;
    const uint8_t *header; /* As it is in its stream, with a line feed. */
    size_t header_size;
} rlz_record_position;

/* Fills a place for each record. False if the text ends before the last one's first line does. */
bool rlz_layout_places(const rlz_layout *text, rlz_record_position *places);

/* Names are the first words of headers, which come as lines. `rlz_next_name` is false after the last. */
bool rlz_next_name(rlz_cursor *headers, const uint8_t **name, size_t *size);
uint64_t rlz_name_hash(const uint8_t *name, size_t size);
rlz_status rlz_hash_names(rlz_cursor headers, rlz_buffer *hashes);
rlz_status rlz_find_name(rlz_cursor headers, const uint8_t *name, size_t size, rlz_buffer *numbers);

#endif
