/* A hash table from a sample of k-mers, the seeds, to where they occur. */
#ifndef RLZARC_READS_LOOKUP_H
#define RLZARC_READS_LOOKUP_H

#include "core/bases.h"

#define RLZ_SHORTEST_SEED 20
#define RLZ_BUCKET_SLOTS 10
#define RLZ_MOST_OCCURRENCES 4 /* Of one seed; further ones are not kept, so that repeats crowd out nothing. */
#define RLZ_SEED_POSITION_BITS 35
#define RLZ_GREATEST_SPARSITY 3

/* One cache line. A tag is 12 more bits of the hash, whether the seed is turned, and the top of its position. */
typedef struct {
    uint16_t tags[RLZ_BUCKET_SLOTS];
    uint32_t count;
    uint32_t positions[RLZ_BUCKET_SLOTS];
} rlz_bucket;

/* Starts zeroed. */
typedef struct {
    rlz_bucket *buckets;
    uint64_t bucket_count;
    unsigned length;   /* Of a seed. */
    unsigned sparsity; /* About one position in 4 << sparsity starts a seed. */
} rlz_lookup;

/* A k-mer and its reverse complement have the same hash, and one of the two is `turned`. */
typedef struct {
    uint64_t hash;
    uint32_t position;
    bool turned;
} rlz_seed;

typedef struct {
    uint64_t position;
    bool turned;
} rlz_occurrence;

static inline rlz_bucket *rlz_bucket_of(const rlz_lookup *table, uint64_t hash) {
    return table->buckets + ((hash >> 32) * table->bucket_count >> 32);
}

static inline unsigned rlz_tag_check(uint64_t hash) { return hash >> 20 & 0xfff; }

/* Lists the seeds that start from `start` to before `stop`: at most one for every two positions, rounded up.
 *
 * A seed has a purine and then a pyrimidine at its centre, and each step of sparsity puts a condition on the next
 * pair of bases outwards. That picks the same k-mers on both strands, and is tested on a word of bases at once. */
RLZ_ALWAYS_INLINE unsigned rlz_sample_seeds(const rlz_lookup *table, const uint8_t *packed, uint32_t start,
                                            uint32_t stop, rlz_seed *seeds) {
    const unsigned length = table->length, sparsity = table->sparsity, step = 24;
    unsigned count = 0;
    for (uint32_t from = start; from < stop; from += step) {
        uint64_t word = rlz_bases_word(packed, from + length / 2 - 4);
        uint64_t marks = ~(word >> 6) & word >> 8 & RLZ_LOW_BITS & rlz_bases_mask(RLZ_MIN(step, stop - from));
        if (sparsity > 0) marks &= ~(word >> 4 ^ word >> 10);
        if (sparsity > 1) marks &= word >> 2 ^ word >> 12;
        if (sparsity > 2) marks &= word ^ word >> 14;
        for (; marks; marks &= marks - 1) {
            uint32_t position = from + (unsigned)__builtin_ctzll(marks) / 2;
            uint64_t forward = rlz_load_word(packed + position / 4) >> position % 4 * 2 & rlz_bases_mask(length);
            uint64_t backward = rlz_reverse_complement_word(forward) >> (64 - 2 * length);
            uint64_t hash = (RLZ_MIN(forward, backward) + 1) * 0x9e3779b97f4a7c15ull;
            seeds[count++] = (rlz_seed){(hash ^ hash >> 29) * 0xbf58476d1ce4e5b9ull, position, backward < forward};
        }
    }
    return count;
}

static inline void rlz_prefetch_seeds(const rlz_lookup *table, const rlz_seed *seeds, unsigned count) {
    for (unsigned i = 0; i < count; i++) __builtin_prefetch(rlz_bucket_of(table, seeds[i].hash));
}

/* Returns how many. About one look-up in 700 finds another seed's. */
static inline unsigned rlz_find_seed(const rlz_lookup *table, uint64_t hash,
                                     rlz_occurrence found[RLZ_MOST_OCCURRENCES]) {
    const rlz_bucket *bucket = rlz_bucket_of(table, hash);
    const uint64_t lanes = 0x0001000100010001ull, wanted = rlz_tag_check(hash) * lanes;
    unsigned slots = 0, count = 0;
    for (unsigned first = 0; first < RLZ_BUCKET_SLOTS; first += 4) {
        uint64_t difference = (rlz_load_word((const uint8_t *)bucket + 2 * first) >> 4 & 0xfff * lanes) ^ wanted;
        uint64_t equal = (0x1000 * lanes - difference) >> 12 & lanes;
        slots |= (unsigned)(equal * 0x1000200040008000ull >> 60) << first;
    }
    for (slots &= (1u << bucket->count) - 1; slots && count < RLZ_MOST_OCCURRENCES; slots &= slots - 1) {
        unsigned slot = (unsigned)__builtin_ctz(slots), tag = bucket->tags[slot];
        found[count++] = (rlz_occurrence){(uint64_t)(tag & 7) << 32 | bucket->positions[slot], tag >> 3 & 1};
    }
    return count;
}

/* For a seed with fewer than RLZ_MOST_OCCURRENCES. A full bucket loses one of its own. */
static inline void rlz_add_seed(const rlz_lookup *table, rlz_seed seed, uint64_t position) {
    rlz_bucket *bucket = rlz_bucket_of(table, seed.hash);
    unsigned slot = bucket->count == RLZ_BUCKET_SLOTS ? (unsigned)(position % RLZ_BUCKET_SLOTS) : bucket->count++;
    bucket->tags[slot] = (uint16_t)(rlz_tag_check(seed.hash) << 4 | (unsigned)seed.turned << 3 | position >> 32);
    bucket->positions[slot] = (uint32_t)position;
}

/* Replaces the table with an empty one for `bases` bases, of at most `size_limit` bytes. */
rlz_status rlz_lookup_start(rlz_lookup *table, uint64_t bases, size_t size_limit);

void rlz_lookup_free(rlz_lookup *table);

#endif
