/* The encoder's copy of the reference, with a hash table of a sample of its k-mers. */
#ifndef RLZARC_READS_INDEX_H
#define RLZARC_READS_INDEX_H

#include "core/bases.h"

#define RLZ_SEED_LENGTH 20
#define RLZ_BUCKET_SIZE 4
#define RLZ_MAXIMUM_INDEXED_BASES (UINT32_MAX - 64ull)

/* Starts zeroed but for `table_limit`. Any number of threads may read it while none appends. */
typedef struct {
    size_t table_limit; /* In bytes. */
    uint64_t origin;    /* Where the copy starts in the archive's reference. */
    uint64_t length, indexed;
    rlz_buffer packed;
    /* A slot is 0, or a position plus 1 below some more bits of the hash, which spare a look at the bases. */
    uint32_t *slots;
    unsigned bucket_bits, position_bits;
    uint32_t sample_mask;
} rlz_reference_index;

/* The same for a k-mer and its reverse complement. */
static inline uint64_t rlz_seed_hash(uint64_t forward, uint64_t backward) {
    uint64_t hash = (RLZ_MIN(forward, backward) + 1) * 0x9e3779b97f4a7c15ull;
    return (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9ull;
}

static inline bool rlz_is_sampled(const rlz_reference_index *index, uint64_t hash) {
    return !(hash >> 24 & index->sample_mask);
}

static inline uint32_t *rlz_bucket_of(const rlz_reference_index *index, uint64_t hash) {
    return index->slots + RLZ_BUCKET_SIZE * (hash >> (64 - index->bucket_bits));
}

static inline uint32_t rlz_slot_check(const rlz_reference_index *index, uint64_t hash) {
    return (uint32_t)(hash >> 8 << index->position_bits);
}

static inline uint64_t rlz_seed_at(const uint8_t *packed, uint64_t position) {
    return rlz_bases_word(packed, position) & rlz_bases_mask(RLZ_SEED_LENGTH);
}

static inline uint64_t rlz_reverse_seed(uint64_t seed) {
    return rlz_reverse_complement_word(seed) >> (64 - 2 * RLZ_SEED_LENGTH);
}

typedef struct {
    uint64_t hash;
    uint32_t position;
} rlz_seed;

/* Lists the sampled k-mers that start from `start` to before `stop`, and prefetches their buckets. */
unsigned rlz_sample_seeds(const rlz_reference_index *index, const uint8_t *packed, uint64_t start, uint64_t stop,
                          rlz_seed *seeds);

rlz_status rlz_index_append(rlz_reference_index *index, const uint8_t *packed, uint64_t count);

/* Brings the table up to date with what was appended. */
rlz_status rlz_index_update(rlz_reference_index *index);

void rlz_index_free(rlz_reference_index *index);

#endif
