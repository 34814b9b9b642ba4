#include "text/name_table.h"

#include <stdlib.h>

rlz_status rlz_name_table_open(rlz_name_table *out, const uint64_t *hashes, size_t count) {
    *out = (rlz_name_table){0};
    if (count > INT32_MAX) return RLZ_BAD_ARGUMENT;
    size_t buckets = (size_t)1 << rlz_top_bit(count | 1);
    uint32_t mask = out->mask = (uint32_t)buckets - 1, *starts = out->starts = calloc(buckets + 1, sizeof *starts);
    out->entries = malloc((count + 1) * sizeof *out->entries);
    if (!starts || !out->entries) {
        rlz_name_table_close(out);
        return RLZ_NO_MEMORY;
    }
    for (size_t number = 0; number < count; number++) starts[hashes[number] & mask]++;
    for (size_t bucket = 0; bucket < buckets; bucket++) starts[bucket + 1] += starts[bucket];
    for (uint32_t number = (uint32_t)count; number--;)
        out->entries[--starts[hashes[number] & mask]] = (rlz_name_entry){(uint32_t)(hashes[number] >> 32), number};
    return RLZ_OK;
}

void rlz_name_table_close(rlz_name_table *table) {
    free(table->starts);
    free(table->entries);
    *table = (rlz_name_table){0};
}

int64_t rlz_name_table_next(const rlz_name_table *table, uint64_t hash, uint64_t first) {
    uint32_t low = table->starts[hash & table->mask], end = table->starts[(hash & table->mask) + 1];
    for (uint32_t high = end; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (table->entries[middle].number < first)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < end; low++)
        if (table->entries[low].tag == hash >> 32) return table->entries[low].number;
    return -1;
}
