/* Finds many patterns at once in packed bases: a few bases of each are a seed in a hash table. */
#ifndef RLZARC_MATCHER_H
#define RLZARC_MATCHER_H

#include "core/bases.h"

#define RLZ_PATTERN_SHAPES 6

/* A pattern has two entries: twice its number, and the next for its reverse complement. Hits sort by both fields. */
typedef struct {
    uint64_t position, entry;
} rlz_pattern_hit;

/* Starts zeroed, but for the first three fields. */
typedef struct {
    const uint8_t *letters; /* Of each entry in turn, as sets of bases: bit 0 for A, and so on. */
    const uint64_t *bounds; /* Of the entries in `letters`. None is empty. */
    size_t entry_count;
    uint64_t longest;
    struct {
        uint64_t first, end;
    } offsets[RLZ_PATTERN_SHAPES]; /* Where the seeds of each shape lie in their entries. */
    rlz_buffer seeds;
    unsigned bucket_bits;
    uint32_t *buckets;
    uint64_t *filter; /* A word for each bucket, so that most misses cost one test. */
} rlz_pattern_matcher;

rlz_status rlz_matcher_open(rlz_pattern_matcher *matcher);
void rlz_matcher_close(rlz_pattern_matcher *matcher);

static inline uint64_t rlz_entry_length(const rlz_pattern_matcher *matcher, uint64_t entry) {
    return matcher->bounds[entry + 1] - matcher->bounds[entry];
}

/* Appends the hits that start from `start` to `end` and stop by `limit`. The first packed base is at `origin`. */
void rlz_matcher_scan(const rlz_pattern_matcher *matcher, const uint8_t *packed, uint64_t origin, uint64_t start,
                      uint64_t end, uint64_t limit, rlz_buffer *hits);

/* The same for text, in which anything but A, C, G, T and U matches nothing. */
rlz_status rlz_matcher_scan_text(const rlz_pattern_matcher *matcher, const uint8_t *text, size_t size, uint64_t origin,
                                 uint64_t end, rlz_buffer *hits);

/* Drops the hits that cross one of the sorted `bounds`. */
void rlz_keep_hits_between(const rlz_pattern_matcher *matcher, const uint64_t *bounds, size_t count, rlz_buffer *hits);

/* Sorts those after the first `skipped` bytes. */
void rlz_sort_hits(rlz_buffer *hits, size_t skipped);

#endif
