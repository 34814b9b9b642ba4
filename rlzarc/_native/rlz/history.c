#include "rlz/history.h"

#define SCAN_STEP 4096

status history_open(history *past, uint64_t window, unsigned table_bits) {
    *past = (history){.origin = -HISTORY_MARGIN, .window = MIN(window, PLACE_MASK / 4)};
    return seed_table_open(&past->seeds, table_bits);
}

void history_close(history *past) {
    large_free(past->packed, past->capacity);
    buffer_free(&past->depths);
    buffer_free(&past->wildcards);
    seed_table_close(&past->seeds);
    *past = (history){0};
}

static void forget_oldest(history *past) {
    size_t dropped = (size_t)(past->parsed - history_floor(past)) / 4 / GRANULE;
    past->origin += (int64_t)dropped * GRANULE;
    memmove(past->packed, past->packed + dropped * GRANULE / 4, packed_size((uint64_t)(past->length - past->origin)));
    memmove(past->depths.data, past->depths.data + dropped, past->depths.size -= dropped);
}

wildcard_list history_wildcards(const history *past, int64_t position) {
    const int64_t *ranges = (const int64_t *)past->wildcards.data;
    size_t count = past->wildcards.size / sizeof(int64_t[2]), low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        if (ranges[2 * middle + 1] <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return count ? (wildcard_list){ranges + 2 * low, ranges + 2 * count} : (wildcard_list){NULL, NULL};
}

static status add_wildcards(history *past, cursor added) {
    wildcard_list kept = history_wildcards(past, past->parsed);
    past->wildcards.size = (size_t)(kept.end - kept.next) * sizeof(int64_t);
    if (past->wildcards.size) memmove(past->wildcards.data, kept.next, past->wildcards.size);
    while (cursor_left(&added) >= sizeof(int64_t)) {
        int64_t position = past->length + (int64_t)load_word(cursor_take(&added, sizeof position));
        buffer_put(&past->wildcards, &position, sizeof position);
    }
    return buffer_status(&past->wildcards);
}

status history_append(history *past, const uint8_t *packed, uint64_t count, cursor wildcards) {
    TRY(add_wildcards(past, wildcards));
    if ((uint64_t)(past->parsed - history_floor(past)) > past->window) forget_oldest(past);
    uint64_t held = (uint64_t)(past->length - past->origin);
    size_t needed = packed_size(held + count + HISTORY_MARGIN) + PACKED_SLACK;
    if (needed > past->capacity) {
        size_t capacity = ((needed + needed / 4) | ((1u << 21) - 1)) + 1;
        uint8_t *grown = large_grow(past->packed, past->capacity, capacity);
        if (!grown) return STATUS_NO_MEMORY;
        past->packed = grown;
        past->capacity = capacity;
    }
    size_t granules = (held + count) / GRANULE + 1 - past->depths.size;
    uint8_t *depths = buffer_reserve(&past->depths, granules);
    if (!depths) return STATUS_NO_MEMORY;
    memset(depths, 0, granules);
    past->depths.size += granules;
    bases_copy(past->packed, held, packed, 0, count);
    past->length += (int64_t)count;
    return STATUS_OK;
}

void history_expect(const history *past, uint64_t count) {
    size_t used = packed_size((uint64_t)(past->length - past->origin));
    if (used < past->capacity) populate(past->packed + used, MIN(packed_size(count), past->capacity - used));
}

static uint8_t *depth_of(const history *past, int64_t position) {
    return past->depths.data + ((position - past->origin) >> GRANULE_BITS);
}

status history_depth_map(const history *past, chunk_trace *trace, depth_map *out) {
    size_t count = (size_t)(depth_of(past, trace->end) - depth_of(past, trace->start)) + 1;
    trace->depths.size = 0;
    buffer_put(&trace->depths, depth_of(past, trace->start), count);
    *out =
        (depth_map){past->depths.data, trace->depths.data, past->origin >> GRANULE_BITS, trace->start >> GRANULE_BITS};
    return buffer_status(&trace->depths);
}

status history_commit(history *past, const chunk_trace *trace, unsigned occurrences) {
    if (trace->start != past->parsed || trace->end > past->length) return STATUS_BAD_ARGUMENT;
    uint8_t *depths = depth_of(past, trace->start), deepest = (uint8_t)past->deepest;
    for (size_t index = 0; index < trace->depths.size; index++) {
        depths[index] = MAX(depths[index], trace->depths.data[index]);
        deepest = MAX(deepest, depths[index]);
    }
    past->deepest = deepest;
    past->parsed = trace->end;
    return seed_table_add(&past->seeds, (const kmer_seed *)trace->seeds.data, trace->seeds.size / sizeof(kmer_seed),
                          occurrences);
}

static status trace_factors(const history *past, const factor *factors, size_t count, const seed_policy *policy,
                            chunk_trace *trace) {
    depth_map depths;
    TRY(history_depth_map(past, trace, &depths));
    int64_t position = trace->start, seeded = MAX(position - policy->length, history_floor(past));
    for (const factor *next = factors; next < factors + count; position += next++->length) {
        if (next->is_copy) {
            if (!source_is_earlier(next->source, next->length, position) ||
                source_start(next->source, next->length) < history_floor(past))
                return STATUS_BAD_ARGUMENT;
            depth_follow(&depths, position, position + next->length, next->source - position, MAXIMUM_DEPTH + 1, true);
        }
        /* The seeds that the parser keeps: all in literals, and those across the start of a copy. */
        int64_t end = MIN(position + (next->is_copy ? 1 : next->length), trace->end - policy->length + 1);
        for (seeded = MAX(seeded, position - policy->length + 1); seeded < end;) {
            int64_t stop = MIN(end, seeded + SCAN_STEP);
            kmer_seed *room = (kmer_seed *)buffer_reserve(&trace->seeds, SCAN_STEP * sizeof(kmer_seed));
            if (!room) return STATUS_NO_MEMORY;
            trace->seeds.size += sizeof(kmer_seed) * seeds_scan(past->packed, past->origin, seeded, stop, policy, room);
            seeded = stop;
        }
    }
    return STATUS_OK;
}

status history_replay(history *past, const factor *factors, size_t count, const seed_policy *policy) {
    chunk_trace trace = {.start = past->parsed, .end = past->parsed};
    for (size_t index = 0; index < count; index++) trace.end += factors[index].length;
    if (!count || trace.end > past->length) return STATUS_BAD_ARGUMENT;
    status result = trace_factors(past, factors, count, policy, &trace);
    if (result == STATUS_OK) result = history_commit(past, &trace, policy->occurrences);
    buffer_free(&trace.depths);
    buffer_free(&trace.seeds);
    return result;
}
