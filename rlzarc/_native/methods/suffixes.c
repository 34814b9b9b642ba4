#include "methods/suffixes.h"

#define LONGEST_PREFIX 13

static size_t buckets_size(const rlz_suffix_index *index) {
    return ((1ull << 2 * index->prefix_length) + 1) * sizeof *index->buckets;
}

/* A string's bucket, from its first symbol and the bucket of the rest. Buckets rise as the strings do. */
static inline uint32_t prepend(uint8_t symbol, uint32_t rest, unsigned prefix_length) {
    if (symbol == 0) return 0;
    if (symbol > 4) return (1u << 2 * prefix_length) - 1;
    return (uint32_t)(symbol - 1) << 2 * (prefix_length - 1) | rest >> 2;
}

rlz_status rlz_suffix_index_open(rlz_suffix_index *index) {
    if (index->length > INT32_MAX) return RLZ_BAD_ARGUMENT;
    index->prefix_length = RLZ_MIN(rlz_top_bit((uint64_t)index->length + 4) / 2, LONGEST_PREFIX);
    if (!(index->buckets = rlz_large_allocate(buckets_size(index)))) return RLZ_NO_MEMORY;
    uint32_t bucket = 0;
    for (int64_t position = index->length; position--;) {
        bucket = prepend(index->text[position], bucket, index->prefix_length);
        index->buckets[bucket + 1]++;
    }
    for (bucket = 0; bucket < 1u << 2 * index->prefix_length; bucket++)
        index->buckets[bucket + 1] += index->buckets[bucket];
    return RLZ_OK;
}

void rlz_suffix_index_close(rlz_suffix_index *index) {
    rlz_large_free(index->buckets, buckets_size(index));
    index->buckets = NULL;
}

/* How far a suffix agrees with the target, given that it does for `known` symbols. */
static inline int64_t agreement(const rlz_suffix_index *index, int64_t rank, const uint8_t *target, int64_t length,
                                int64_t known) {
    int64_t source = index->suffixes[rank];
    return known + rlz_common_prefix(index->text + source + known, target + known,
                                     RLZ_MIN(length, index->length - source) - known);
}

rlz_phrase rlz_longest_match(const rlz_suffix_index *index, const uint8_t *target, int64_t start, int64_t end) {
    int64_t length = end - start;
    uint32_t bucket = 0;
    target += start;
    for (int64_t offset = RLZ_MIN(length, index->prefix_length); offset--;)
        bucket = prepend(target[offset], bucket, index->prefix_length);

    /* The target sorts between the suffixes `below` and `above`. Their agreements are -1 until known. */
    int64_t below = (int64_t)index->buckets[bucket] - 1, above = index->buckets[bucket + 1], lower = -1, upper = -1;
    for (int64_t rank = RLZ_MAX(below, 0); rank <= RLZ_MIN(above, index->length - 1) && above - below <= 8; rank++)
        __builtin_prefetch(index->text + index->suffixes[rank]);
    while (above - below > 1) {
        int64_t middle = (below + above) / 2,
                agreed = agreement(index, middle, target, length, RLZ_MAX(RLZ_MIN(lower, upper), 0));
        int64_t next = index->suffixes[middle] + agreed;
        if (agreed < length && (next == index->length || index->text[next] < target[agreed])) {
            below = middle;
            lower = agreed;
        } else {
            above = middle;
            upper = agreed;
        }
    }
    if (lower < 0 && below >= 0) lower = agreement(index, below, target, length, 0);
    if (upper < 0 && above < index->length) upper = agreement(index, above, target, length, 0);
    if (RLZ_MAX(lower, upper) <= 0) return (rlz_phrase){start, 0, RLZ_NO_SOURCE};
    return (rlz_phrase){start, RLZ_MAX(lower, upper), index->suffixes[lower >= upper ? below : above]};
}
