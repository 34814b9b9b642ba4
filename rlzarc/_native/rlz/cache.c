#include "rlz/cache.h"

#include <stdlib.h>

typedef struct cached_frame {
    rlz_buffer payload;
    size_t bytes;
    bool used;
    rlz_factor_frame *factors;
    rlz_factor_block **blocks;
    rlz_pool_frame pool;
    uint8_t *packed, *page_is_ready;
} cached_frame;

static void free_frame(cached_frame *frame) {
    if (!frame) return;
    for (uint32_t block = 0; frame->blocks && block < frame->factors->block_count; block++) free(frame->blocks[block]);
    if (frame->factors) free(frame->factors->entries);
    free(frame->factors);
    free(frame->blocks);
    rlz_pool_frame_close(&frame->pool);
    free(frame->packed);
    free(frame->page_is_ready);
    rlz_buffer_free(&frame->payload);
    free(frame);
}

rlz_status rlz_cache_open(rlz_frame_cache *cache) {
    for (rlz_cached_stream *stream = cache->streams; stream < cache->streams + RLZ_CACHED_STREAMS; stream++)
        if (!(stream->frames = calloc(stream->frame_count + 1, sizeof *stream->frames))) return RLZ_NO_MEMORY;
    return RLZ_OK;
}

void rlz_cache_close(rlz_frame_cache *cache) {
    for (rlz_cached_stream *stream = cache->streams; stream < cache->streams + RLZ_CACHED_STREAMS; stream++) {
        for (size_t number = 0; stream->frames && number < stream->frame_count; number++)
            free_frame(stream->frames[number]);
        free(stream->frames);
        stream->frames = NULL;
    }
}

static void put_frame(rlz_cached_stream *stream, size_t number, cached_frame *frame) {
    if (stream->frames[number]) stream->bytes -= stream->frames[number]->bytes;
    free_frame(stream->frames[number]);
    stream->frames[number] = frame;
    if (frame) stream->bytes += frame->bytes;
}

/* Clock eviction: a frame goes when the hand finds it unused since the last turn. */
static void make_room(rlz_cached_stream *stream, size_t budget) {
    for (; stream->bytes > budget; stream->hand = (stream->hand + 1) % stream->frame_count) {
        cached_frame *frame = stream->frames[stream->hand];
        if (frame && frame->used)
            frame->used = false;
        else
            put_frame(stream, stream->hand, NULL);
    }
}

static rlz_status open_frame(rlz_frame_cache *cache, unsigned kind, size_t number, cached_frame *frame) {
    RLZ_TRY(cache->load(cache->owner, kind, number, &frame->payload));
    RLZ_TRY(rlz_buffer_status(&frame->payload));
    const uint64_t *bounds = cache->streams[kind].bounds + number;
    rlz_cursor payload = rlz_cursor_over(frame->payload.data, frame->payload.size);
    frame->bytes = frame->payload.size + sizeof(rlz_factor_frame) / (kind == RLZ_STREAM_POOL ? 2 : 1);
    if (kind == RLZ_STREAM_POOL) {
        RLZ_TRY(rlz_pool_frame_open(&frame->pool, payload, bounds[1] - bounds[0]));
        frame->bytes += frame->pool.size;
        frame->packed = malloc(frame->pool.size + RLZ_PACKED_SLACK);
        frame->page_is_ready = calloc(frame->pool.size / RLZ_POOL_PAGE_BYTES + 1, 1);
        return frame->packed && frame->page_is_ready ? RLZ_OK : RLZ_NO_MEMORY;
    }
    const uint64_t *literals = cache->literal_bounds + number;
    if (!(frame->factors = malloc(sizeof(rlz_factor_frame)))) return RLZ_NO_MEMORY;
    RLZ_TRY(rlz_factor_frame_open(frame->factors, payload, bounds[0], bounds[1] - bounds[0], literals[0],
                                  literals[1] - literals[0]));
    frame->bytes += frame->factors->block_count * (sizeof(rlz_block_entry) + sizeof *frame->blocks);
    frame->blocks = calloc(frame->factors->block_count + 1, sizeof *frame->blocks);
    return frame->blocks ? RLZ_OK : RLZ_NO_MEMORY;
}

static inline rlz_status frame_at(rlz_frame_cache *cache, unsigned kind, uint64_t position, cached_frame **out,
                                  const uint64_t **bounds) {
    rlz_cached_stream *stream = &cache->streams[kind];
    if (position >= stream->bounds[stream->frame_count] || position < stream->bounds[0])
        return RLZ_DAMAGE("a copy or a record points outside the bases or the literals");
    size_t number = 0;
    for (size_t left = stream->frame_count; left > 1; left -= left / 2)
        number += stream->bounds[number + left / 2] <= position ? left / 2 : 0;
    make_room(stream, cache->budget);
    if (!stream->frames[number]) {
        cached_frame *frame = calloc(1, sizeof *frame);
        rlz_status result = frame ? open_frame(cache, kind, number, frame) : RLZ_NO_MEMORY;
        if (result != RLZ_OK) {
            free_frame(frame);
            return result;
        }
        put_frame(stream, number, frame);
    }
    *out = stream->frames[number];
    (*out)->used = true;
    *bounds = stream->bounds + number;
    return RLZ_OK;
}

rlz_status rlz_cache_block(rlz_frame_cache *cache, uint64_t position, const rlz_factor_block **block,
                           uint64_t *frame_start) {
    cached_frame *frame;
    const uint64_t *bounds;
    RLZ_TRY(frame_at(cache, RLZ_STREAM_FACTORS, position, &frame, &bounds));
    uint32_t number = 0, offset = (uint32_t)(position - bounds[0]);
    for (uint32_t left = frame->factors->block_count; left > 1; left -= left / 2)
        number += frame->factors->entries[number + left / 2].start <= offset ? left / 2 : 0;
    if (!frame->blocks[number]) {
        size_t size;
        RLZ_TRY(rlz_factor_block_decode(frame->factors, number, &frame->blocks[number], &size));
        frame->bytes += size;
        cache->streams[RLZ_STREAM_FACTORS].bytes += size;
    }
    *block = frame->blocks[number];
    *frame_start = bounds[0];
    return RLZ_OK;
}

rlz_status rlz_cache_literals(rlz_frame_cache *cache, uint64_t position, uint64_t *count, const uint8_t **packed,
                              uint64_t *offset) {
    cached_frame *frame;
    const uint64_t *bounds;
    RLZ_TRY(frame_at(cache, RLZ_STREAM_POOL, position, &frame, &bounds));
    *count = RLZ_MIN(*count, bounds[1] - position);
    *offset = position - bounds[0];
    *packed = frame->packed;
    size_t end = (*offset + *count - 1) / 4 / RLZ_POOL_PAGE_BYTES + 1;
    for (size_t page = *offset / 4 / RLZ_POOL_PAGE_BYTES; page < end; page++) {
        size_t missing = 0;
        while (page + missing < end && !frame->page_is_ready[page + missing]) missing++;
        if (!missing) continue;
        RLZ_TRY(rlz_pool_decode(&frame->pool, page, missing, frame->packed));
        memset(frame->page_is_ready + page, true, missing);
    }
    return RLZ_OK;
}

rlz_status rlz_cache_fill(rlz_frame_cache *cache, size_t number) {
    if (number >= cache->streams[RLZ_STREAM_FACTORS].frame_count) return RLZ_BAD_ARGUMENT;
    const uint64_t *bases = cache->streams[RLZ_STREAM_FACTORS].bounds + number,
                   *literals = cache->literal_bounds + number;
    for (uint64_t position = bases[0]; position < bases[1];) {
        const rlz_factor_block *block;
        RLZ_TRY(rlz_cache_block(cache, position, &block, &position));
        position += block->spans[block->span_count].start;
    }
    for (uint64_t position = literals[0], count, offset; position < literals[1]; position += count) {
        const uint8_t *packed;
        count = literals[1] - position;
        RLZ_TRY(rlz_cache_literals(cache, position, &count, &packed, &offset));
    }
    return RLZ_OK;
}

void rlz_cache_take(rlz_frame_cache *cache, rlz_frame_cache *other) {
    for (unsigned kind = 0; kind < RLZ_CACHED_STREAMS; kind++) {
        rlz_cached_stream *to = &cache->streams[kind], *from = &other->streams[kind];
        for (size_t number = 0; number < from->frame_count; number++) {
            if (from->frames[number]) put_frame(to, number, from->frames[number]);
            from->frames[number] = NULL;
        }
        from->bytes = 0;
    }
}
