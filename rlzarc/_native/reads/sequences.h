/* The bases stream: each read as literals and segments ("Bases" in spec/READS.md). */
#ifndef RLZARC_READS_SEQUENCES_H
#define RLZARC_READS_SEQUENCES_H

#include "reads/align.h"

/* Both fill in the `marks` of each file, and the decoder its `letters`, for which it needs the names decoded.
 */
status encode_sequences(read_batch *batch, const alignment *placed, const reference_index *index, buffer *out);
status decode_sequences(read_batch *batch, const base_source *reference, cursor payload);

#endif
