#include "rlz/sketch.h"

#define SCAN_STEP 1024

status sketch_hashes(const uint8_t *packed, uint64_t count, const seed_policy *policy, buffer *hashes) {
    if (!policy->length || policy->length > 28 || policy->sparsity > 63) return STATUS_BAD_ARGUMENT;
    kmer_seed seeds[SCAN_STEP];
    int64_t end = (int64_t)count - policy->length + 1;
    for (int64_t from = 0; from < end; from += SCAN_STEP) {
        size_t found = seeds_scan(packed, 0, from, MIN(end, from + SCAN_STEP), policy, seeds);
        for (size_t index = 0; index < found; index++) buffer_put(hashes, &seeds[index].hash, sizeof(uint64_t));
    }
    return buffer_status(hashes);
}
