/* The state and the contexts that the factor encoder and decoder share. */
#ifndef RLZARC_FACTOR_MODEL_H
#define RLZARC_FACTOR_MODEL_H

#include "rlz/factors.h"

#define RLZ_RECENT_DIAGONALS 16

/* Kinds 1 to 3 are substitutions, each with its number as the change. */
enum {
    RLZ_KIND_LITERALS = 0,
    RLZ_KIND_FORWARD = 4,
    RLZ_KIND_REVERSE,
    RLZ_KIND_RESUME,
    RLZ_KIND_RECENT,
};

enum {
    RLZ_TABLE_KIND = 0,
    RLZ_TABLE_LENGTH = RLZ_KIND_CONTEXTS,
    RLZ_TABLE_DISTANCE = RLZ_TABLE_LENGTH + RLZ_LENGTH_CONTEXTS,
    RLZ_TABLE_SHIFT,
    RLZ_TABLE_SHIFT_AFTER_LITERALS,
    RLZ_TABLE_SHIFT_OLDER,
    RLZ_TABLE_BLOCK_BASES,
    RLZ_TABLE_BLOCK_LITERALS,
    RLZ_TABLE_BLOCK_SIZE,
};

/* Starts zeroed with each block. */
typedef struct {
    int64_t diagonals[RLZ_RECENT_DIAGONALS];
    unsigned diagonal_count, last_kind;
    uint32_t last_length;
    unsigned pace; /* A running mean of the copies' magnitudes, in eighths: how divergent this stretch is. */
} rlz_factor_model;

static inline bool rlz_is_substitution(unsigned kind) { return kind >= 1 && kind <= 3; }

/* A length modulo 3 rides with the kind, because substitutions in genes keep to one codon position. */
static inline unsigned rlz_kind_table(const rlz_factor_model *model) {
    if (model->last_kind == RLZ_KIND_LITERALS) return RLZ_TABLE_KIND;
    unsigned size = (model->last_length >= 9) + (model->last_length >= 48) + (model->last_length >= 384);
    return RLZ_TABLE_KIND + 1 + 3 * size + (rlz_is_substitution(model->last_kind) ? model->last_length % 3 == 0 : 2);
}

static inline unsigned rlz_length_table(const rlz_factor_model *model, unsigned kind, unsigned remainder) {
    if (kind == RLZ_KIND_LITERALS) return RLZ_TABLE_LENGTH;
    if (!rlz_is_substitution(kind)) return RLZ_TABLE_LENGTH + 1 + (kind > RLZ_KIND_REVERSE);
    unsigned pace = model->pace;
    unsigned level = (pace >= 20) + (pace >= 28) + (pace >= 36) + (pace >= 44) + (pace >= 60);
    return RLZ_TABLE_LENGTH + 3 + 2 * level + (remainder == 0);
}

static inline unsigned rlz_shift_table(const rlz_factor_model *model, unsigned rank) {
    return rank                                    ? RLZ_TABLE_SHIFT_OLDER
           : model->last_kind == RLZ_KIND_LITERALS ? RLZ_TABLE_SHIFT_AFTER_LITERALS
                                                   : RLZ_TABLE_SHIFT;
}

/* Moves past a factor. The diagonal of a jump goes first, in place of the one it was coded against. */
static inline void rlz_model_update(rlz_factor_model *model, unsigned kind, uint32_t length, int64_t diagonal) {
    if (kind >= RLZ_KIND_FORWARD) {
        unsigned rank = kind >= RLZ_KIND_RECENT ? kind - RLZ_KIND_RECENT : 0;
        if (kind <= RLZ_KIND_REVERSE) {
            rank = RLZ_MIN(model->diagonal_count, RLZ_RECENT_DIAGONALS - 1);
            model->diagonal_count = rank + 1;
        }
        for (; rank; rank--) model->diagonals[rank] = model->diagonals[rank - 1];
        model->diagonals[0] = diagonal;
    }
    if (kind != RLZ_KIND_LITERALS) {
        unsigned magnitude = 8 * rlz_top_bit((uint64_t)length + 1);
        model->pace = kind == RLZ_KIND_FORWARD || kind == RLZ_KIND_REVERSE ? (magnitude + 40) / 2
                                                                           : (3 * model->pace + magnitude) / 4;
    }
    model->last_kind = kind;
    model->last_length = length;
}

#endif
