#include "rlz/reader.h"

#define PREFETCH_SPANS 4

/* Fill `count` bases of the output from `target` on with the bases from `start` on, or their reverse complement. */
typedef struct {
    uint64_t start;
    uint32_t target, count;
    uint16_t depth, reversed;
} task;

status reader_open(base_reader *reader, uint64_t window_size) {
    reader->window_size = (window_size + READER_STEP - 1) / READER_STEP * READER_STEP;
    if (window_size && !(reader->window = large_allocate(reader->window_size / 4 + PACKED_SLACK)))
        return STATUS_NO_MEMORY;
    return cache_open(&reader->cache);
}

void reader_close(base_reader *reader) {
    large_free(reader->window, reader->window_size / 4 + PACKED_SLACK);
    reader->window = NULL;
    buffer_free(&reader->tasks);
    cache_close(&reader->cache);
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
    (job->reversed ? bases_copy_reversed : bases_copy)(out, take_front(job, count), from, offset, count);
}

static status copy_literals(base_reader *reader, task job, uint8_t *out) {
    while (job.count) {
        const uint8_t *packed;
        uint64_t count = job.count, offset;
        TRY(cache_literals(&reader->cache, job.start, &count, &packed, &offset));
        copy_front(&job, packed, offset, (uint32_t)count, out);
    }
    return STATUS_OK;
}

static void copy_from_window(const base_reader *reader, task job, uint8_t *out) {
    while (job.count) {
        uint64_t offset = job.start < reader->window_size ? job.start : job.start % reader->window_size;
        copy_front(&job, reader->window, offset, (uint32_t)MIN(job.count, reader->window_size - offset), out);
    }
}

static inline void prefetch_source(const base_reader *reader, const block_span *coming) {
    uint64_t base = (uint64_t)(coming->source >= 0 ? coming->source : ~coming->source);
    if (base < reader->window_size) __builtin_prefetch(reader->window + base / 4);
}

static const block_span *span_at(const factor_block *block, uint32_t offset) {
    const block_span *found = block->spans;
    for (uint32_t left = block->span_count; left > 1; left -= left / 2)
        found += found[left / 2].start <= offset ? left / 2 : 0;
    return found;
}

/* Substitutions are XORs, which commute with each other and with complementing. So they gather in a plane
 * of their own, and the copies under them can be resolved in any order, without recursion. */
static status descend(base_reader *reader, task job, uint8_t *out) {
    while (job.count) {
        const factor_block *block;
        uint64_t frame_start;
        TRY(cache_block(&reader->cache, job.start, &block, &frame_start));
        uint32_t offset = (uint32_t)(job.start - frame_start);
        const block_span *next = span_at(block, offset), *last = block->spans + block->span_count;
        for (; job.count && next < last; next++) {
            if (reader->window && last - next > PREFETCH_SPANS) prefetch_source(reader, next + PREFETCH_SPANS);
            uint32_t count = MIN(job.count, next[1].start - offset);
            if (!count) continue;
            int64_t source = next->source + (offset - next->start);
            task piece = {(uint64_t)source_start(source, count), take_front(&job, count), count, job.depth + 1,
                          job.reversed ^ (source < 0)};
            for (unsigned change = next->first_change; change < next[1].first_change; change++) {
                uint32_t within = (block->changes[change] >> 2) - offset;
                if (within >= count) continue;
                uint32_t target = piece.target + (job.reversed ? count - 1 - within : within);
                reader->changes[target / 4] ^= (uint8_t)((block->changes[change] & 3) << target % 4 * 2);
            }
            if (!next->is_copy)
                TRY(copy_literals(reader, piece, out));
            else if (piece.start >= reader->window_start && piece.start + count <= reader->window_end)
                copy_from_window(reader, piece, out);
            else if (piece.depth > MAXIMUM_DEPTH)
                return STATUS_TOO_DEEP;
            else
                buffer_put(&reader->tasks, &piece, sizeof piece);
            offset += count;
        }
    }
    return buffer_status(&reader->tasks);
}

static void remember(base_reader *reader, uint64_t start, uint32_t count, const uint8_t *packed) {
    if (start != reader->window_end) reader->window_start = start;
    uint64_t offset = start % reader->window_size, front = MIN(count, reader->window_size - offset);
    bases_copy(reader->window, offset, packed, 0, front);
    bases_copy(reader->window, 0, packed, front, count - front);
    reader->window_end = start + count;
    if (reader->window_end - reader->window_start > reader->window_size)
        reader->window_start = reader->window_end - reader->window_size;
}

static status read_step(base_reader *reader, uint64_t start, uint32_t count, uint8_t *packed) {
    size_t size = packed_size(count);
    uint8_t *out = reader->copied;
    memset(reader->changes, 0, size);
    out[size - 1] = 0;
    reader->tasks.size = 0;
    TRY(descend(reader, (task){start, 0, count, 0, false}, out));
    while (reader->tasks.size) {
        task job;
        memcpy(&job, reader->tasks.data + (reader->tasks.size -= sizeof job), sizeof job);
        TRY(descend(reader, job, out));
    }
    for (size_t index = 0; index < size; index++) reader->copied[index] ^= reader->changes[index];
    memcpy(packed, out, size);
    if (reader->window) remember(reader, start, count, out);
    return STATUS_OK;
}

status reader_read(void *reader, uint64_t start, uint64_t count, uint8_t *packed) {
    for (uint64_t done = 0; done < count; done += READER_STEP)
        TRY(read_step(reader, start + done, (uint32_t)MIN(count - done, READER_STEP), packed + done / 4));
    return STATUS_OK;
}

static void list_span(const factor_block *block, const block_span *next, uint32_t from, uint32_t to, buffer *factors) {
    uint16_t pending = 0;
    for (unsigned change = next->first_change; from < to; change++) {
        bool is_last = change >= next[1].first_change;
        uint32_t stop = is_last ? to : MIN(to, block->changes[change] >> 2);
        if (stop > from) {
            factor listed = {next->source + (from - next->start), stop - from, next->is_copy, pending};
            buffer_put(factors, &listed, sizeof listed);
        }
        pending = !is_last && stop >= from ? block->changes[change] & 3 : 0;
        from = MAX(from, stop);
    }
}

status reader_factors(base_reader *reader, uint64_t start, uint64_t end, buffer *factors) {
    while (start < end) {
        const factor_block *block;
        uint64_t frame_start;
        TRY(cache_block(&reader->cache, start, &block, &frame_start));
        const block_span *last = block->spans + block->span_count;
        for (const block_span *next = span_at(block, (uint32_t)(start - frame_start)); next < last && start < end;
             next++) {
            uint32_t stop = (uint32_t)MIN(next[1].start, end - frame_start);
            list_span(block, next, (uint32_t)(start - frame_start), stop, factors);
            start = frame_start + stop;
        }
    }
    return buffer_status(factors);
}
