/* Sixteen bytes at a time, in the compiler's portable vectors: SSE2 on x86-64, NEON on ARM. */
#ifndef RLZARC_VECTOR_H
#define RLZARC_VECTOR_H

#include "core/bytes.h"

#define RLZ_VECTOR_SIZE 16

typedef uint8_t rlz_byte_vector __attribute__((vector_size(RLZ_VECTOR_SIZE)));

static inline rlz_byte_vector rlz_vector_load(const uint8_t *from) {
    rlz_byte_vector bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

static inline void rlz_vector_store(uint8_t *to, rlz_byte_vector bytes) { memcpy(to, &bytes, sizeof bytes); }

/* Twice as wide, for loops that need to know only whether all lanes passed a test. */
#define RLZ_WIDE_SIZE 32

typedef int8_t rlz_wide_vector __attribute__((vector_size(RLZ_WIDE_SIZE), aligned(1), may_alias));
typedef uint8_t rlz_wide_bytes __attribute__((vector_size(RLZ_WIDE_SIZE), aligned(1), may_alias));

RLZ_ALWAYS_INLINE bool rlz_wide_any(const rlz_wide_vector *lanes) {
    typedef uint64_t words __attribute__((vector_size(RLZ_WIDE_SIZE)));
    typedef uint64_t pair __attribute__((vector_size(RLZ_VECTOR_SIZE)));
    words all = (words)*lanes;
    pair folded = (pair){all[0], all[1]} | (pair){all[2], all[3]};
    return folded[0] | folded[1];
}

/* The first lane of a comparison that is true, or RLZ_VECTOR_SIZE. */
static inline unsigned rlz_vector_first(rlz_byte_vector lanes) {
#ifdef __SSE2__
    typedef char rlz_char_vector __attribute__((vector_size(RLZ_VECTOR_SIZE)));
    return (unsigned)__builtin_ctz((unsigned)__builtin_ia32_pmovmskb128((rlz_char_vector)lanes) |
                                   1u << RLZ_VECTOR_SIZE);
#else
    uint64_t halves[2];
    memcpy(halves, &lanes, sizeof halves);
    if (halves[0]) return (unsigned)__builtin_ctzll(halves[0]) / 8;
    return halves[1] ? 8 + (unsigned)__builtin_ctzll(halves[1]) / 8 : RLZ_VECTOR_SIZE;
#endif
}

#endif
