/* A part's factor blocks and pool pages, decoded on demand and kept within a budget. */
#ifndef RLZARC_CACHE_H
#define RLZARC_CACHE_H

#include "rlz/factors.h"
#include "rlz/pool.h"

enum { STREAM_FACTORS, STREAM_POOL, CACHED_STREAMS };

/* Appends the checked payload of a frame to `out`. */
typedef status (*frame_loader)(void *owner, unsigned stream, size_t number, buffer *out);

typedef struct {
    const uint64_t *bounds; /* Where each frame starts, and where the last ends; not decreasing. */
    size_t frame_count, hand, bytes;
    struct cached_frame **frames;
} cached_stream;

typedef struct {
    frame_loader load;
    void *owner;
    const uint64_t *literal_bounds; /* The pool position at each bound of the factor frames. */
    size_t budget;                  /* For each stream. */
    cached_stream streams[CACHED_STREAMS];
} frame_cache;

/* The caller sets all but `frames`, `hand` and `bytes`. */
status cache_open(frame_cache *cache);
void cache_close(frame_cache *cache);

/* The block that holds a base, valid until the next call. Its offsets count from `*frame_start`. */
status cache_block(frame_cache *cache, uint64_t position, const factor_block **block, uint64_t *frame_start);

/* Finds `*count` literals from `position` on, or as many as their frame holds; valid until the next call. */
status cache_literals(frame_cache *cache, uint64_t position, uint64_t *count, const uint8_t **packed, uint64_t *offset);

/* Decodes a whole frame of factors, and its literals. */
status cache_fill(frame_cache *cache, size_t number);

/* Moves every frame over from a cache that has the same bounds. */
void cache_take(frame_cache *cache, frame_cache *other);

#endif
