#include "rlz/cache.h"

#include <stdlib.h>

#define PAGE_BASES (4 * RLZ_POOL_PAGE_BYTES)
#define ALLOCATION_OVERHEAD 16

/* A frame's pieces are its blocks of factors, or its pages of literals. */
typedef struct {
    rlz_buffer payload;
    rlz_factor_frame *factors;
    rlz_pool_frame pool;
    size_t piece_count;
    _Atomic(void *) *pieces;
} cached_frame;

static inline void *published(_Atomic(void *) *place) { return atomic_load_explicit(place, memory_order_acquire); }

/* False if another thread was first. The entry is then still the caller's. */
static bool publish(rlz_frame_cache *cache, _Atomic(void *) *place, void *entry, size_t size) {
    void *none = NULL;
    if (!atomic_compare_exchange_strong(place, &none, entry)) return false;
    atomic_fetch_add_explicit(&cache->bytes, size + ALLOCATION_OVERHEAD, memory_order_relaxed);
    return true;
}

static void free_frame(cached_frame *frame) {
    if (!frame) return;
    for (size_t piece = 0; frame->pieces && piece < frame->piece_count; piece++) free(published(&frame->pieces[piece]));
    free(frame->pieces);
    if (frame->factors) free(frame->factors->entries);
    free(frame->factors);
    rlz_pool_frame_close(&frame->pool);
    rlz_buffer_free(&frame->payload);
    free(frame);
}

rlz_status rlz_cache_open(rlz_frame_cache *cache, const uint64_t *base_bounds, const uint64_t *literal_bounds,
                          size_t factor_frames, const uint64_t *pool_bounds, size_t pool_frames,
                          uint64_t external_count) {
    size_t external_frames = (external_count + RLZ_EXTERNAL_FRAME_BASES - 1) / RLZ_EXTERNAL_FRAME_BASES;
    *cache = (rlz_frame_cache){.base_bounds = base_bounds,
                               .literal_bounds = literal_bounds,
                               .pool_bounds = pool_bounds,
                               .external_count = external_count,
                               .frame_counts = {factor_frames, pool_frames, external_frames}};
    for (unsigned stream = 0; stream < RLZ_CACHED_STREAMS; stream++)
        if (!(cache->frames[stream] = calloc(cache->frame_counts[stream] + 1, sizeof *cache->frames[stream])))
            return RLZ_NO_MEMORY;
    return RLZ_OK;
}

void rlz_cache_close(rlz_frame_cache *cache) {
    for (unsigned stream = 0; stream < RLZ_CACHED_STREAMS; stream++) {
        for (size_t number = 0; cache->frames[stream] && number < cache->frame_counts[stream]; number++)
            free_frame(published(&cache->frames[stream][number]));
        free(cache->frames[stream]);
        cache->frames[stream] = NULL;
    }
}

/* Adds the frame's size in memory to `*size`. */
static rlz_status open_frame(rlz_frame_cache *cache, rlz_frame_loader *loader, uint64_t start, uint64_t count,
                             cached_frame *frame, size_t *size) {
    RLZ_TRY(loader->load(loader->owner, loader->stream, loader->number, &frame->payload));
    RLZ_TRY(rlz_buffer_status(&frame->payload));
    rlz_cursor payload = rlz_cursor_over(frame->payload.data, frame->payload.size);
    if (loader->stream == RLZ_STREAM_FACTORS) {
        const uint64_t *literals = cache->literal_bounds + loader->number;
        if (!(frame->factors = malloc(sizeof *frame->factors))) return RLZ_NO_MEMORY;
        RLZ_TRY(rlz_factor_frame_open(frame->factors, payload, start, count, literals[0], literals[1] - literals[0]));
        frame->piece_count = frame->factors->block_count;
        *size += sizeof *frame->factors + frame->piece_count * sizeof(rlz_block_entry);
    } else {
        RLZ_TRY(rlz_pool_frame_open(&frame->pool, payload, count));
        frame->piece_count = (count + PAGE_BASES - 1) / PAGE_BASES;
        *size += frame->pool.mode ? sizeof(rlz_rans_table) << 2 * (frame->pool.mode - 1) : 0;
    }
    *size += frame->payload.size + frame->piece_count * sizeof *frame->pieces;
    return (frame->pieces = calloc(frame->piece_count + 1, sizeof *frame->pieces)) ? RLZ_OK : RLZ_NO_MEMORY;
}

static inline rlz_status get_frame(rlz_frame_cache *cache, rlz_frame_loader *loader, unsigned stream, size_t number,
                                   uint64_t start, uint64_t count, cached_frame **out) {
    _Atomic(void *) *place = &cache->frames[stream][number];
    loader->stream = stream;
    loader->number = number;
    if ((*out = published(place))) return RLZ_OK;
    cached_frame *frame = calloc(1, sizeof *frame);
    size_t size = sizeof *frame;
    rlz_status result = frame ? open_frame(cache, loader, start, count, frame, &size) : RLZ_NO_MEMORY;
    if (result != RLZ_OK || !publish(cache, place, frame, size)) free_frame(frame);
    *out = published(place);
    return result;
}

static inline size_t frame_holding(const uint64_t *bounds, size_t frame_count, uint64_t position) {
    size_t number = 0;
    for (size_t left = frame_count; left > 1; left -= left / 2)
        number += bounds[number + left / 2] <= position ? left / 2 : 0;
    return number;
}

rlz_status rlz_cache_block(rlz_frame_cache *cache, rlz_frame_loader *loader, uint64_t position,
                           const rlz_factor_block **block, uint64_t *frame_start) {
    if (position >= rlz_cache_base_count(cache)) return rlz_past_the_end(loader);
    size_t frame_number = frame_holding(cache->base_bounds, cache->frame_counts[RLZ_STREAM_FACTORS], position);
    const uint64_t *bounds = cache->base_bounds + frame_number;
    cached_frame *frame;
    RLZ_TRY(get_frame(cache, loader, RLZ_STREAM_FACTORS, frame_number, bounds[0], bounds[1] - bounds[0], &frame));
    uint32_t number = 0, offset = (uint32_t)(position - bounds[0]);
    for (uint32_t left = frame->factors->block_count; left > 1; left -= left / 2)
        number += frame->factors->entries[number + left / 2].start <= offset ? left / 2 : 0;
    if (!published(&frame->pieces[number])) {
        rlz_factor_block *decoded;
        size_t size;
        RLZ_TRY(rlz_factor_block_decode(frame->factors, number, &decoded, &size));
        if (!publish(cache, &frame->pieces[number], decoded, size)) free(decoded);
    }
    *block = published(&frame->pieces[number]);
    *frame_start = bounds[0];
    return RLZ_OK;
}

static rlz_status decode_pages(rlz_frame_cache *cache, cached_frame *frame, size_t first, size_t count) {
    uint8_t packed[RLZ_POOL_LANES * RLZ_POOL_PAGE_BYTES] = {0};
    RLZ_TRY(rlz_pool_decode(&frame->pool, first, count, packed));
    for (size_t index = 0; index < count; index++) {
        uint8_t *page = malloc(RLZ_POOL_PAGE_BYTES + RLZ_PACKED_SLACK);
        if (!page) return RLZ_NO_MEMORY;
        memcpy(page, packed + index * RLZ_POOL_PAGE_BYTES, RLZ_POOL_PAGE_BYTES);
        memset(page + RLZ_POOL_PAGE_BYTES, 0, RLZ_PACKED_SLACK);
        if (!publish(cache, &frame->pieces[first + index], page, RLZ_POOL_PAGE_BYTES + RLZ_PACKED_SLACK)) free(page);
    }
    return RLZ_OK;
}

rlz_status rlz_cache_literals(rlz_frame_cache *cache, rlz_frame_loader *loader, uint64_t position, bool in_order,
                              uint64_t *count, const uint8_t **packed, uint64_t *offset) {
    unsigned stream = RLZ_STREAM_EXTERNAL;
    size_t number = position / RLZ_EXTERNAL_FRAME_BASES, pool_frames = cache->frame_counts[RLZ_STREAM_POOL];
    uint64_t start = (uint64_t)number * RLZ_EXTERNAL_FRAME_BASES;
    uint64_t end = RLZ_MIN(start + RLZ_EXTERNAL_FRAME_BASES, cache->external_count);
    if (position >= cache->external_count) {
        if (position >= cache->pool_bounds[pool_frames]) return RLZ_DAMAGE("its literals lie past the end of the pool");
        stream = RLZ_STREAM_POOL;
        number = frame_holding(cache->pool_bounds, pool_frames, position);
        start = cache->pool_bounds[number];
        end = cache->pool_bounds[number + 1];
    }
    rlz_frame_loader user = *loader;
    cached_frame *frame;
    RLZ_TRY(get_frame(cache, loader, stream, number, start, end - start, &frame));
    size_t page = (position - start) / PAGE_BASES;
    if (!published(&frame->pieces[page])) {
        size_t pages = in_order ? RLZ_MIN(RLZ_POOL_LANES, frame->piece_count - page) : 1;
        /* A fault in a page that was only decoded ahead is not this request's. */
        if (pages == 1 || decode_pages(cache, frame, page, pages) != RLZ_OK)
            RLZ_TRY(decode_pages(cache, frame, page, 1));
    }
    *packed = published(&frame->pieces[page]);
    *offset = (position - start) % PAGE_BASES;
    *count = RLZ_MIN(*count, RLZ_MIN(end - position, PAGE_BASES - *offset));
    *loader = user;
    return RLZ_OK;
}
