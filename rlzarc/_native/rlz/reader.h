/* Reads any range of a part's bases by following its copies down to the pool. */
#ifndef RLZARC_READER_H
#define RLZARC_READER_H

#include "rlz/cache.h"

/* Bases are resolved this many at a time, which bounds the work in hand. */
#define RLZ_READER_STEP (1u << 16)

typedef struct {
    rlz_frame_cache cache;
    rlz_buffer tasks;
    /* An optional ring of the bases just read. Copies from it need no descent, which is what makes
     * reading in order fast. It holds the bases from `window_start` to `window_end`. */
    uint8_t *window;
    uint64_t window_size, window_start, window_end;
    uint8_t copied[RLZ_READER_STEP / 4 + RLZ_PACKED_SLACK], changes[RLZ_READER_STEP / 4];
} rlz_base_reader;

/* The caller has zeroed the reader and set up `cache` as `rlz_cache_open` asks. */
rlz_status rlz_reader_open(rlz_base_reader *reader, uint64_t window_size);
void rlz_reader_close(rlz_base_reader *reader);

/* Needs no slack after `packed`. The unused bits of its last byte become 0. */
rlz_status rlz_reader_read(void *reader, uint64_t start, uint64_t count, uint8_t *packed);

/* Appends the factors of a range, cut to fit it. Literals get their pool position as their source. */
rlz_status rlz_reader_factors(rlz_base_reader *reader, uint64_t start, uint64_t end, rlz_buffer *factors);

#endif
