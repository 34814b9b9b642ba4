#include "reads/lookup.h"

#define SEEDS_IN_A_BUCKET 6

static size_t wanted_size(uint64_t bases, unsigned sparsity) {
    return (bases >> (2 + sparsity)) / SEEDS_IN_A_BUCKET * sizeof(rlz_bucket);
}

rlz_status rlz_lookup_start(rlz_lookup *table, uint64_t bases, size_t size_limit) {
    rlz_lookup_free(table);
    /* Short seeds find noisy and short matches. In a large genome too many of them are repeats. */
    table->length = RLZ_SHORTEST_SEED + 4 * (bases > 1 << 24) + 4 * (bases > 1 << 29);
    table->sparsity = (bases > 1 << 25) + (bases > 1 << 29);
    while (table->sparsity < RLZ_GREATEST_SPARSITY && wanted_size(bases, table->sparsity) * 3 / 4 > size_limit)
        table->sparsity++;
    uint64_t count = RLZ_MIN(wanted_size(bases, table->sparsity), size_limit) / sizeof(rlz_bucket) + 1;
    if (!(table->buckets = rlz_large_allocate(count * sizeof(rlz_bucket)))) return RLZ_NO_MEMORY;
    table->bucket_count = count;
    return RLZ_OK;
}

void rlz_lookup_free(rlz_lookup *table) {
    rlz_large_free(table->buckets, table->bucket_count * sizeof(rlz_bucket));
    *table = (rlz_lookup){0};
}
