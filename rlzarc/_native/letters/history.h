/* The letters that a writer remembers, with the seeds by which it finds them again. */
#ifndef RLZARC_LETTERS_HISTORY_H
#define RLZARC_LETTERS_HISTORY_H

#include "letters/frame.h"

#define RLZ_LETTER_GRANULE 16
#define RLZ_LETTER_SLACK 64 /* So much may be read before and after the letters. */
#define RLZ_BUCKET_SEEDS 4
#define RLZ_LETTER_CHUNK (1u << 17)

/* A position is kept modulo 2^32. A stale one is harmless, as the letters are compared. */
typedef struct {
    uint32_t hash, position;
} rlz_letter_seed;

typedef struct {
    unsigned seed_length; /* At most 8. */
    unsigned sparsity;    /* One seed in 2^sparsity is used. */
    unsigned depth;       /* Letters this deep are not sought out as sources. */

    uint64_t origin, committed, end; /* It holds the letters from `origin`; those before `committed` are parsed. */
    uint8_t *memory, *depths;        /* The second is a bound for each granule. */
    size_t capacity;
    rlz_letter_seed *seeds; /* In each bucket, the latest first. */
    unsigned bucket_bits;
} rlz_letter_history;

/* What a parse makes. Starts zeroed. */
typedef struct {
    uint64_t start, end;
    rlz_buffer factors, literals, depths, seeds;
} rlz_letter_chunk;

static inline const uint8_t *rlz_letters_at(const rlz_letter_history *history, uint64_t position) {
    return history->memory + RLZ_LETTER_SLACK + (position - history->origin);
}

static inline uint32_t rlz_letter_hash(const rlz_letter_history *history, const uint8_t *letters) {
    return (uint32_t)((rlz_load_word(letters) << (64 - 8 * history->seed_length) >> 7) * 0x9e3779b97f4a7c15ull >> 32);
}

static inline bool rlz_is_letter_seed(const rlz_letter_history *history, uint32_t hash) {
    return !(hash & ((1u << history->sparsity) - 1));
}

static inline rlz_letter_seed *rlz_letter_bucket(const rlz_letter_history *history, uint32_t hash) {
    return history->seeds + (size_t)RLZ_BUCKET_SEEDS * (hash >> (32 - history->bucket_bits));
}

void rlz_letter_history_close(rlz_letter_history *history);

/* None of these four may run beside anything else. An origin is a multiple of RLZ_LETTER_GRANULE. */
rlz_status rlz_letter_history_append(rlz_letter_history *history, const uint8_t *letters, size_t count);
rlz_status rlz_letter_history_forget(rlz_letter_history *history, uint64_t origin);
rlz_status rlz_letter_history_size_table(rlz_letter_history *history, unsigned bucket_bits);
rlz_status rlz_letter_history_commit(rlz_letter_history *history, const rlz_letter_chunk *chunk);

/* Files a chunk's seeds in one share of the table. The shares may be filled side by side, and their number does not
 * change the result. */
void rlz_letter_history_index(rlz_letter_history *history, const rlz_letter_chunk *chunk, unsigned share,
                              unsigned shares);

/* Parses up to RLZ_LETTER_CHUNK letters into copies of committed letters and of its own. Many may run at once. */
rlz_status rlz_letter_parse(const rlz_letter_history *history, uint64_t start, uint64_t end, rlz_letter_chunk *chunk);

/* Lists the seeds that a chunk's factors show to be new. */
rlz_status rlz_letter_chunk_find_seeds(const rlz_letter_history *history, rlz_letter_chunk *chunk);
void rlz_letter_chunk_close(rlz_letter_chunk *chunk);

/* Raises the bounds on the depth of the granules that some factors cover. `depths` starts at letter 0. */
rlz_status rlz_letter_add_depths(uint8_t *depths, size_t size, const rlz_letter_factor *factors, size_t count,
                                 uint64_t start);

#endif
