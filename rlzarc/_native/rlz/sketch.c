#include "rlz/sketch.h"

#define SCAN_STEP 1024

rlz_status rlz_sketch_hashes(const uint8_t *packed, uint64_t count, const rlz_seed_policy *policy, rlz_buffer *hashes) {
    if (!policy->length || policy->length > 28 || policy->sparsity > 63) return RLZ_BAD_ARGUMENT;
    rlz_kmer_seed seeds[SCAN_STEP];
    int64_t end = (int64_t)count - policy->length + 1;
    for (int64_t from = 0; from < end; from += SCAN_STEP) {
        size_t found = rlz_seeds_scan(packed, 0, from, RLZ_MIN(end, from + SCAN_STEP), policy, seeds);
        for (size_t index = 0; index < found; index++) rlz_buffer_put(hashes, &seeds[index].hash, sizeof(uint64_t));
    }
    return rlz_buffer_status(hashes);
}
