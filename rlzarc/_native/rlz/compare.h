/* Comparing the history with itself along a diagonal. */
#ifndef RLZARC_COMPARE_H
#define RLZARC_COMPARE_H

#include "rlz/history.h"

#define RLZ_STRIDE 128
#define RLZ_PREFETCH_BYTES 384

typedef uint64_t rlz_stride __attribute__((vector_size(RLZ_STRIDE / 4), aligned(1), may_alias));

/* Marks the mismatches among the 32 bases from `position` on. */
static inline uint64_t rlz_mismatches(const rlz_history *past, int64_t position, int64_t diagonal) {
    return rlz_differing_bases(rlz_history_word(past, position), rlz_history_word(past, position + diagonal));
}

/* Whether a stride of bases matches. `position` is a multiple of 4, and `heading` is 1 or -1: the way in which the
 * caller is going. */
RLZ_ALWAYS_INLINE bool rlz_stride_matches(const rlz_history *past, int64_t position, int64_t diagonal, int heading) {
    int64_t source = position + diagonal;
    uint64_t offset = (uint64_t)(rlz_source_start(source, RLZ_STRIDE) - RLZ_ORIGIN);
    const uint8_t *from = past->packed + offset / 4, *to = past->packed + (uint64_t)(position - RLZ_ORIGIN) / 4;
    __builtin_prefetch((const void *)((intptr_t)from + (source >= 0 ? heading : -heading) * RLZ_PREFETCH_BYTES));
    unsigned shift = offset % 4 * 2;
    rlz_stride there = *(const rlz_stride *)from >> shift | *(const rlz_stride *)(from + 1) << (8 - shift), differing;
    if (source >= 0) {
        differing = there ^ *(const rlz_stride *)to;
    } else {
        rlz_stride here = {__builtin_bswap64(rlz_load_word(to + 24)), __builtin_bswap64(rlz_load_word(to + 16)),
                           __builtin_bswap64(rlz_load_word(to + 8)), __builtin_bswap64(rlz_load_word(to))};
        here = (here >> 4 & 0x0f0f0f0f0f0f0f0full) | (here & 0x0f0f0f0f0f0f0f0full) << 4;
        here = (here >> 2 & 0x3333333333333333ull) | (here & 0x3333333333333333ull) << 2;
        differing = there ^ ~here;
    }
    rlz_word_pair folded = (rlz_word_pair){differing[0], differing[1]} | (rlz_word_pair){differing[2], differing[3]};
    return !(folded[0] | folded[1]);
}

/* The first position from `start` to `end` where a diagonal mismatches, or `end`. */
static inline int64_t rlz_first_mismatch(const rlz_history *past, int64_t start, int64_t end, int64_t diagonal) {
    for (unsigned words = 0; start < end; start += 32, words++) {
        if (words == 2) {
            for (start &= ~3; start + RLZ_STRIDE <= end && rlz_stride_matches(past, start, diagonal, 1);)
                start += RLZ_STRIDE;
            if (start == end) break;
        }
        uint64_t differing = rlz_history_word(past, start) ^ rlz_history_word(past, start + diagonal);
        if (differing) return RLZ_MIN(end, start + __builtin_ctzll(differing) / 2);
    }
    return end;
}

/* Goes back from `end` towards `start` over whole strides that match. The three bases from `end` on have to match. */
static inline int64_t rlz_skip_matches_back(const rlz_history *past, int64_t start, int64_t end, int64_t diagonal) {
    int64_t position = (end + 3) & ~3;
    while (position - RLZ_STRIDE >= start && rlz_stride_matches(past, position - RLZ_STRIDE, diagonal, -1))
        position -= RLZ_STRIDE;
    return RLZ_MIN(position, end);
}

#endif
