#include "rlz/seeds.h"

#define PREFETCH_DISTANCE 16

static size_t table_size(unsigned bits) { return RLZ_SEED_BUCKET_SIZE * sizeof(uint64_t) << bits; }

rlz_status rlz_seed_table_open(rlz_seed_table *table, unsigned most_bits) {
    *table = (rlz_seed_table){rlz_large_allocate(table_size(RLZ_SMALLEST_TABLE_BITS)), RLZ_SMALLEST_TABLE_BITS,
                              RLZ_MIN(most_bits, RLZ_LARGEST_TABLE_BITS), 0};
    return table->entries ? RLZ_OK : RLZ_NO_MEMORY;
}

void rlz_seed_table_close(rlz_seed_table *table) {
    rlz_large_free(table->entries, table_size(table->bits));
    table->entries = NULL;
}

/* In place and from the back, so that a bucket is read before its two heirs overwrite anything needed. */
static rlz_status double_table(rlz_seed_table *table) {
    uint64_t *entries = rlz_large_grow(table->entries, table_size(table->bits), table_size(table->bits + 1));
    if (!entries) return RLZ_NO_MEMORY;
    unsigned next_bit = 63 - (table->bits - RLZ_SMALLEST_TABLE_BITS);
    for (size_t bucket = (size_t)1 << table->bits; bucket--;) {
        uint64_t heirs[2][RLZ_SEED_BUCKET_SIZE] = {{0}};
        unsigned filled[2] = {0, 0};
        for (unsigned slot = 0; slot < RLZ_SEED_BUCKET_SIZE; slot++) {
            uint64_t entry = entries[bucket * RLZ_SEED_BUCKET_SIZE + slot], side = entry >> next_bit & 1;
            heirs[side][filled[side]++] = entry;
        }
        memcpy(entries + 2 * bucket * RLZ_SEED_BUCKET_SIZE, heirs, sizeof heirs);
    }
    table->entries = entries;
    table->bits++;
    return RLZ_OK;
}

RLZ_MULTIVERSIONED rlz_status rlz_seed_table_add(rlz_seed_table *table, const rlz_kmer_seed *seeds, size_t count,
                                                 unsigned occurrences) {
    while (table->bits < table->most_bits && table->count > (uint64_t)RLZ_SEED_BUCKET_SIZE * 3 / 4 << table->bits)
        RLZ_TRY(double_table(table));
    for (size_t index = 0; index < count; index++) {
        if (index + PREFETCH_DISTANCE < count)
            __builtin_prefetch(rlz_seed_bucket(table, seeds[index + PREFETCH_DISTANCE].hash), 1);
        rlz_seed_insert(table, seeds[index], occurrences);
    }
    return RLZ_OK;
}
