/* Turns the columns of a batch back into text ("Text" in spec/READS.md). */
#ifndef RLZARC_READS_RENDER_H
#define RLZARC_READS_RENDER_H

#include "reads/batch.h"

/* Where a record lies in its file's text in the block, as a .fai line needs it. */
typedef struct {
    uint32_t start, first_base, first_quality, line_bases, line_bytes;
} rlz_record_place;

typedef enum {
    RLZ_RENDER_EXACT,   /* The original bytes. */
    RLZ_RENDER_RECORDS, /* Without gaps, and with a line feed where a line ends oddly or the last not at all. */
    RLZ_RENDER_FASTA,   /* A header line and one line of bases. */
} rlz_render_style;

/* Checks that the shapes are valid and give `text_size` bytes; `places`, if not NULL, gets a place for each
 * read. It needs only what the names stream holds, and must succeed before `rlz_render_reads` is called. */
rlz_status rlz_measure_text(const rlz_read_file *file, rlz_buffer *places);

/* Whether any line ends otherwise than in LF or CR LF. */
bool rlz_has_own_endings(const rlz_read_file *file);

/* Renders the reads from `first` to before `stop` of each of the files, taking one from each in turn. */
rlz_status rlz_render_reads(const rlz_read_file *files, unsigned file_count, uint32_t first, uint32_t stop,
                            rlz_render_style style, rlz_buffer *out);

#endif
