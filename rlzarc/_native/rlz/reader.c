#include "rlz/reader.h"

/* Bases are resolved a page's worth at a time, which bounds the work in hand. */
#define STEP RLZ_WINDOW_PAGE_BASES
#define PREFETCH_TASKS 8
#define FEWEST_SPANS_KEPT 16 /* A page of fewer is resolved again about as fast as it is copied to fresh memory. */
#define FACTOR_BITS 16       /* About what one takes in an archive. */

/* Fill `count` bases of the output from `target` on with the bases from `start` on, or their reverse complement. */
typedef struct {
    uint64_t start;
    uint32_t target;
    uint16_t count, reversed;
} task;

/* Substitutions are XORs, which commute with each other and with complementing. So they gather in a plane
 * of their own, and the copies under them can be resolved in any order, without recursion. */
typedef struct {
    uint8_t copied[STEP / 4 + RLZ_PACKED_SLACK], changes[STEP / 4];
    uint64_t bits;  /* Of the factors and literals met so far. */
    uint64_t spans; /* How many were met, at all levels. */
} planes;

void rlz_reader_close(rlz_base_reader *reader) {
    rlz_buffer_free(&reader->levels[0]);
    rlz_buffer_free(&reader->levels[1]);
    rlz_buffer_free(&reader->literals);
}

static inline rlz_status keep_to_limit(rlz_base_reader *reader) {
    return rlz_cache_bytes(reader->cache) > reader->limit ? reader->make_room(reader->loader.owner) : RLZ_OK;
}

/* Takes the first `count` bases off a task, as a task of their own. */
static inline task take_front(task *job, uint32_t count) {
    task front = {job->start, job->reversed ? job->target + job->count - count : job->target, count, job->reversed};
    job->start += count;
    job->count -= count;
    job->target += job->reversed ? 0 : count;
    return front;
}

static inline void copy(task job, const uint8_t *from, uint64_t offset, planes *out) {
    (job.reversed ? rlz_bases_copy_reversed : rlz_bases_copy)(out->copied, job.target, from, offset, job.count);
}

/* The literals of all levels are copied last, in batches, so that the pages they lack decode side by side. */
static rlz_status copy_literals(rlz_base_reader *reader, planes *out) {
    RLZ_TRY(rlz_buffer_status(&reader->literals));
    task *job = (task *)reader->literals.data, *end = job + reader->literals.size / sizeof *job;
    while (job < end) {
        rlz_literals wanted[RLZ_LITERAL_BATCH];
        task *owners[RLZ_LITERAL_BATCH];
        unsigned count = 0;
        for (task *next = job; next < end && count < RLZ_LITERAL_BATCH; next++)
            for (uint32_t done = 0; done < next->count && count < RLZ_LITERAL_BATCH; done += RLZ_LITERAL_PAGE_BASES) {
                owners[count] = next;
                wanted[count++].position = next->start + done;
            }
        RLZ_TRY(keep_to_limit(reader));
        RLZ_TRY(rlz_cache_literals(reader->cache, &reader->loader, wanted, count));
        for (unsigned index = 0; index < count; index++) {
            task *owner = owners[index];
            uint64_t back = wanted[index].position - owner->start; /* A task's later pages were only guessed at. */
            if (back > wanted[index].offset) continue;
            uint32_t taken = RLZ_MIN(owner->count, wanted[index].count + (uint32_t)back);
            if (taken) copy(take_front(owner, taken), wanted[index].packed, wanted[index].offset - back, out);
        }
        while (job < end && !job->count) job++;
    }
    return RLZ_OK;
}

static const rlz_block_span *span_at(const rlz_factor_block *block, uint32_t offset) {
    const rlz_block_span *found = block->spans;
    for (uint32_t left = block->span_count; left > 1; left -= left / 2)
        found += found[left / 2].start <= offset ? left / 2 : 0;
    return found;
}

/* The first of a span's changes at or after an offset. A long copy of a relative has hundreds. */
static inline const uint32_t *change_at(const rlz_factor_block *block, const rlz_block_span *span, uint32_t offset) {
    const uint32_t *found = block->changes + span->first_change;
    unsigned left = offset > span->start ? span[1].first_change - span->first_change : 0;
    for (; left > 1; left -= left / 2) found += found[left / 2] >> 2 < offset ? left / 2 : 0;
    return found + (left && *found >> 2 < offset);
}

/* Notes a task's substitutions and literals, and lists its copies as the tasks of the next level. */
static rlz_status descend(rlz_base_reader *reader, task job, planes *out, rlz_buffer *copies) {
    while (job.count) {
        const rlz_factor_block *block;
        uint64_t frame_start;
        RLZ_TRY(keep_to_limit(reader));
        RLZ_TRY(rlz_cache_block(reader->cache, &reader->loader, job.start, &block, &frame_start));
        uint32_t offset = (uint32_t)(job.start - frame_start);
        const rlz_block_span *next = span_at(block, offset), *last = block->spans + block->span_count;
        for (; job.count && next < last; next++) {
            uint32_t count = RLZ_MIN(job.count, next[1].start - offset);
            if (!count) continue;
            int64_t source = next->source + (offset - next->start);
            task piece = take_front(&job, count);
            const uint32_t *change = change_at(block, next, offset), *end = block->changes + next[1].first_change;
            for (uint32_t within; change < end && (within = (*change >> 2) - offset) < count; change++) {
                uint32_t target = piece.target + (job.reversed ? count - 1 - within : within);
                out->changes[target / 4] ^= (uint8_t)((*change & 3) << target % 4 * 2);
                out->bits += FACTOR_BITS;
            }
            piece.start = (uint64_t)rlz_source_start(source, count);
            piece.reversed ^= source < 0;
            out->bits += next->is_copy ? FACTOR_BITS : 2 * count;
            out->spans++;
            rlz_buffer_put(next->is_copy ? copies : &reader->literals, &piece, sizeof piece);
            offset += count;
        }
    }
    return rlz_buffer_status(copies);
}

static rlz_status follow(rlz_base_reader *reader, task job, planes *out, rlz_buffer *copies) {
    if (!reader->window) return descend(reader, job, out, copies);
    while (job.count) {
        uint64_t page = job.start / STEP, offset = job.start % STEP;
        task piece = take_front(&job, (uint32_t)RLZ_MIN(job.count, STEP - offset));
        const uint8_t *held = rlz_window_hold(reader->window, page);
        if (held) {
            copy(piece, held, offset, out);
            rlz_window_release(reader->window, page);
        } else {
            RLZ_TRY(descend(reader, piece, out, copies));
        }
    }
    return RLZ_OK;
}

RLZ_MULTIVERSIONED static void substitute(planes *out, size_t size) {
    for (size_t index = 0; index < size; index++) out->copied[index] ^= out->changes[index];
}

/* Leaves the bases in `copied`, and in `bits` about what they take in the archive. */
static rlz_status resolve(rlz_base_reader *reader, uint64_t start, uint32_t count, planes *out) {
    size_t size = rlz_packed_size(count);
    memset(out->changes, 0, size);
    memset(out->copied + size - 1, 0, RLZ_PACKED_SLACK);
    out->bits = out->spans = reader->levels[1].size = reader->literals.size = 0;
    RLZ_TRY(descend(reader, (task){start, 0, count, false}, out, &reader->levels[1]));
    uint64_t own_bits = out->bits;
    for (unsigned depth = 1; reader->levels[depth % 2].size; depth++) {
        if (depth > RLZ_MAXIMUM_DEPTH) return RLZ_DAMAGE("copies are chained too deeply");
        rlz_buffer *level = &reader->levels[depth % 2], *below = &reader->levels[(depth + 1) % 2];
        const task *job = (const task *)level->data, *end = job + level->size / sizeof *job, *coming = job + 1;
        for (below->size = 0; job < end; job++) {
            for (; coming < end && coming < job + PREFETCH_TASKS; coming++)
                if (reader->window)
                    rlz_window_prefetch(reader->window, coming->start);
                else
                    rlz_cache_prefetch(reader->cache, coming->start);
            RLZ_TRY(follow(reader, *job, out, below));
        }
    }
    RLZ_TRY(copy_literals(reader, out));
    substitute(out, size);
    out->bits = own_bits;
    return RLZ_OK;
}

/* After a brief request, another for the same page is likely. */
static rlz_status read_from_page(rlz_base_reader *reader, uint64_t start, uint32_t count, uint8_t *packed,
                                 uint64_t target, bool is_brief, planes *work) {
    uint64_t page = start / STEP;
    const uint8_t *held = rlz_window_hold(reader->window, page);
    if (held) {
        rlz_bases_copy(packed, target, held, start % STEP, count);
        rlz_window_release(reader->window, page);
        return RLZ_OK;
    }
    uint32_t length = (uint32_t)RLZ_MIN(STEP, rlz_cache_base_count(reader->cache) - page * STEP);
    RLZ_TRY(resolve(reader, page * STEP, length, work));
    rlz_page_worth worth = work->bits >= length / 2    ? RLZ_PAGE_NEW
                           : work->bits >= length / 16 ? RLZ_PAGE_VARIED
                                                       : RLZ_PAGE_CHEAP;
    if (is_brief || worth != RLZ_PAGE_CHEAP || work->spans >= FEWEST_SPANS_KEPT)
        rlz_window_offer(reader->window, page, worth, work->copied, rlz_packed_size(length));
    rlz_bases_copy(packed, target, work->copied, start % STEP, count);
    return RLZ_OK;
}

rlz_status rlz_reader_read(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    rlz_base_reader *reader = owner;
    uint64_t length = rlz_cache_base_count(reader->cache);
    if (count && (count > length || start > length - count)) return rlz_past_the_end(&reader->loader);
    if (count) packed[(count - 1) / 4] = 0;
    planes work;
    for (uint64_t done = 0, step; done < count; done += step) {
        if (reader->in_order && reader->window) {
            step = RLZ_MIN(count - done, STEP - (start + done) % STEP);
            RLZ_TRY(read_from_page(reader, start + done, (uint32_t)step, packed, done, count < STEP, &work));
        } else {
            step = RLZ_MIN(count - done, STEP);
            RLZ_TRY(resolve(reader, start + done, (uint32_t)step, &work));
            memcpy(packed + done / 4, work.copied, rlz_packed_size(step));
        }
    }
    return RLZ_OK;
}

void rlz_reader_prefetch(void *owner, uint64_t position) {
    const rlz_base_reader *reader = owner;
    if (reader->window) rlz_window_prefetch(reader->window, position);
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
        RLZ_TRY(keep_to_limit(reader));
        RLZ_TRY(rlz_cache_block(reader->cache, &reader->loader, start, &block, &frame_start));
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
