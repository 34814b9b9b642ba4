/* The names stream: everything in a block but its letters and qualities ("Names" in spec/READS.md). */
#ifndef RLZARC_READS_NAMES_H
#define RLZARC_READS_NAMES_H

#include "reads/batch.h"

/* The flags in the first byte that need a feature. */
enum { RLZ_FLAG_TABLE = 8, RLZ_FLAG_ARRAYS = 16, RLZ_FLAG_OWN_ENDINGS = 32 };

/* `lender`, unless it is NULL, is a file of another block whose names a table may use. */
rlz_status rlz_encode_names(rlz_read_batch *batch, const rlz_read_file *lender, rlz_buffer *out);

/* `batch` is empty but for `file_count` and each `text_size`, which bounds what is allocated. */
rlz_status rlz_decode_names(rlz_read_batch *batch, const uint32_t read_counts[2], const rlz_read_file *lender,
                            rlz_cursor payload);

#endif
