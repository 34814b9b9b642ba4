/* Names, lengths and layout as one adaptive stream, which suits any names ("Names" in spec/READS.md). */
#ifndef RLZARC_READS_NAME_STREAM_H
#define RLZARC_READS_NAME_STREAM_H

#include "reads/batch.h"
#include "reads/coder.h"

/* A decoder's `batch` has its entries, zeroed. */
rlz_status rlz_code_name_stream(rlz_read_batch *batch, rlz_coder stream);

#endif
