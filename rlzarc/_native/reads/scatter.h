/* The absolute anchors of a block whose reads are scattered over a large reference ("Scattered reads" in
 * spec/READS.md). Nothing can be learnt about them, so they go in a stream of their own, with a fixed table. That is
 * many times as fast, and lets a decoder see where the next read lies before it needs those bases. */
#ifndef RLZARC_READS_SCATTER_H
#define RLZARC_READS_SCATTER_H

#include "core/rans.h"
#include "reads/align.h"

/* Whether the reads cover the reference so thinly and evenly that the adaptive models would gain next to nothing. */
bool rlz_reads_are_scattered(const rlz_read_batch *batch, const rlz_alignment *placed, uint64_t extent);

/* Appends the size of the stream, and the stream. `anchors` holds an rlz_site for each. */
void rlz_put_scattered(const rlz_buffer *anchors, uint64_t extent, rlz_buffer *out);

typedef struct {
    rlz_rans_decoder decoder, after_next;
    rlz_site next; /* Any site at all, if the stream has no more. */
    unsigned low_bits;
    rlz_rans_table table;
} rlz_scatter_reader;

rlz_status rlz_open_scattered(rlz_scatter_reader *reader, uint64_t extent, rlz_cursor *in);
rlz_site rlz_take_scattered(rlz_scatter_reader *reader);

#endif
