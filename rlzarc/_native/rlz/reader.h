/* Reads any range of a part's bases by following its copies down to the pool. */
#ifndef RLZARC_READER_H
#define RLZARC_READER_H

#include "rlz/cache.h"

/* Bases are resolved this many at a time, which bounds the work in hand. */
#define READER_STEP (1u << 16)

typedef struct {
    frame_cache cache;
    buffer tasks;
    /* An optional ring of the bases just read. Copies from it need no descent, which is what makes
     * reading in order fast. It holds the bases from `window_start` to `window_end`. */
    uint8_t *window;
    uint64_t window_size, window_start, window_end;
    uint8_t copied[READER_STEP / 4 + PACKED_SLACK], changes[READER_STEP / 4];
} base_reader;

/* The caller has zeroed the reader and set up `cache` as `cache_open` asks. */
status reader_open(base_reader *reader, uint64_t window_size);
void reader_close(base_reader *reader);

/* Needs no slack after `packed`. The unused bits of its last byte become 0. */
status reader_read(void *reader, uint64_t start, uint64_t count, uint8_t *packed);

/* Appends the factors of a range, cut to fit it. Literals get their pool position as their source. */
status reader_factors(base_reader *reader, uint64_t start, uint64_t end, buffer *factors);

#endif
