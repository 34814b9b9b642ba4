/* Comparing the history with itself along a diagonal. */
#ifndef RLZARC_COMPARE_H
#define RLZARC_COMPARE_H

#include "rlz/history.h"

#define RLZ_STRIDE 256
#define RLZ_PREFETCH_BYTES 384

/* Marks the mismatches among the 32 bases from `position` on. */
static inline uint64_t rlz_mismatches(const rlz_history *past, int64_t position, int64_t diagonal) {
    return rlz_differing_bases(rlz_history_word(past, position), rlz_history_word(past, position + diagonal));
}

/* The differences of four words from their source, from base `first` at `from` on, in the source's order. */
RLZ_ALWAYS_INLINE void rlz_quad_differences(const uint8_t *to, const uint8_t *from, unsigned first, bool reversed,
                                            rlz_word_quad *out) {
    rlz_word_quad here = *(const rlz_word_quad *)to;
    if (reversed) {
        here = (rlz_word_quad){__builtin_bswap64(rlz_load_word(to + 24)), __builtin_bswap64(rlz_load_word(to + 16)),
                               __builtin_bswap64(rlz_load_word(to + 8)), __builtin_bswap64(rlz_load_word(to))};
        here = (here >> 4 & 0x0f0f0f0f0f0f0f0full) | (here & 0x0f0f0f0f0f0f0f0full) << 4;
        here = ~((here >> 2 & 0x3333333333333333ull) | (here & 0x3333333333333333ull) << 2);
    }
    rlz_bases_quad(from, first, out);
    *out ^= here;
}

RLZ_ALWAYS_INLINE int64_t rlz_matching_on_strand(const rlz_history *past, int64_t position, int64_t most,
                                                 int64_t diagonal, int heading, bool reversed) {
    if (heading < 0) position -= RLZ_QUAD_BASES;
    uint64_t offset = (uint64_t)(rlz_source_start(position + diagonal, RLZ_QUAD_BASES) - RLZ_ORIGIN);
    int source_heading = reversed ? -heading : heading;
    const uint8_t *from = past->packed + offset / 4, *to = past->packed + (uint64_t)(position - RLZ_ORIGIN) / 4;
    const rlz_word_quad bits = source_heading > 0 ? (rlz_word_quad){1, 2, 4, 8} : (rlz_word_quad){8, 4, 2, 1};
    int64_t done = 0;
    for (; done + RLZ_STRIDE <= most; done += RLZ_STRIDE) {
        __builtin_prefetch((const void *)((intptr_t)from + source_heading * RLZ_PREFETCH_BYTES));
        /* A bit for each word that differs, since which one cannot be predicted. */
        rlz_word_quad marks = {0}, differing;
        for (unsigned quad = 0; quad < RLZ_STRIDE / RLZ_QUAD_BASES; quad++) {
            rlz_quad_differences(to, from, offset % 4, reversed, &differing);
            marks |= (rlz_word_quad)(differing != 0) & bits << 4 * quad;
            to += heading * (int)sizeof marks;
            from += source_heading * (int)sizeof marks;
        }
        uint64_t words = rlz_fold_quad(&marks);
        if (words) return done + 32 * __builtin_ctzll(words);
    }
    return done;
}

/* How many bases match in whole words, up or down from `position` as `heading` is 1 or -1. It looks only at the whole
 * strides within `most` bases. `position` is a multiple of 4. */
RLZ_ALWAYS_INLINE int64_t rlz_matching_bases(const rlz_history *past, int64_t position, int64_t most, int64_t diagonal,
                                             int heading) {
    if (most < RLZ_STRIDE) return 0;
    return position + diagonal - (heading < 0) >= 0
               ? rlz_matching_on_strand(past, position, most, diagonal, heading, false)
               : rlz_matching_on_strand(past, position, most, diagonal, heading, true);
}

/* The first position from `start` to `end` where a diagonal mismatches, or `end`. */
static inline int64_t rlz_first_mismatch(const rlz_history *past, int64_t start, int64_t end, int64_t diagonal) {
    for (unsigned words = 0; start < end; start += 32, words++) {
        if (words == 1) {
            start &= ~3;
            start += rlz_matching_bases(past, start, end - start, diagonal, 1);
            if (start == end) break;
        }
        uint64_t differing = rlz_history_word(past, start) ^ rlz_history_word(past, start + diagonal);
        if (differing) return RLZ_MIN(end, start + __builtin_ctzll(differing) / 2);
    }
    return end;
}

/* Goes back from `end` towards `start` over words that match. The three bases from `end` on have to match. */
static inline int64_t rlz_skip_matches_back(const rlz_history *past, int64_t start, int64_t end, int64_t diagonal) {
    int64_t position = (end + 3) & ~3;
    return RLZ_MIN(position - rlz_matching_bases(past, position, position - start, diagonal, -1), end);
}

#endif
