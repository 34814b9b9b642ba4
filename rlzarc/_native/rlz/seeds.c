#include "rlz/seeds.h"

#define PREFETCH_DISTANCE 16

static size_t table_size(unsigned bits) { return SEED_BUCKET_SIZE * sizeof(uint64_t) << bits; }

status seed_table_open(seed_table *table, unsigned most_bits) {
    *table = (seed_table){large_allocate(table_size(SMALLEST_TABLE_BITS)), SMALLEST_TABLE_BITS,
                          MIN(most_bits, LARGEST_TABLE_BITS), 0};
    return table->entries ? STATUS_OK : STATUS_NO_MEMORY;
}

void seed_table_close(seed_table *table) {
    large_free(table->entries, table_size(table->bits));
    table->entries = NULL;
}

/* In place and from the back, so that a bucket is read before its two heirs overwrite anything needed. */
static status double_table(seed_table *table) {
    uint64_t *entries = large_grow(table->entries, table_size(table->bits), table_size(table->bits + 1));
    if (!entries) return STATUS_NO_MEMORY;
    unsigned next_bit = 63 - (table->bits - SMALLEST_TABLE_BITS);
    for (size_t bucket = (size_t)1 << table->bits; bucket--;) {
        uint64_t heirs[2][SEED_BUCKET_SIZE] = {{0}};
        unsigned filled[2] = {0, 0};
        for (unsigned slot = 0; slot < SEED_BUCKET_SIZE; slot++) {
            uint64_t entry = entries[bucket * SEED_BUCKET_SIZE + slot], side = entry >> next_bit & 1;
            heirs[side][filled[side]++] = entry;
        }
        memcpy(entries + 2 * bucket * SEED_BUCKET_SIZE, heirs, sizeof heirs);
    }
    table->entries = entries;
    table->bits++;
    return STATUS_OK;
}

status seed_table_add(seed_table *table, const kmer_seed *seeds, size_t count, unsigned occurrences) {
    while (table->bits < table->most_bits && table->count > (uint64_t)SEED_BUCKET_SIZE * 3 / 4 << table->bits)
        TRY(double_table(table));
    for (size_t index = 0; index < count; index++) {
        if (index + PREFETCH_DISTANCE < count)
            __builtin_prefetch(seed_bucket(table, seeds[index + PREFETCH_DISTANCE].hash), 1);
        seed_insert(table, seeds[index], occurrences);
    }
    return STATUS_OK;
}
