/* The state and the contexts that the factor encoder and decoder share. */
#ifndef RLZARC_FACTOR_MODEL_H
#define RLZARC_FACTOR_MODEL_H

#include "rlz/factors.h"

#define RECENT_DIAGONALS 16

/* Kinds 1 to 3 are substitutions, each with its number as the change. */
enum {
    KIND_LITERALS = 0,
    KIND_FORWARD = 4,
    KIND_REVERSE,
    KIND_RESUME,
    KIND_RECENT,
    KINDS = KIND_RECENT + RECENT_DIAGONALS
};

enum {
    TABLE_KIND = 0,
    TABLE_LENGTH = KIND_CONTEXTS,
    TABLE_DISTANCE = TABLE_LENGTH + LENGTH_CONTEXTS,
    TABLE_SHIFT,
    TABLE_SHIFT_AFTER_LITERALS,
    TABLE_SHIFT_OLDER,
    TABLE_BLOCK_BASES,
    TABLE_BLOCK_LITERALS,
    TABLE_BLOCK_SIZE,
};

/* Starts zeroed with each block. */
typedef struct {
    int64_t diagonals[RECENT_DIAGONALS];
    unsigned diagonal_count, last_kind;
    uint32_t last_length;
    unsigned pace; /* A running mean of the copies' magnitudes, in eighths: how divergent this stretch is. */
} factor_model;

static inline bool is_substitution(unsigned kind) { return kind >= 1 && kind <= 3; }

/* A length modulo 3 rides with the kind, because substitutions in genes keep to one codon position. */
static inline unsigned kind_table(const factor_model *model) {
    if (model->last_kind == KIND_LITERALS) return TABLE_KIND;
    unsigned size = (model->last_length >= 9) + (model->last_length >= 48) + (model->last_length >= 384);
    return TABLE_KIND + 1 + 3 * size + (is_substitution(model->last_kind) ? model->last_length % 3 == 0 : 2);
}

static inline unsigned length_table(const factor_model *model, unsigned kind, unsigned remainder) {
    if (kind == KIND_LITERALS) return TABLE_LENGTH;
    if (!is_substitution(kind)) return TABLE_LENGTH + 1 + (kind > KIND_REVERSE);
    unsigned pace = model->pace;
    unsigned level = (pace >= 20) + (pace >= 28) + (pace >= 36) + (pace >= 44) + (pace >= 60);
    return TABLE_LENGTH + 3 + 2 * level + (remainder == 0);
}

static inline unsigned shift_table(const factor_model *model, unsigned rank) {
    return rank ? TABLE_SHIFT_OLDER : model->last_kind == KIND_LITERALS ? TABLE_SHIFT_AFTER_LITERALS : TABLE_SHIFT;
}

/* Moves past a factor. The diagonal of a jump goes first, in place of the one it was coded against. */
static inline void model_update(factor_model *model, unsigned kind, uint32_t length, int64_t diagonal) {
    if (kind >= KIND_FORWARD) {
        unsigned rank = kind >= KIND_RECENT ? kind - KIND_RECENT : 0;
        if (kind <= KIND_REVERSE) {
            rank = MIN(model->diagonal_count, RECENT_DIAGONALS - 1);
            model->diagonal_count = rank + 1;
        }
        for (; rank; rank--) model->diagonals[rank] = model->diagonals[rank - 1];
        model->diagonals[0] = diagonal;
    }
    if (kind != KIND_LITERALS) {
        unsigned magnitude = 8 * top_bit((uint64_t)length + 1);
        model->pace =
            kind == KIND_FORWARD || kind == KIND_REVERSE ? (magnitude + 40) / 2 : (3 * model->pace + magnitude) / 4;
    }
    model->last_kind = kind;
    model->last_length = length;
}

#endif
