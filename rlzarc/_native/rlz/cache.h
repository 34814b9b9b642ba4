/* A part's factor blocks and pool pages, decoded on demand and kept within a budget. */
#ifndef RLZARC_CACHE_H
#define RLZARC_CACHE_H

#include "rlz/factors.h"
#include "rlz/pool.h"

enum { RLZ_STREAM_FACTORS, RLZ_STREAM_POOL, RLZ_CACHED_STREAMS };

/* Appends the checked payload of a frame to `out`. */
typedef rlz_status (*rlz_frame_loader)(void *owner, unsigned stream, size_t number, rlz_buffer *out);

typedef struct {
    const uint64_t *bounds; /* Where each frame starts, and where the last ends; not decreasing. */
    size_t frame_count, hand, bytes;
    struct cached_frame **frames;
} rlz_cached_stream;

typedef struct {
    rlz_frame_loader load;
    void *owner;
    const uint64_t *literal_bounds; /* The pool position at each bound of the factor frames. */
    size_t budget;                  /* For each stream. */
    rlz_cached_stream streams[RLZ_CACHED_STREAMS];
} rlz_frame_cache;

/* The caller sets all but `frames`, `hand` and `bytes`. */
rlz_status rlz_cache_open(rlz_frame_cache *cache);
void rlz_cache_close(rlz_frame_cache *cache);

/* The block that holds a base, valid until the next call. Its offsets count from `*frame_start`. */
rlz_status rlz_cache_block(rlz_frame_cache *cache, uint64_t position, const rlz_factor_block **block,
                           uint64_t *frame_start);

/* Finds `*count` literals from `position` on, or as many as their frame holds; valid until the next call. */
rlz_status rlz_cache_literals(rlz_frame_cache *cache, uint64_t position, uint64_t *count, const uint8_t **packed,
                              uint64_t *offset);

/* Decodes a whole frame of factors, and its literals. */
rlz_status rlz_cache_fill(rlz_frame_cache *cache, size_t number);

/* Moves every frame over from a cache that has the same bounds. */
void rlz_cache_take(rlz_frame_cache *cache, rlz_frame_cache *other);

#endif
