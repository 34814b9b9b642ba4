/* A part's factor blocks and pool pages, decoded on demand and shared by all threads.
 *
 * A cache only grows. An entry is built in private, published by one atomic exchange and never changed, so readers
 * take no lock, and a fork cannot inherit a held one. Memory is given back by replacing the whole cache. */
#ifndef RLZARC_CACHE_H
#define RLZARC_CACHE_H

#include <stdatomic.h>

#include "rlz/factors.h"
#include "rlz/pool.h"

enum { RLZ_STREAM_FACTORS, RLZ_STREAM_POOL, RLZ_STREAM_EXTERNAL, RLZ_CACHED_STREAMS };

/* The literals of an external reference are loaded this many at a time, as a stored pool frame. */
#define RLZ_EXTERNAL_FRAME_BASES (1u << 14)

/* One thread's way to the frames. After a failure, `stream` and `number` say which frame was being decoded. */
typedef struct {
    rlz_status (*load)(void *owner, unsigned stream, size_t number, rlz_buffer *payload);
    void *owner;
    unsigned stream;
    size_t number;
} rlz_frame_loader;

static inline rlz_status rlz_past_the_end(rlz_frame_loader *loader) {
    loader->stream = RLZ_STREAM_FACTORS;
    loader->number = SIZE_MAX;
    return RLZ_DAMAGE("a record or a read lies past the last base");
}

typedef struct {
    /* Where each frame starts, and where the last ends. They start at 0 and never fall. */
    const uint64_t *base_bounds, *literal_bounds, *pool_bounds;
    uint64_t external_count;
    size_t frame_counts[RLZ_CACHED_STREAMS];
    _Atomic(void *) *frames[RLZ_CACHED_STREAMS];
    _Atomic size_t bytes;
} rlz_frame_cache;

/* The bounds outlive the cache. Close it after a failure too. */
rlz_status rlz_cache_open(rlz_frame_cache *cache, const uint64_t *base_bounds, const uint64_t *literal_bounds,
                          size_t factor_frames, const uint64_t *pool_bounds, size_t pool_frames,
                          uint64_t external_count);
void rlz_cache_close(rlz_frame_cache *cache);

static inline size_t rlz_cache_bytes(rlz_frame_cache *cache) {
    return atomic_load_explicit(&cache->bytes, memory_order_relaxed);
}

static inline uint64_t rlz_cache_base_count(const rlz_frame_cache *cache) {
    return cache->base_bounds[cache->frame_counts[RLZ_STREAM_FACTORS]];
}

/* The block that holds a base of the part. Its offsets count from `*frame_start`. */
rlz_status rlz_cache_block(rlz_frame_cache *cache, rlz_frame_loader *loader, uint64_t position,
                           const rlz_factor_block **block, uint64_t *frame_start);

/* Starts to bring what `rlz_cache_block` will need into the processor's cache. */
void rlz_cache_prefetch(rlz_frame_cache *cache, uint64_t position);

#define RLZ_LITERAL_PAGE_BASES (4 * RLZ_POOL_PAGE_BYTES)
#define RLZ_LITERAL_BATCH 16

/* Literals from `position` on: `count` of them, from `offset` in `packed` to the end of their page. */
typedef struct {
    uint64_t position;
    const uint8_t *packed;
    uint32_t offset, count;
} rlz_literals;

/* Fills in up to RLZ_LITERAL_BATCH of them from their positions. Several pages decode faster together. */
rlz_status rlz_cache_literals(rlz_frame_cache *cache, rlz_frame_loader *loader, rlz_literals *wanted, unsigned count);

#endif
