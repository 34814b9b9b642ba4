/* The quality models with fixed tables ("The static model" and "The packed model" in spec/READS.md). */
#ifndef RLZARC_READS_QUALITY_STATIC_H
#define RLZARC_READS_QUALITY_STATIC_H

#include "reads/qualities.h"

rlz_status rlz_decode_static(rlz_read_file *file, const rlz_quality_alphabet *alphabet, rlz_cursor in);

/* As many qualities as fit in a byte are one symbol, so binned qualities take a fraction of the steps. */
rlz_status rlz_encode_packed(const rlz_read_file *file, const rlz_quality_counts counts, rlz_buffer *out);
rlz_status rlz_decode_packed(rlz_read_file *file, rlz_cursor in);

#endif
