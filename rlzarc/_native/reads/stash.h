/* A parsed batch as bytes, so that it can wait on disk. They are this process's own, and no part of the format. */
#ifndef RLZARC_READS_STASH_H
#define RLZARC_READS_STASH_H

#include "reads/batch.h"

rlz_status rlz_stash_batch(rlz_read_batch *batch, rlz_buffer *out);

/* Replaces all that `batch` held. */
rlz_status rlz_restore_batch(rlz_read_batch *batch, rlz_cursor stashed);

#endif
