/* Factors, and the frames that hold them ("Factor frames" in the spec).
 *
 * A source is a signed coordinate that grows along a copy on either strand: `s` reads base `s` where it is
 * not negative, and else the complement of base `~s`. A diagonal is a source minus the position it fills. */
#ifndef RLZARC_FACTORS_H
#define RLZARC_FACTORS_H

#include "core/bases.h"
#include "core/rans.h"

#define RLZ_MAXIMUM_DEPTH 255
#define RLZ_MAXIMUM_FRAME_BASES (1u << 30)
#define RLZ_MAXIMUM_FRAME_BLOCKS (1u << 14)
#define RLZ_MAXIMUM_BLOCK_FACTORS 1024

typedef struct {
    int64_t source;
    uint32_t length;
    uint16_t is_copy;
    uint16_t change; /* XORed into a copy's first base: a substitution. */
} rlz_factor;

/* The lowest base that a copy reads. */
static inline int64_t rlz_source_start(int64_t source, uint64_t length) {
    return source >= 0 ? source : -source - (int64_t)length;
}

/* Whether a copy reads only bases before `position`. */
static inline bool rlz_source_is_earlier(int64_t source, uint64_t length, int64_t position) {
    if (source > position || source < -position) return false;
    return rlz_source_start(source, length) >= 0 && rlz_source_start(source, length) + (int64_t)length <= position;
}

/* Codes the factors of the bases from `start` on as the payload of one frame. */
rlz_status rlz_factors_encode(const rlz_factor *factors, size_t count, uint64_t start, unsigned block_factors,
                              rlz_buffer *out);

/* A span is a literal run, or a copy with the substitutions that continue it. Offsets count from the frame. */
typedef struct {
    int64_t source; /* For literals, a position in the pool. */
    uint32_t start;
    uint16_t is_copy, first_change;
} rlz_block_span;

/* A last span holds the end of the block. Each change is an offset times 4, plus the bits to flip. */
typedef struct {
    const uint32_t *changes;
    uint32_t span_count;
    rlz_block_span spans[];
} rlz_factor_block;

typedef struct {
    uint32_t start, pool_start, offset;
} rlz_block_entry;

enum {
    RLZ_KIND_CONTEXTS = 13,
    RLZ_LENGTH_CONTEXTS = 15,
    RLZ_FACTOR_TABLES = RLZ_KIND_CONTEXTS + RLZ_LENGTH_CONTEXTS + 7
};

typedef struct {
    const uint8_t *data; /* The blocks, inside the payload. */
    uint64_t start, pool_start;
    uint32_t block_count;
    rlz_block_entry *entries; /* One more than the blocks. */
    rlz_rans_table tables[RLZ_FACTOR_TABLES];
} rlz_factor_frame;

/* The frame points into `payload`. Free its `entries`, after a failure too. */
rlz_status rlz_factor_frame_open(rlz_factor_frame *out, rlz_cursor payload, uint64_t start, uint64_t length,
                                 uint64_t pool_start, uint64_t pool_length);

/* Allocates the block, and tells its size in memory. */
rlz_status rlz_factor_block_decode(const rlz_factor_frame *frame, uint32_t number, rlz_factor_block **out,
                                   size_t *size);

#endif
