#include "rlz/reader.h"

#define PREFETCH_SPANS 4

/* Fill `count` bases of the output from `target` on with the bases from `start` on, or their reverse complement. */
typedef struct {
    uint64_t start;
    uint32_t target, count;
    uint16_t depth, reversed;
} task;

rlz_status rlz_reader_open(rlz_base_reader *reader, uint64_t window_size) {
    reader->window_size = (window_size + RLZ_READER_STEP - 1) / RLZ_READER_STEP * RLZ_READER_STEP;
    if (window_size && !(reader->window = rlz_large_allocate(reader->window_size / 4 + RLZ_PACKED_SLACK)))
        return RLZ_NO_MEMORY;
    return rlz_cache_open(&reader->cache);
}

void rlz_reader_close(rlz_base_reader *reader) {
    rlz_large_free(reader->window, reader->window_size / 4 + RLZ_PACKED_SLACK);
    reader->window = NULL;
    rlz_buffer_free(&reader->tasks);
    rlz_cache_close(&reader->cache);
}

/* Takes the first `count` bases off a task, and returns where they go. */
static inline uint32_t take_front(task *job, uint32_t count) {
    job->start += count;
    job->count -= count;
    if (job->reversed) return job->target + job->count;
    job->target += count;
    return job->target - count;
}

static inline void copy_front(task *job, const uint8_t *from, uint64_t offset, uint32_t count, uint8_t *out) {
    (job->reversed ? rlz_bases_copy_reversed : rlz_bases_copy)(out, take_front(job, count), from, offset, count);
}

static rlz_status copy_literals(rlz_base_reader *reader, task job, uint8_t *out) {
    while (job.count) {
        const uint8_t *packed;
        uint64_t count = job.count, offset;
        RLZ_TRY(rlz_cache_literals(&reader->cache, job.start, &count, &packed, &offset));
        copy_front(&job, packed, offset, (uint32_t)count, out);
    }
    return RLZ_OK;
}

static void copy_from_window(const rlz_base_reader *reader, task job, uint8_t *out) {
    while (job.count) {
        uint64_t offset = job.start < reader->window_size ? job.start : job.start % reader->window_size;
        copy_front(&job, reader->window, offset, (uint32_t)RLZ_MIN(job.count, reader->window_size - offset), out);
    }
}

static inline void prefetch_source(const rlz_base_reader *reader, const rlz_block_span *coming) {
    uint64_t base = (uint64_t)(coming->source >= 0 ? coming->source : ~coming->source);
    if (base < reader->window_size) __builtin_prefetch(reader->window + base / 4);
}

static const rlz_block_span *span_at(const rlz_factor_block *block, uint32_t offset) {
    const rlz_block_span *found = block->spans;
    for (uint32_t left = block->span_count; left > 1; left -= left / 2)
        found += found[left / 2].start <= offset ? left / 2 : 0;
    return found;
}

/* Substitutions are XORs, which commute with each other and with complementing. So they gather in a plane
 * of their own, and the copies under them can be resolved in any order, without recursion. */
static rlz_status descend(rlz_base_reader *reader, task job, uint8_t *out) {
    while (job.count) {
        const rlz_factor_block *block;
        uint64_t frame_start;
        RLZ_TRY(rlz_cache_block(&reader->cache, job.start, &block, &frame_start));
        uint32_t offset = (uint32_t)(job.start - frame_start);
        const rlz_block_span *next = span_at(block, offset), *last = block->spans + block->span_count;
        for (; job.count && next < last; next++) {
            if (reader->window && last - next > PREFETCH_SPANS) prefetch_source(reader, next + PREFETCH_SPANS);
            uint32_t count = RLZ_MIN(job.count, next[1].start - offset);
            if (!count) continue;
            int64_t source = next->source + (offset - next->start);
            task piece = {(uint64_t)rlz_source_start(source, count), take_front(&job, count), count, job.depth + 1,
                          job.reversed ^ (source < 0)};
            for (unsigned change = next->first_change; change < next[1].first_change; change++) {
                uint32_t within = (block->changes[change] >> 2) - offset;
                if (within >= count) continue;
                uint32_t target = piece.target + (job.reversed ? count - 1 - within : within);
                reader->changes[target / 4] ^= (uint8_t)((block->changes[change] & 3) << target % 4 * 2);
            }
            if (!next->is_copy)
                RLZ_TRY(copy_literals(reader, piece, out));
            else if (piece.start >= reader->window_start && piece.start + count <= reader->window_end)
                copy_from_window(reader, piece, out);
            else if (piece.depth > RLZ_MAXIMUM_DEPTH)
                return RLZ_DAMAGE("copies are chained too deeply");
            else
                rlz_buffer_put(&reader->tasks, &piece, sizeof piece);
            offset += count;
        }
    }
    return rlz_buffer_status(&reader->tasks);
}

static void remember(rlz_base_reader *reader, uint64_t start, uint32_t count, const uint8_t *packed) {
    if (start != reader->window_end) reader->window_start = start;
    uint64_t offset = start % reader->window_size, front = RLZ_MIN(count, reader->window_size - offset);
    rlz_bases_copy(reader->window, offset, packed, 0, front);
    rlz_bases_copy(reader->window, 0, packed, front, count - front);
    reader->window_end = start + count;
    if (reader->window_end - reader->window_start > reader->window_size)
        reader->window_start = reader->window_end - reader->window_size;
}

static rlz_status read_step(rlz_base_reader *reader, uint64_t start, uint32_t count, uint8_t *packed) {
    size_t size = rlz_packed_size(count);
    uint8_t *out = reader->copied;
    memset(reader->changes, 0, size);
    out[size - 1] = 0;
    reader->tasks.size = 0;
    RLZ_TRY(descend(reader, (task){start, 0, count, 0, false}, out));
    while (reader->tasks.size) {
        task job;
        memcpy(&job, reader->tasks.data + (reader->tasks.size -= sizeof job), sizeof job);
        RLZ_TRY(descend(reader, job, out));
    }
    for (size_t index = 0; index < size; index++) reader->copied[index] ^= reader->changes[index];
    memcpy(packed, out, size);
    if (reader->window) remember(reader, start, count, out);
    return RLZ_OK;
}

rlz_status rlz_reader_read(void *reader, uint64_t start, uint64_t count, uint8_t *packed) {
    for (uint64_t done = 0; done < count; done += RLZ_READER_STEP)
        RLZ_TRY(read_step(reader, start + done, (uint32_t)RLZ_MIN(count - done, RLZ_READER_STEP), packed + done / 4));
    return RLZ_OK;
}

static void list_span(const rlz_factor_block *block, const rlz_block_span *next, uint32_t from, uint32_t to,
                      rlz_buffer *factors) {
    uint16_t pending = 0;
    for (unsigned change = next->first_change; from < to; change++) {
        bool is_last = change >= next[1].first_change;
        uint32_t stop = is_last ? to : RLZ_MIN(to, block->changes[change] >> 2);
        if (stop > from) {
            rlz_factor listed = {next->source + (from - next->start), stop - from, next->is_copy, pending};
            rlz_buffer_put(factors, &listed, sizeof listed);
        }
        pending = !is_last && stop >= from ? block->changes[change] & 3 : 0;
        from = RLZ_MAX(from, stop);
    }
}

rlz_status rlz_reader_factors(rlz_base_reader *reader, uint64_t start, uint64_t end, rlz_buffer *factors) {
    while (start < end) {
        const rlz_factor_block *block;
        uint64_t frame_start;
        RLZ_TRY(rlz_cache_block(&reader->cache, start, &block, &frame_start));
        const rlz_block_span *last = block->spans + block->span_count;
        for (const rlz_block_span *next = span_at(block, (uint32_t)(start - frame_start)); next < last && start < end;
             next++) {
            uint32_t stop = (uint32_t)RLZ_MIN(next[1].start, end - frame_start);
            list_span(block, next, (uint32_t)(start - frame_start), stop, factors);
            start = frame_start + stop;
        }
    }
    return rlz_buffer_status(factors);
}
