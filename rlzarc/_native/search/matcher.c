#include "search/matcher.h"

#include <stdlib.h>

#define MOST_SPELLINGS 256 /* Of the ambiguous letters around an entry's seeds. */

/* With a seed at each of `stride` offsets in a row, only every so many positions need looking up. */
static const struct {
    unsigned length, stride;
} shapes[RLZ_PATTERN_SHAPES] = {{16, 4}, {12, 4}, {8, 4}, {8, 1}, {4, 1}, {1, 1}};

typedef struct {
    uint64_t key, offset;
    uint32_t entry, next; /* Seeds count from 1 in `next` and in the buckets. */
} pattern_seed;

static inline uint64_t seed_key(uint64_t bases, unsigned shape) { return bases | (uint64_t)shape << 32; }

/* The bucket, and then six bits for its word of the filter. */
static inline uint64_t filter_place(uint64_t key, unsigned bucket_bits) {
    return key * 0x9E3779B97F4A7C15ull >> (58 - bucket_bits);
}

/* The start of the window with the fewest spellings, or -1 if all have too many. */
static int64_t plainest_window(const uint8_t *letters, uint64_t length, unsigned width) {
    int64_t best = -1;
    uint64_t fewest = MOST_SPELLINGS + 1;
    for (uint64_t start = 0; start + width <= length && fewest > 1; start++) {
        uint64_t spellings = 1;
        for (unsigned index = 0; index < width; index++) spellings *= __builtin_popcount(letters[start + index] & 15);
        if (spellings < fewest) {
            fewest = spellings;
            best = (int64_t)start;
        }
    }
    return best;
}

static void add_spellings(rlz_buffer *seeds, pattern_seed seed, const uint8_t *letters, unsigned left) {
    if (!left--) {
        rlz_buffer_put(seeds, &seed, sizeof seed);
        return;
    }
    for (uint64_t base = 0, key = seed.key; base < 4; base++) {
        seed.key = key | base << 2 * left;
        if (letters[left] >> base & 1) add_spellings(seeds, seed, letters, left);
    }
}

static void add_entry(rlz_pattern_matcher *matcher, uint32_t entry) {
    const uint8_t *letters = matcher->letters + matcher->bounds[entry];
    uint64_t length = rlz_entry_length(matcher, entry);
    matcher->longest = RLZ_MAX(matcher->longest, length);
    for (unsigned shape = 0; shape < RLZ_PATTERN_SHAPES; shape++) {
        int64_t window = plainest_window(letters, length, shapes[shape].length + shapes[shape].stride - 1);
        if (window < 0) continue;
        uint64_t first = (uint64_t)window, end = first + shapes[shape].stride;
        for (uint64_t offset = first; offset < end; offset++)
            add_spellings(&matcher->seeds, (pattern_seed){seed_key(0, shape), offset, entry, 0}, letters + offset,
                          shapes[shape].length);
        matcher->offsets[shape].first =
            matcher->offsets[shape].end ? RLZ_MIN(matcher->offsets[shape].first, first) : first;
        matcher->offsets[shape].end = RLZ_MAX(matcher->offsets[shape].end, end);
        return;
    }
}

rlz_status rlz_matcher_open(rlz_pattern_matcher *matcher) {
    if (!matcher->entry_count || matcher->entry_count > UINT32_MAX) return RLZ_BAD_ARGUMENT;
    for (uint32_t entry = 0; entry < matcher->entry_count; entry++) {
        if (matcher->bounds[entry] >= matcher->bounds[entry + 1]) return RLZ_BAD_ARGUMENT;
        add_entry(matcher, entry);
    }
    size_t count = matcher->seeds.size / sizeof(pattern_seed);
    if (matcher->seeds.failed || count >= UINT32_MAX) return RLZ_NO_MEMORY;
    matcher->bucket_bits = rlz_top_bit(count | 256) + 1;
    matcher->buckets = calloc(1ull << matcher->bucket_bits, sizeof *matcher->buckets);
    matcher->filter = calloc(1ull << matcher->bucket_bits, sizeof *matcher->filter);
    if (!matcher->buckets || !matcher->filter) return RLZ_NO_MEMORY;
    pattern_seed *seeds = (pattern_seed *)matcher->seeds.data;
    for (size_t number = count; number; number--) {
        uint64_t place = filter_place(seeds[number - 1].key, matcher->bucket_bits);
        matcher->filter[place / 64] |= 1ull << place % 64;
        seeds[number - 1].next = matcher->buckets[place / 64];
        matcher->buckets[place / 64] = (uint32_t)number;
    }
    return RLZ_OK;
}

void rlz_matcher_close(rlz_pattern_matcher *matcher) {
    rlz_buffer_free(&matcher->seeds);
    free(matcher->buckets);
    free(matcher->filter);
}

static int compare_hits(const void *one, const void *other) {
    const rlz_pattern_hit *left = one, *right = other;
    if (left->position != right->position) return left->position < right->position ? -1 : 1;
    return (left->entry > right->entry) - (left->entry < right->entry);
}

void rlz_sort_hits(rlz_buffer *hits, size_t skipped) {
    size_t count = (hits->size - skipped) / sizeof(rlz_pattern_hit), sorted = 1;
    if (count < 2) return;
    rlz_pattern_hit *first = (rlz_pattern_hit *)(hits->data + skipped);
    while (sorted < count && compare_hits(first + sorted - 1, first + sorted) < 0) sorted++;
    if (sorted < count) qsort(first, count, sizeof *first, compare_hits);
}

/* The arguments of a scan, counted from its first packed base. */
typedef struct {
    const rlz_pattern_matcher *matcher;
    const uint8_t *packed;
    uint64_t origin, start, end, limit;
    rlz_buffer *hits;
} scan;

static void try_seeds(const scan *job, uint64_t position, uint64_t key, uint32_t number) {
    const rlz_pattern_matcher *matcher = job->matcher;
    for (const pattern_seed *seed; number; number = seed->next) {
        seed = (const pattern_seed *)matcher->seeds.data + number - 1;
        if (seed->key != key || position < job->start + seed->offset) continue;
        uint64_t start = position - seed->offset, length = rlz_entry_length(matcher, seed->entry), agreed = 0;
        if (start >= job->end || start + length > job->limit) continue;
        const uint8_t *letters = matcher->letters + matcher->bounds[seed->entry];
        while (agreed < length && letters[agreed] >> rlz_base_at(job->packed, start + agreed) & 1) agreed++;
        if (agreed == length)
            rlz_buffer_put(job->hits, &(rlz_pattern_hit){job->origin + start, seed->entry}, sizeof(rlz_pattern_hit));
    }
}

RLZ_ALWAYS_INLINE void scan_shape(const scan *job, unsigned shape) {
    const rlz_pattern_matcher *matcher = job->matcher;
    if (!matcher->offsets[shape].end) return;
    const uint64_t *filter = matcher->filter, stride = shapes[shape].stride,
                   mask = rlz_bases_mask(shapes[shape].length);
    const uint8_t *packed = job->packed;
    unsigned bucket_bits = matcher->bucket_bits;
    uint64_t first = job->start + matcher->offsets[shape].first;
    uint64_t end = RLZ_MIN(job->end + matcher->offsets[shape].end - 1, job->limit);
    for (uint64_t step = (first + stride - 1) / stride, last = (end + stride - 1) / stride; step < last; step++) {
        uint64_t position = step * stride;
        uint64_t key = seed_key(rlz_load_word(packed + position / 4) >> position % 4 * 2 & mask, shape);
        uint64_t place = filter_place(key, bucket_bits);
        if (filter[place / 64] >> place % 64 & 1) try_seeds(job, position, key, matcher->buckets[place / 64]);
    }
}

void rlz_matcher_scan(const rlz_pattern_matcher *matcher, const uint8_t *packed, uint64_t origin, uint64_t start,
                      uint64_t end, uint64_t limit, rlz_buffer *hits) {
    scan job = {matcher, packed, origin, start - origin, end - origin, limit - origin, hits};
    size_t earlier = hits->size;
#pragma GCC unroll 8
    for (unsigned shape = 0; shape < RLZ_PATTERN_SHAPES; shape++) scan_shape(&job, shape);
    rlz_sort_hits(hits, earlier);
}

rlz_status rlz_matcher_scan_text(const rlz_pattern_matcher *matcher, const uint8_t *text, size_t size, uint64_t origin,
                                 uint64_t end, rlz_buffer *hits) {
    static const uint8_t codes[256] = {
        ['A'] = 4, ['C'] = 5, ['G'] = 6, ['T'] = 7, ['U'] = 7, ['a'] = 4, ['c'] = 5, ['g'] = 6, ['t'] = 7, ['u'] = 7};
    uint8_t *packed = calloc(rlz_packed_size(size) + RLZ_PACKED_SLACK, 1);
    if (!packed) return RLZ_NO_MEMORY;
    for (size_t start = 0, stop; start < size && origin + start < end; start = stop + 1) {
        for (stop = start; stop < size && codes[text[stop]]; stop++)
            packed[stop / 4] |= (uint8_t)((codes[text[stop]] & 3) << stop % 4 * 2);
        if (stop > start)
            rlz_matcher_scan(matcher, packed, origin, origin + start, RLZ_MIN(origin + stop, end), origin + stop, hits);
    }
    free(packed);
    return rlz_buffer_status(hits);
}

void rlz_keep_hits_between(const rlz_pattern_matcher *matcher, const uint64_t *bounds, size_t count, rlz_buffer *hits) {
    rlz_pattern_hit *listed = (rlz_pattern_hit *)hits->data;
    size_t kept = 0, next = 0;
    for (size_t index = 0; index < hits->size / sizeof *listed; index++) {
        rlz_pattern_hit hit = listed[index];
        while (next < count && bounds[next] <= hit.position) next++;
        if (next == count || hit.position + rlz_entry_length(matcher, hit.entry) <= bounds[next]) listed[kept++] = hit;
    }
    hits->size = kept * sizeof *listed;
}
