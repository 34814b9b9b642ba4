/* Sixteen bytes at a time, in the compiler's portable vectors: SSE2 on x86-64, NEON on ARM. */
#ifndef RLZARC_VECTOR_H
#define RLZARC_VECTOR_H

#include "core/bytes.h"

#define VECTOR_SIZE 16

typedef uint8_t byte_vector __attribute__((vector_size(VECTOR_SIZE)));

static inline byte_vector vector_load(const uint8_t *from) {
    byte_vector bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

static inline void vector_store(uint8_t *to, byte_vector bytes) { memcpy(to, &bytes, sizeof bytes); }

/* The first lane of a comparison that is true, or VECTOR_SIZE. */
static inline unsigned vector_first(byte_vector lanes) {
#ifdef __SSE2__
    typedef char char_vector __attribute__((vector_size(VECTOR_SIZE)));
    return (unsigned)__builtin_ctz((unsigned)__builtin_ia32_pmovmskb128((char_vector)lanes) | 1u << VECTOR_SIZE);
#else
    uint64_t halves[2];
    memcpy(halves, &lanes, sizeof halves);
    if (halves[0]) return (unsigned)__builtin_ctzll(halves[0]) / 8;
    return halves[1] ? 8 + (unsigned)__builtin_ctzll(halves[1]) / 8 : VECTOR_SIZE;
#endif
}

#endif
