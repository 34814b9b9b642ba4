/* Seeds for a mismatch that follows a fair run of matches. Unlike a sampled k-mer, such a seed always exists, and every
 * genome that meets the variant finds the same one. */
#ifndef RLZARC_VARIANTS_H
#define RLZARC_VARIANTS_H

#include "rlz/history.h"

#define RLZ_VARIANT_GAP 24
#define RLZ_LONE_VARIANT_GAP 256
#define RLZ_VARIANT_FLANK 16
#define RLZ_VARIANT_REACH 33 /* How far either way its bases are read. */
#define RLZ_WIDE_REACH 257

/* The k-mers across a variant add little to its own seed, so only the slow levels take them too. */
static inline bool rlz_wants_kmers(const rlz_seed_policy *policy, bool is_variant) {
    return !is_variant || policy->sparsity < 4;
}

static inline uint64_t rlz_mix(uint64_t hash, uint64_t word) {
    return (hash ^ hash >> 29 ^ word) * 0xd6e8feb86659fd93ull;
}

/* The seed of the base at a source, between its flanks. It is placed as a k-mer of `length` around it would be. */
static inline rlz_kmer_seed rlz_variant_seed(const rlz_history *past, int64_t source, unsigned length) {
    if (rlz_history_word(past, source) & 2) source = ~source; /* The strand on which it is A or C. */
    uint64_t after = rlz_history_word(past, source) & rlz_bases_mask(RLZ_VARIANT_FLANK);
    uint64_t flanks = rlz_history_word(past, ~source + 1) << 2 * RLZ_VARIANT_FLANK | after;
    bool reversed = source < 0;
    int64_t position = rlz_source_start(source, 1) - (length - reversed) / 2;
    return (rlz_kmer_seed){rlz_mix(rlz_mix(0, flanks), 0), 2 * (uint64_t)position + reversed};
}

/* In a satellite the same variant arises in many units, so one in four also has a seed with wide flanks. */
static inline bool rlz_has_wide_seed(rlz_kmer_seed variant) { return (variant.hash >> 20) % 4 == 0; }

static inline rlz_kmer_seed rlz_wide_seed(const rlz_history *past, int64_t position, rlz_kmer_seed variant) {
    int64_t source = variant.place & 1 ? ~position : position;
    for (int64_t offset = 1; offset < RLZ_WIDE_REACH; offset += 32)
        variant.hash = rlz_mix(rlz_mix(variant.hash, rlz_history_word(past, source + offset)),
                               rlz_history_word(past, ~source + offset));
    return variant;
}

#endif
