#include "rlz/history.h"

#include "rlz/pages.h"
#include "rlz/variants.h"

#define SCAN_STEP 4096
#define SAMPLE_STEP 1024
#define SAMPLE_SIZE 64
#define LEAST_PAGES 64
#define LARGEST_PAGE_BITS 18
#define HUGE_PAGE (1u << 21)

rlz_status rlz_history_open(rlz_history *past, uint64_t window, unsigned table_bits) {
    *past = (rlz_history){.window = RLZ_MIN(window, RLZ_PLACE_MASK / 4)};
    past->page_bits = RLZ_MIN(rlz_top_bit(window / LEAST_PAGES | RLZ_GRANULE), LARGEST_PAGE_BITS);
    return rlz_seed_table_open(&past->seeds, table_bits);
}

void rlz_history_close(rlz_history *past) {
    rlz_large_free(past->packed, past->capacity);
    rlz_large_free(past->depths, past->depth_capacity);
    rlz_buffer_free(&past->wildcards);
    rlz_buffer_free(&past->pages);
    rlz_seed_table_close(&past->seeds);
    *past = (rlz_history){0};
}

rlz_wildcard_list rlz_history_wildcards(const rlz_history *past, int64_t position) {
    const int64_t *ranges = (const int64_t *)past->wildcards.data;
    size_t count = past->wildcards.size / sizeof(int64_t[2]), low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        if (ranges[2 * middle + 1] <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return count ? (rlz_wildcard_list){ranges + 2 * low, ranges + 2 * count} : (rlz_wildcard_list){NULL, NULL};
}

static rlz_status add_wildcards(rlz_history *past, rlz_cursor added) {
    rlz_wildcard_list kept = rlz_history_wildcards(past, past->parsed);
    past->wildcards.size = (size_t)(kept.end - kept.next) * sizeof(int64_t);
    if (past->wildcards.size) memmove(past->wildcards.data, kept.next, past->wildcards.size);
    while (rlz_cursor_left(&added) >= sizeof(int64_t)) {
        int64_t position = past->length + (int64_t)rlz_load_word(rlz_cursor_take(&added, sizeof position));
        rlz_buffer_put(&past->wildcards, &position, sizeof position);
    }
    return rlz_buffer_status(&past->wildcards);
}

static rlz_status reserve(uint8_t **memory, size_t *capacity, size_t needed) {
    if (needed <= *capacity) return RLZ_OK;
    size_t size = ((needed + needed / 4) | (HUGE_PAGE - 1)) + 1;
    uint8_t *grown = rlz_large_grow(*memory, *capacity, size);
    if (!grown) return RLZ_NO_MEMORY;
    *memory = grown;
    *capacity = size;
    return RLZ_OK;
}

rlz_status rlz_history_lengthen(rlz_history *past, uint64_t count) {
    uint64_t held = (uint64_t)(past->length - RLZ_ORIGIN), needed = held + count + RLZ_HISTORY_MARGIN;
    RLZ_TRY(reserve(&past->packed, &past->capacity, rlz_packed_size(needed) + RLZ_PACKED_SLACK));
    RLZ_TRY(reserve(&past->depths, &past->depth_capacity, needed / RLZ_GRANULE));
    memset(past->depths + held / RLZ_GRANULE + 1, 0, (held + count) / RLZ_GRANULE - held / RLZ_GRANULE);
    past->length += (int64_t)count;
    return rlz_pages_extend(past);
}

rlz_status rlz_history_announce(rlz_history *past, uint64_t count, rlz_cursor wildcards) {
    RLZ_TRY(add_wildcards(past, wildcards));
    if ((uint64_t)past->parsed > past->window) RLZ_TRY(rlz_pages_forget(past));
    return rlz_history_lengthen(past, count);
}

static void populate(uint8_t *memory, size_t capacity, size_t used, size_t size) {
    if (used < capacity) rlz_populate(memory + used, RLZ_MIN(size, capacity - used));
}

void rlz_history_expect(const rlz_history *past, uint64_t count) {
    uint64_t held = (uint64_t)(past->length - RLZ_ORIGIN);
    populate(past->packed, past->capacity, rlz_packed_size(held), rlz_packed_size(count));
    populate(past->depths, past->depth_capacity, held / RLZ_GRANULE, count / RLZ_GRANULE);
}

static uint8_t *depth_of(const rlz_history *past, int64_t position) {
    return past->depths + ((position - RLZ_ORIGIN) >> RLZ_GRANULE_BITS);
}

rlz_status rlz_history_depth_map(const rlz_history *past, rlz_chunk_trace *trace, rlz_depth_map *out) {
    size_t count = (size_t)(depth_of(past, trace->end) - depth_of(past, trace->start)) + 1;
    trace->depths.size = 0;
    rlz_buffer_put(&trace->depths, depth_of(past, trace->start), count);
    *out = (rlz_depth_map){past->depths, trace->depths.data, RLZ_ORIGIN >> RLZ_GRANULE_BITS,
                           trace->start >> RLZ_GRANULE_BITS};
    return rlz_buffer_status(&trace->depths);
}

static bool was_seen_since(const rlz_seed_table *table, rlz_kmer_seed seed, int64_t since) {
    const uint64_t *bucket = rlz_seed_bucket(table, seed.hash);
    for (unsigned slot = 0; slot < RLZ_SEED_BUCKET_SIZE; slot++)
        if ((bucket[slot] & ~RLZ_PLACE_MASK) == rlz_seed_check(seed.hash))
            return (int64_t)(bucket[slot] & RLZ_PLACE_MASK) / 2 >= since;
    return false;
}

uint64_t rlz_history_missed(const rlz_history *past, const rlz_chunk_trace *trace, const rlz_seed_policy *policy,
                            int64_t since) {
    const rlz_factor *factors = (const rlz_factor *)trace->factors.data;
    int64_t position = trace->start;
    uint64_t missed = 0;
    for (size_t index = 0; index < trace->factors.size / sizeof *factors; position += factors[index++].length) {
        int64_t end = factors[index].is_copy ? 0 : position + factors[index].length - policy->length;
        for (int64_t at = (position | (SAMPLE_STEP - 1)) + 1; at + SAMPLE_SIZE <= end; at += SAMPLE_STEP) {
            rlz_kmer_seed seeds[SAMPLE_SIZE];
            if (rlz_seeds_scan(past->packed, RLZ_ORIGIN, at, at + SAMPLE_SIZE, policy, seeds))
                missed += SAMPLE_STEP * was_seen_since(&past->seeds, seeds[0], since);
        }
    }
    return missed;
}

rlz_status rlz_history_commit(rlz_history *past, const rlz_chunk_trace *trace, unsigned occurrences) {
    if (trace->start != past->parsed || trace->end > past->length) return RLZ_BAD_ARGUMENT;
    uint8_t *depths = depth_of(past, trace->start);
    for (size_t index = 0; index < trace->depths.size; index++)
        depths[index] = RLZ_MAX(depths[index], trace->depths.data[index]);
    rlz_pages_account(past, (const rlz_factor *)trace->factors.data, trace->factors.size / sizeof(rlz_factor));
    past->parsed = trace->end;
    return rlz_seed_table_add(&past->seeds, (const rlz_kmer_seed *)trace->seeds.data,
                              trace->seeds.size / sizeof(rlz_kmer_seed), occurrences);
}

static void trace_variant(const rlz_history *past, int64_t position, const rlz_factor *copy, unsigned length,
                          rlz_chunk_trace *trace) {
    int64_t room = RLZ_MIN(rlz_source_start(copy->source, 1), trace->end - position);
    if (room < RLZ_VARIANT_REACH) return;
    rlz_kmer_seed seeds[3] = {rlz_variant_seed(past, position, length)}, *end = seeds + 1;
    if (room >= RLZ_WIDE_REACH && rlz_has_wide_seed(*seeds)) *end++ = rlz_wide_seed(past, position, *seeds);
    if (copy[-1].length >= RLZ_LONE_VARIANT_GAP) *end++ = rlz_variant_seed(past, copy->source, length);
    rlz_buffer_put(&trace->seeds, seeds, (size_t)(end - seeds) * sizeof *seeds);
}

static rlz_status trace_factors(const rlz_history *past, const rlz_factor *factors, size_t count,
                                const rlz_seed_policy *policy, rlz_chunk_trace *trace) {
    rlz_depth_map depths;
    RLZ_TRY(rlz_history_depth_map(past, trace, &depths));
    RLZ_TRY(rlz_depth_record(&depths, factors, count, trace->start));
    int64_t position = trace->start, seeded = RLZ_MAX(position - policy->length, 0);
    for (const rlz_factor *next = factors; next < factors + count; position += next++->length) {
        /* The seeds that the parser keeps: those of variants, all in literals, and those across the start of a copy. */
        bool is_variant = next->change && next > factors && next[-1].length > RLZ_VARIANT_GAP;
        if (is_variant) trace_variant(past, position, next, policy->length, trace);
        if (!rlz_wants_kmers(policy, is_variant)) continue;
        int64_t end = RLZ_MIN(position + (next->is_copy ? 1 : next->length), trace->end - policy->length + 1);
        for (seeded = RLZ_MAX(seeded, position - policy->length + 1); seeded < end;) {
            int64_t stop = RLZ_MIN(end, seeded + SCAN_STEP);
            rlz_kmer_seed *room = (rlz_kmer_seed *)rlz_buffer_reserve(&trace->seeds, SCAN_STEP * sizeof(rlz_kmer_seed));
            if (!room) return RLZ_NO_MEMORY;
            trace->seeds.size +=
                sizeof(rlz_kmer_seed) * rlz_seeds_scan(past->packed, RLZ_ORIGIN, seeded, stop, policy, room);
            seeded = stop;
        }
    }
    return rlz_buffer_status(&trace->seeds);
}

rlz_status rlz_history_trace_literals(const rlz_history *past, const rlz_seed_policy *policy, rlz_chunk_trace *trace) {
    if (trace->start < 0 || trace->start >= trace->end || trace->end > past->length) return RLZ_BAD_ARGUMENT;
    if (trace->end - trace->start > INT32_MAX) return RLZ_BAD_ARGUMENT;
    rlz_factor literals = {.length = (uint32_t)(trace->end - trace->start)};
    rlz_buffer_put(&trace->factors, &literals, sizeof literals);
    return trace->factors.failed ? RLZ_NO_MEMORY : trace_factors(past, &literals, 1, policy, trace);
}

rlz_status rlz_history_replay(rlz_history *past, const rlz_factor *factors, size_t count,
                              const rlz_seed_policy *policy) {
    rlz_chunk_trace trace = {.start = past->parsed, .end = past->parsed};
    for (const rlz_factor *next = factors; next < factors + count; trace.end += next++->length)
        if (next->is_copy && past->unbroken) return RLZ_BAD_ARGUMENT;
    if (!count || trace.end > past->length) return RLZ_BAD_ARGUMENT;
    rlz_buffer_put(&trace.factors, factors, count * sizeof *factors);
    rlz_status result = trace.factors.failed ? RLZ_NO_MEMORY : trace_factors(past, factors, count, policy, &trace);
    if (result == RLZ_OK) result = rlz_history_commit(past, &trace, policy->occurrences);
    rlz_buffer_free(&trace.depths);
    rlz_buffer_free(&trace.seeds);
    rlz_buffer_free(&trace.factors);
    return result;
}
