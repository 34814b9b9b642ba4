/* Sampled k-mers, the same on both strands, and a hash table of where each was seen last. */
#ifndef RLZARC_SEEDS_H
#define RLZARC_SEEDS_H

#include "core/bases.h"

#define SEED_BUCKET_SIZE 8
#define PLACE_BITS 37
#define PLACE_MASK ((1ull << PLACE_BITS) - 1)
#define SMALLEST_TABLE_BITS 13
#define LARGEST_TABLE_BITS 28

typedef struct {
    uint64_t hash, place; /* A place is twice the position, plus 1 on the reverse strand. */
} kmer_seed;

typedef struct {
    unsigned length;      /* At most 28. */
    unsigned sparsity;    /* One k-mer in 2 to this power is a seed. Sparser seeds are a subset of denser. */
    unsigned occurrences; /* How many places a table keeps of one seed. */
} seed_policy;

/* Lists the seeds that start from `from` to `to` in `packed`, whose first base is at `origin`. */
static inline size_t seeds_scan(const uint8_t *packed, int64_t origin, int64_t from, int64_t to,
                                const seed_policy *policy, kmer_seed *out) {
    uint64_t mask = bases_mask(policy->length), threshold = ~0ull >> policy->sparsity;
    unsigned spare = 64 - 2 * policy->length;
    size_t count = 0;
    while (from < to) {
        uint64_t forward = bases_word(packed, (uint64_t)(from - origin)), reverse = reverse_complement_word(forward);
        for (int64_t stop = MIN(to, from + 33 - policy->length); from < stop; from++, forward >>= 2, reverse <<= 2) {
            uint64_t one = forward & mask, other = reverse >> spare;
            uint64_t hash = (MIN(one, other) + 1) * 0x9e3779b97f4a7c15ull;
            out[count] = (kmer_seed){hash, 2 * (uint64_t)from + (other < one)};
            count += hash <= threshold;
        }
    }
    for (kmer_seed *next = out; next < out + count; next++)
        next->hash = (next->hash ^ next->hash >> 31) * 0xd6e8feb86659fd93ull;
    return count;
}

/* A bucket is one cache line, newest first. An entry is a place under the hash bits that follow those
 * of the smallest table: they reject other seeds, and say where the entry goes when the table doubles. */
typedef struct {
    uint64_t *entries;
    unsigned bits, most_bits;
    uint64_t count;
} seed_table;

static inline uint64_t *seed_bucket(const seed_table *table, uint64_t hash) {
    return table->entries + (hash >> (64 - table->bits)) * SEED_BUCKET_SIZE;
}

static inline uint64_t seed_check(uint64_t hash) { return hash << SMALLEST_TABLE_BITS & ~PLACE_MASK; }

static inline void seed_insert(seed_table *table, kmer_seed added, unsigned occurrences) {
    uint64_t *bucket = seed_bucket(table, added.hash), check = seed_check(added.hash);
    uint64_t carried = check | (added.place & PLACE_MASK);
    for (unsigned slot = 0; slot < SEED_BUCKET_SIZE; slot++) {
        uint64_t older = bucket[slot];
        bucket[slot] = carried;
        table->count += !older;
        if (!older || ((older & ~PLACE_MASK) == check && !--occurrences)) break;
        carried = older;
    }
}

status seed_table_open(seed_table *table, unsigned most_bits);
void seed_table_close(seed_table *table);
status seed_table_add(seed_table *table, const kmer_seed *seeds, size_t count, unsigned occurrences);

#endif
