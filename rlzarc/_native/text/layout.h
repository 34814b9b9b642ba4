/* The text layer ("Text frames" in the spec): text is residues, headers and raw bytes, and a layout
 * of operations that puts them back together. */
#ifndef RLZARC_LAYOUT_H
#define RLZARC_LAYOUT_H

#include "core/bytes.h"

enum { OPERATION_RAW, OPERATION_HEADER, OPERATION_OPEN_HEADER, OPERATION_RESIDUES };
enum { TEXT_OPERATIONS, TEXT_LENGTHS, TEXT_HEADERS, TEXT_RAW, TEXT_STREAMS };

#define MAXIMUM_OPERATIONS (1u << 22)

typedef struct {
    buffer streams[TEXT_STREAMS];
    uint64_t records, residue_count;
} scanned_text;

/* Splits `text`, whose first `raw_size` bytes are not FASTA. `residues` has room for `size` bytes.
 * `mid_line` says that the FASTA begins inside a sequence line. */
status scan_text(const uint8_t *text, size_t size, size_t raw_size, bool mid_line, uint8_t line_end, uint8_t *residues,
                 scanned_text *out);

typedef struct {
    uint64_t text_start, residue_start, width;
    const uint8_t *data; /* The header, the raw bytes or the separator. */
    uint32_t size;
    uint8_t operation;
} layout_step;

/* Points into the streams it was opened on. A last step, which is empty, holds the totals. */
typedef struct {
    layout_step *steps;
    size_t count;
    uint64_t records;
} layout;

status layout_open(layout *out, const cursor streams[TEXT_STREAMS]);
void layout_close(layout *text);

/* How many residues stand before a text offset. */
uint64_t layout_residues_before(const layout *text, uint64_t offset);

/* Writes the text from `start` to `end`, given the residues in it. */
void layout_render(const layout *text, uint64_t start, uint64_t end, const uint8_t *residues, uint8_t *out);

typedef struct {
    uint64_t residue_start, header_offset, text_offset, line_residues, line_bytes;
} record_position;

/* Fills a place for each record. False if the text ends before the last one's first line does. */
bool layout_places(const layout *text, record_position *places);

/* Names are the first words of headers, which come as lines. */
uint64_t name_hash(const uint8_t *name, size_t size);
status hash_names(cursor headers, buffer *hashes);
status find_name(cursor headers, const uint8_t *name, size_t size, buffer *numbers);

#endif
