/* Sampled k-mers, the same on both strands, and a hash table of where each was seen last. */
#ifndef RLZARC_SEEDS_H
#define RLZARC_SEEDS_H

#include "core/bases.h"

#define RLZ_SEED_BUCKET_SIZE 8
#define RLZ_PLACE_BITS 37
#define RLZ_PLACE_MASK ((1ull << RLZ_PLACE_BITS) - 1)
#define RLZ_SMALLEST_TABLE_BITS 13
#define RLZ_LARGEST_TABLE_BITS 28

typedef struct {
    uint64_t hash, place; /* A place is twice the position, plus 1 on the reverse strand. */
} rlz_kmer_seed;

typedef struct {
    unsigned length;      /* At most 28. */
    unsigned sparsity;    /* One k-mer in 2 to this power is a seed. Sparser seeds are a subset of denser. */
    unsigned occurrences; /* How many places a table keeps of one seed. */
} rlz_seed_policy;

/* Lists the seeds that start from `from` to `to` in `packed`, whose first base is at `origin`. */
static inline size_t rlz_seeds_scan(const uint8_t *packed, int64_t origin, int64_t from, int64_t to,
                                    const rlz_seed_policy *policy, rlz_kmer_seed *out) {
    uint64_t mask = rlz_bases_mask(policy->length), threshold = ~0ull >> policy->sparsity;
    unsigned spare = 64 - 2 * policy->length;
    size_t count = 0;
    while (from < to) {
        uint64_t forward = rlz_bases_word(packed, (uint64_t)(from - origin)),
                 reverse = rlz_reverse_complement_word(forward);
        for (int64_t stop = RLZ_MIN(to, from + 33 - policy->length); from < stop;
             from++, forward >>= 2, reverse <<= 2) {
            uint64_t one = forward & mask, other = reverse >> spare;
            uint64_t hash = (RLZ_MIN(one, other) + 1) * 0x9e3779b97f4a7c15ull;
            out[count] = (rlz_kmer_seed){hash, 2 * (uint64_t)from + (other < one)};
            count += hash <= threshold;
        }
    }
    for (rlz_kmer_seed *next = out; next < out + count; next++)
        next->hash = (next->hash ^ next->hash >> 31) * 0xd6e8feb86659fd93ull;
    return count;
}

/* A bucket is one cache line, newest first. An entry is a place under the hash bits that follow those
 * of the smallest table: they reject other seeds, and say where the entry goes when the table doubles. */
typedef struct {
    uint64_t *entries;
    unsigned bits, most_bits;
    uint64_t count;
} rlz_seed_table;

static inline uint64_t *rlz_seed_bucket(const rlz_seed_table *table, uint64_t hash) {
    return table->entries + (hash >> (64 - table->bits)) * RLZ_SEED_BUCKET_SIZE;
}

static inline uint64_t rlz_seed_check(uint64_t hash) { return hash << RLZ_SMALLEST_TABLE_BITS & ~RLZ_PLACE_MASK; }

typedef rlz_word_quad rlz_half_bucket;

/* A bit for each slot of a bucket that has these check bits, and above those, a bit for each that is empty.
 * How many there are is beyond prediction, so it does without branches. */
RLZ_ALWAYS_INLINE unsigned rlz_seed_slots(const uint64_t *bucket, uint64_t check) {
    const rlz_half_bucket bits = {1, 2, 4, 8}, *halves = (const rlz_half_bucket *)bucket;
    rlz_half_bucket found = {0};
    for (unsigned half = 0; half < 2; half++)
        found |= ((rlz_half_bucket)((halves[half] & ~RLZ_PLACE_MASK) == check) & bits << 4 * half) |
                 ((rlz_half_bucket)(halves[half] == 0) & bits << (RLZ_SEED_BUCKET_SIZE + 4 * half));
    return (unsigned)rlz_fold_quad(&found);
}

/* It takes the place of an empty slot, of the seed's own oldest place, or else of the bucket's oldest. */
RLZ_ALWAYS_INLINE void rlz_seed_insert(rlz_seed_table *table, rlz_kmer_seed added, unsigned occurrences) {
    typedef int64_t numbers __attribute__((vector_size(32)));
    uint64_t *bucket = rlz_seed_bucket(table, added.hash), check = rlz_seed_check(added.hash);
    unsigned slots = rlz_seed_slots(bucket, check), empty = slots >> RLZ_SEED_BUCKET_SIZE, own = (uint8_t)slots;
    while (--occurrences) own &= own - 1;
    int64_t last = __builtin_ctz(own | empty | 1u << (RLZ_SEED_BUCKET_SIZE - 1));
    table->count += empty >> last & 1;
    rlz_half_bucket *halves = (rlz_half_bucket *)bucket, front = {check | added.place, bucket[0], bucket[1], bucket[2]};
    rlz_half_bucket stays = (rlz_half_bucket)((numbers){4, 5, 6, 7} > last);
    halves[1] = (halves[1] & stays) | (*(rlz_half_bucket *)(bucket + 3) & ~stays);
    stays = (rlz_half_bucket)((numbers){0, 1, 2, 3} > last);
    halves[0] = (halves[0] & stays) | (front & ~stays);
}

rlz_status rlz_seed_table_open(rlz_seed_table *table, unsigned most_bits);
void rlz_seed_table_close(rlz_seed_table *table);
rlz_status rlz_seed_table_add(rlz_seed_table *table, const rlz_kmer_seed *seeds, size_t count, unsigned occurrences);

#endif
