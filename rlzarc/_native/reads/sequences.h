/* The bases stream: each read as literals and segments ("Bases" in spec/READS.md). */
#ifndef RLZARC_READS_SEQUENCES_H
#define RLZARC_READS_SEQUENCES_H

#include "reads/align.h"

/* Both fill in the `marks` of each file, and the decoder its `letters`, for which it needs the names decoded.
 */
rlz_status rlz_encode_sequences(rlz_read_batch *batch, const rlz_alignment *placed, const rlz_reference_index *index,
                                rlz_buffer *out);
rlz_status rlz_decode_sequences(rlz_read_batch *batch, const rlz_base_source *reference, rlz_cursor payload);

#endif
