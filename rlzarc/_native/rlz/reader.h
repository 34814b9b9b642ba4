/* Reads any range of a part's bases by following its copies down to the window or the pool. */
#ifndef RLZARC_READER_H
#define RLZARC_READER_H

#include "rlz/cache.h"
#include "rlz/window.h"

/* One thread's state, which costs next to nothing to make. It starts zeroed, and the caller sets all but the buffers.
 */
typedef struct {
    rlz_frame_cache *cache;
    rlz_frame_loader loader;
    /* Once the cache holds more than `limit` bytes, `make_room` raises the limit or puts in another cache. It is
     * called with the loader's owner, and only while the reader points at nothing inside the cache. */
    size_t limit;
    rlz_status (*make_room)(void *owner);
    rlz_window *window; /* Or NULL. */
    bool in_order;      /* Whole pages are resolved, and offered to the window. */
    rlz_buffer levels[2], literals;
} rlz_base_reader;

void rlz_reader_close(rlz_base_reader *reader);

/* Needs no slack after `packed`. The unused bits of its last byte become 0. */
rlz_status rlz_reader_read(void *reader, uint64_t start, uint64_t count, uint8_t *packed);

/* Starts to bring a base into the processor's cache, if the window would hold it. */
void rlz_reader_prefetch(void *reader, uint64_t position);

/* Appends the factors of a range, cut to fit it. Literals get their pool position as their source. */
rlz_status rlz_reader_factors(rlz_base_reader *reader, uint64_t start, uint64_t end, rlz_buffer *factors);

#endif
