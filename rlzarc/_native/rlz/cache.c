#include "rlz/cache.h"

#include <stdlib.h>

#define ALLOCATION_OVERHEAD 16

/* A frame's pieces are its blocks of factors, or its pages of literals. */
typedef struct {
    rlz_buffer payload;
    rlz_factor_frame *factors;
    rlz_pool_frame pool;
    uint16_t *first_blocks; /* The block that holds each multiple of 2 ** `stride_bits`, to spare a search. */
    unsigned stride_bits;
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
    free(frame->first_blocks);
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

static rlz_status index_blocks(cached_frame *frame, uint32_t bases) {
    frame->stride_bits = rlz_top_bit(bases / frame->piece_count);
    size_t count = (bases >> frame->stride_bits) + 2;
    if (!(frame->first_blocks = malloc(count * sizeof *frame->first_blocks))) return RLZ_NO_MEMORY;
    for (size_t index = 0, block = 0; index < count; index++) {
        while (block + 1 < frame->piece_count && frame->factors->entries[block + 1].start <= index
                                                                                                 << frame->stride_bits)
            block++;
        frame->first_blocks[index] = (uint16_t)block;
    }
    return RLZ_OK;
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
        RLZ_TRY(index_blocks(frame, (uint32_t)count));
        *size += sizeof *frame->factors + frame->piece_count * sizeof(rlz_block_entry);
    } else {
        RLZ_TRY(rlz_pool_frame_open(&frame->pool, payload, count));
        frame->piece_count = (count + RLZ_LITERAL_PAGE_BASES - 1) / RLZ_LITERAL_PAGE_BASES;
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

static inline uint32_t block_holding(const cached_frame *frame, uint32_t offset) {
    const uint16_t *first = frame->first_blocks + (offset >> frame->stride_bits);
    uint32_t number = first[0];
    for (uint32_t left = first[1] - number + 1; left > 1; left -= left / 2)
        number += frame->factors->entries[number + left / 2].start <= offset ? left / 2 : 0;
    return number;
}

void rlz_cache_prefetch(rlz_frame_cache *cache, uint64_t position) {
    size_t frame_number = frame_holding(cache->base_bounds, cache->frame_counts[RLZ_STREAM_FACTORS], position);
    const cached_frame *frame = published(&cache->frames[RLZ_STREAM_FACTORS][frame_number]);
    if (!frame) return;
    uint32_t offset = (uint32_t)(position - cache->base_bounds[frame_number]), number = block_holding(frame, offset);
    const rlz_factor_block *block = published(&frame->pieces[number]);
    if (block) rlz_prefetch(block, 1024);
}

rlz_status rlz_cache_block(rlz_frame_cache *cache, rlz_frame_loader *loader, uint64_t position,
                           const rlz_factor_block **block, uint64_t *frame_start) {
    if (position >= rlz_cache_base_count(cache)) return rlz_past_the_end(loader);
    size_t frame_number = frame_holding(cache->base_bounds, cache->frame_counts[RLZ_STREAM_FACTORS], position);
    const uint64_t *bounds = cache->base_bounds + frame_number;
    cached_frame *frame;
    RLZ_TRY(get_frame(cache, loader, RLZ_STREAM_FACTORS, frame_number, bounds[0], bounds[1] - bounds[0], &frame));
    uint32_t number = block_holding(frame, (uint32_t)(position - bounds[0]));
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

/* A page of literals: its frame, its number there, and the loader's words for that frame. */
typedef struct {
    cached_frame *frame;
    size_t number, frame_number;
    unsigned stream;
} page_place;

static rlz_status find_page(rlz_frame_cache *cache, rlz_frame_loader *loader, rlz_literals *wanted, page_place *out) {
    uint64_t position = wanted->position;
    size_t pool_frames = cache->frame_counts[RLZ_STREAM_POOL];
    *out = (page_place){.stream = RLZ_STREAM_EXTERNAL, .frame_number = position / RLZ_EXTERNAL_FRAME_BASES};
    uint64_t start = (uint64_t)out->frame_number * RLZ_EXTERNAL_FRAME_BASES;
    uint64_t end = RLZ_MIN(start + RLZ_EXTERNAL_FRAME_BASES, cache->external_count);
    if (position >= cache->external_count) {
        loader->stream = out->stream = RLZ_STREAM_POOL;
        loader->number = SIZE_MAX;
        if (position >= cache->pool_bounds[pool_frames]) return RLZ_DAMAGE("factors need literals past its end");
        out->frame_number = frame_holding(cache->pool_bounds, pool_frames, position);
        start = cache->pool_bounds[out->frame_number];
        end = cache->pool_bounds[out->frame_number + 1];
    }
    out->number = (position - start) / RLZ_LITERAL_PAGE_BASES;
    wanted->offset = (position - start) % RLZ_LITERAL_PAGE_BASES;
    wanted->count = (uint32_t)RLZ_MIN(end - position, RLZ_LITERAL_PAGE_BASES - wanted->offset);
    return get_frame(cache, loader, out->stream, out->frame_number, start, end - start, &out->frame);
}

static rlz_status decode_pages(rlz_frame_cache *cache, rlz_frame_loader *loader, const page_place *places,
                               unsigned count) {
    const size_t size = RLZ_POOL_PAGE_BYTES + RLZ_PACKED_SLACK;
    rlz_pool_page pages[RLZ_POOL_LANES] = {0};
    rlz_status result = RLZ_OK;
    for (unsigned lane = 0; lane < count; lane++) {
        pages[lane] = (rlz_pool_page){&places[lane].frame->pool, places[lane].number, calloc(size, 1)};
        if (!pages[lane].packed) result = RLZ_NO_MEMORY;
    }
    if (result == RLZ_OK) result = rlz_pool_decode(pages, count);
    for (unsigned lane = 0; lane < count; lane++)
        if (result != RLZ_OK ||
            !publish(cache, &places[lane].frame->pieces[places[lane].number], pages[lane].packed, size))
            free(pages[lane].packed);
    if (result == RLZ_OK) return RLZ_OK;
    /* One at a time, to learn whose fault it is. */
    for (unsigned lane = 0; count > 1 && lane < count; lane++) RLZ_TRY(decode_pages(cache, loader, &places[lane], 1));
    loader->stream = places->stream;
    loader->number = places->frame_number;
    return result;
}

rlz_status rlz_cache_literals(rlz_frame_cache *cache, rlz_frame_loader *loader, rlz_literals *wanted, unsigned count) {
    page_place places[RLZ_LITERAL_BATCH], missing[RLZ_POOL_LANES];
    unsigned lanes = 0;
    for (unsigned index = 0; index < count; index++) {
        page_place *place = &places[index];
        RLZ_TRY(find_page(cache, loader, &wanted[index], place));
        const uint8_t *packed = published(&place->frame->pieces[place->number]);
        if (packed) __builtin_prefetch(packed + wanted[index].offset / 4);
        bool is_coming = packed;
        for (unsigned lane = 0; lane < lanes; lane++)
            is_coming |= missing[lane].frame == place->frame && missing[lane].number == place->number;
        if (!is_coming) missing[lanes++] = *place;
        if (lanes == RLZ_POOL_LANES || (lanes && index + 1 == count)) {
            RLZ_TRY(decode_pages(cache, loader, missing, lanes));
            lanes = 0;
        }
    }
    for (unsigned index = 0; index < count; index++)
        wanted[index].packed = published(&places[index].frame->pieces[places[index].number]);
    return RLZ_OK;
}
