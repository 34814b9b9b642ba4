/* The names stream: everything in a block but its letters and qualities ("Names" in spec/READS.md). */
#ifndef RLZARC_READS_NAMES_H
#define RLZARC_READS_NAMES_H

#include "reads/batch.h"

rlz_status rlz_encode_names(rlz_read_batch *batch, rlz_buffer *out);

/* `batch` is empty but for `file_count` and each `text_size`, which bounds what is allocated. */
rlz_status rlz_decode_names(rlz_read_batch *batch, const uint32_t read_counts[2], rlz_cursor payload);

#endif
