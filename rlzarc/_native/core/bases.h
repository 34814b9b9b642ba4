/* Two-bit bases: A 0, C 1, G 2, T 3, four to a byte, the first in the lowest bits.
 *
 * Packed arrays are read and written a word at a time, so each needs RLZ_PACKED_SLACK bytes after its end. */
#ifndef RLZARC_BASES_H
#define RLZARC_BASES_H

#include "core/bytes.h"

#define RLZ_PACKED_SLACK 32
#define RLZ_LOW_BITS 0x5555555555555555ull

static inline size_t rlz_packed_size(uint64_t count) { return (size_t)((count + 3) / 4); }

static inline unsigned rlz_base_at(const uint8_t *packed, uint64_t position) {
    return packed[position / 4] >> position % 4 * 2 & 3;
}

/* The 32 bases from `position` on. */
static inline uint64_t rlz_bases_word(const uint8_t *packed, uint64_t position) {
    const uint8_t *from = packed + position / 4;
    unsigned shift = position % 4 * 2;
    return rlz_load_word(from) >> shift | (uint64_t)from[8] << 1 << (63 - shift);
}

typedef uint64_t rlz_word_pair __attribute__((vector_size(16), aligned(1), may_alias));

#define RLZ_QUAD_BASES 128

typedef uint64_t rlz_word_quad __attribute__((vector_size(RLZ_QUAD_BASES / 4), aligned(1), may_alias));

/* The 128 bases from one of those in the byte at `from`. Without AVX, a function cannot return so many. */
RLZ_ALWAYS_INLINE void rlz_bases_quad(const uint8_t *from, unsigned first, rlz_word_quad *out) {
    *out = *(const rlz_word_quad *)from >> 2 * first | *(const rlz_word_quad *)(from + 1) << (8 - 2 * first);
}

/* The OR of the four words. */
RLZ_ALWAYS_INLINE uint64_t rlz_fold_quad(const rlz_word_quad *words) {
    rlz_word_pair folded = (rlz_word_pair){(*words)[0], (*words)[1]} | (rlz_word_pair){(*words)[2], (*words)[3]};
    return folded[0] | folded[1];
}

/* Selects the first `count` bases of a word, 1 to 32. */
static inline uint64_t rlz_bases_mask(unsigned count) { return ~0ull >> (64 - 2 * count); }

static inline uint64_t rlz_reverse_complement_word(uint64_t word) {
    word = __builtin_bswap64(~word);
    word = (word >> 4 & 0x0f0f0f0f0f0f0f0full) | (word & 0x0f0f0f0f0f0f0f0full) << 4;
    return (word >> 2 & 0x3333333333333333ull) | (word & 0x3333333333333333ull) << 2;
}

/* The low bit of each base is set where two words differ. */
static inline uint64_t rlz_differing_bases(uint64_t one, uint64_t other) {
    uint64_t bits = one ^ other;
    return (bits | bits >> 1) & RLZ_LOW_BITS;
}

/* Counts the bits of a `rlz_differing_bases` result; baseline x86-64 has no instruction for it. */
static inline unsigned rlz_count_differing(uint64_t marks) {
    marks = (marks + (marks >> 2)) & 0x3333333333333333ull;
    marks = (marks + (marks >> 4)) & 0x0f0f0f0f0f0f0f0full;
    return (unsigned)(marks * 0x0101010101010101ull >> 56);
}

/* Both copies write only the bytes that hold the target bases, and keep the other bases in them. */
void rlz_bases_copy(uint8_t *to, uint64_t target, const uint8_t *from, uint64_t source, uint64_t count);
void rlz_bases_copy_reversed(uint8_t *to, uint64_t target, const uint8_t *from, uint64_t source, uint64_t count);

/* Where a decoder gets bases from: `read` packs `count` of them, from `start` on, at the front of `packed`. */
typedef struct {
    rlz_status (*read)(void *owner, uint64_t start, uint64_t count, uint8_t *packed);
    void *owner;
    uint64_t length;
    void (*prefetch)(void *owner, uint64_t position); /* Of a base that exists and is wanted soon; or NULL. */
} rlz_base_source;

#endif
