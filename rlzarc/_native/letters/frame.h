/* Letter frames ("Letter frames" in the spec): protein and other verbatim residues, as literals and copies. */
#ifndef RLZARC_LETTERS_FRAME_H
#define RLZARC_LETTERS_FRAME_H

#include "core/rans.h"

#define RLZ_LETTER_FRAME_LIMIT (1u << 30)
#define RLZ_LETTER_BLOCK_LIMIT (1u << 14)
#define RLZ_LETTER_BLOCK_WEIGHT (1u << 14) /* The most literals and factors in a block, together. */
#define RLZ_LETTER_DEPTH_LIMIT 255
#define RLZ_FIRST_LETTER '!'
#define RLZ_LETTER_COUNT ('~' - '!' + 1)
#define RLZ_LETTER_BITS 7

/* A substitution continues the copy before it, with another first letter. In memory every copy is a RLZ_FAR_COPY. */
enum { RLZ_LITERAL_LETTERS, RLZ_SUBSTITUTION, RLZ_FAR_COPY, RLZ_NEAR_COPY };

typedef struct {
    uint64_t source;
    uint32_t length;
    uint8_t kind;
    uint8_t replaced, letter; /* Of a substitution, for the encoder. */
    uint8_t rank;             /* The same, from the decoder. */
} rlz_letter_factor;

#define RLZ_RECENT_DISTANCES 8
#define RLZ_PACE_LEVELS 8

enum {
    RLZ_LETTER_KIND_MODELS = 0, /* After literals, then by pace. */
    RLZ_LETTER_LENGTH_MODELS = RLZ_LETTER_KIND_MODELS + 1 + RLZ_PACE_LEVELS,
    RLZ_LETTER_DISTANCE_MODEL = RLZ_LETTER_LENGTH_MODELS + RLZ_PACE_LEVELS + 3,
    RLZ_LETTER_SHIFT_MODELS,
    RLZ_LETTER_RANK_MODELS = RLZ_LETTER_SHIFT_MODELS + 2,
    RLZ_LETTER_LITERAL_MODEL = RLZ_LETTER_RANK_MODELS + 2,
    RLZ_LETTER_BLOCK_LENGTH_MODEL,
    RLZ_LETTER_BLOCK_SIZE_MODEL,
    RLZ_LETTER_MODELS
};

/* What the factors of a block so far say of the next. Starts zeroed. */
typedef struct {
    uint64_t distances[RLZ_RECENT_DISTANCES];
    unsigned distance_count, pace;
    bool in_copy;
} rlz_letter_context;

static inline unsigned rlz_pace_level(const rlz_letter_context *context) {
    return RLZ_MIN(context->pace / 48, RLZ_PACE_LEVELS - 1);
}

static inline unsigned rlz_letter_kind_model(const rlz_letter_context *context) {
    return RLZ_LETTER_KIND_MODELS + (context->in_copy ? 1 + rlz_pace_level(context) : 0);
}

static inline unsigned rlz_letter_length_model(const rlz_letter_context *context, unsigned kind) {
    unsigned other = kind == RLZ_LITERAL_LETTERS ? 0 : kind == RLZ_FAR_COPY ? 1 : 2;
    return RLZ_LETTER_LENGTH_MODELS + (kind == RLZ_SUBSTITUTION ? rlz_pace_level(context) : RLZ_PACE_LEVELS + other);
}

static inline unsigned rlz_letter_rank_model(const rlz_letter_context *context) {
    return RLZ_LETTER_RANK_MODELS + (rlz_pace_level(context) >= 3);
}

static inline unsigned rlz_letter_shift_model(unsigned kind) {
    return RLZ_LETTER_SHIFT_MODELS + (kind > RLZ_NEAR_COPY);
}

/* `kind` is as coded: a near copy's says which recent distance it replaces. */
static inline void rlz_letter_context_add(rlz_letter_context *context, unsigned kind, uint64_t distance,
                                          uint64_t length) {
    context->in_copy = kind != RLZ_LITERAL_LETTERS;
    if (!context->in_copy) return;
    unsigned magnitude = 64 * rlz_top_bit(length | 1);
    context->pace = kind == RLZ_FAR_COPY ? (magnitude + 128) / 2 : (5 * context->pace + magnitude) / 6;
    if (kind == RLZ_SUBSTITUTION) return;
    if (kind == RLZ_FAR_COPY) context->distance_count += context->distance_count < RLZ_RECENT_DISTANCES;
    for (unsigned index = kind == RLZ_FAR_COPY ? context->distance_count - 1 : kind - RLZ_NEAR_COPY; index; index--)
        context->distances[index] = context->distances[index - 1];
    context->distances[0] = distance;
}

/* `literals` are those of all the factors. A block ends once its factors and literals take about `block_size` bytes. */
rlz_status rlz_letter_frame_encode(const rlz_letter_factor *factors, size_t count, const uint8_t *literals,
                                   uint64_t start, unsigned block_size, rlz_buffer *out);

typedef struct {
    uint32_t start, offset; /* In the frame's letters and in its payload. */
} rlz_letter_block;

/* It points into the payload that it was opened on. */
typedef struct {
    uint64_t start, count;
    const uint8_t *payload;
    size_t block_count;
    rlz_letter_block *blocks; /* And one for the end. */
    rlz_rans_table models[RLZ_LETTER_MODELS];
    uint8_t substitutes[RLZ_LETTER_COUNT][RLZ_LETTER_COUNT]; /* By letter and rank; 0 where there is none. */
} rlz_letter_frame;

/* Close it after a failure too. */
rlz_status rlz_letter_frame_open(rlz_letter_frame *frame, const uint8_t *payload, size_t size, uint64_t start,
                                 uint64_t count);
void rlz_letter_frame_close(rlz_letter_frame *frame);

/* Appends the factors of the letters from `start`, cut to fit, until `end` or the end of the block if that is sooner;
 * `reached` says which. Literals are written to `letters`, which stands for `start`, unless it is NULL. */
rlz_status rlz_letter_frame_decode(const rlz_letter_frame *frame, uint64_t start, uint64_t end, rlz_buffer *factors,
                                   uint8_t *letters, uint64_t *reached);

#endif
