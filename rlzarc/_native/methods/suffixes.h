/* The longest match of a string in a reference, from the reference's suffix array.
 *
 * Symbols are bytes: 0 parts the reference and is never in a target, 1 to 4 are the bases, the rest are any others. */
#ifndef RLZARC_SUFFIXES_H
#define RLZARC_SUFFIXES_H

#include "core/bytes.h"

typedef struct {
    const uint8_t *text;
    const int32_t *suffixes;
    int64_t length;
    unsigned prefix_length;
    uint32_t *buckets; /* For each prefix of bases, its first suffix: this saves most steps of a binary search. */
} rlz_suffix_index;

typedef struct {
    int64_t start, length, source; /* A source of RLZ_NO_SOURCE marks literals. */
} rlz_phrase;

#define RLZ_NO_SOURCE (-1)

/* The caller has set the first three fields. */
rlz_status rlz_suffix_index_open(rlz_suffix_index *index);
void rlz_suffix_index_close(rlz_suffix_index *index);

/* Of equally long matches, this gives the one that sorts next to the target, and of two such the lower. */
rlz_phrase rlz_longest_match(const rlz_suffix_index *index, const uint8_t *target, int64_t start, int64_t end);

static inline int64_t rlz_common_prefix(const uint8_t *one, const uint8_t *other, int64_t limit) {
    int64_t length = 0;
    for (; length + 8 <= limit; length += 8) {
        uint64_t difference = rlz_load_word(one + length) ^ rlz_load_word(other + length);
        if (difference) return length + __builtin_ctzll(difference) / 8;
    }
    while (length < limit && one[length] == other[length]) length++;
    return length;
}

#endif
