/* Sketches: a sample of a sequence's k-mers, for telling how alike two sequences are. */
#ifndef RLZARC_SKETCH_H
#define RLZARC_SKETCH_H

#include "rlz/seeds.h"

/* Appends the hash of each seed, as uint64_t. */
rlz_status rlz_sketch_hashes(const uint8_t *packed, uint64_t count, const rlz_seed_policy *policy, rlz_buffer *hashes);

#endif
