#include "reads/index.h"

#define LEAST_PLANNED_BASES (1 << 16)
#define POSITIONS_AT_ONCE 2048

rlz_status rlz_index_append(rlz_reference_index *index, const uint8_t *packed, uint64_t start, uint64_t count) {
    if (count > RLZ_MAXIMUM_INDEXED_BASES - index->length) return RLZ_BAD_ARGUMENT;
    rlz_buffer *copy = &index->packed;
    size_t size = rlz_packed_size(index->length + count);
    if (size + RLZ_PACKED_SLACK > copy->capacity) {
        size_t capacity = size + size / 4 + 4096;
        uint8_t *data = rlz_large_grow(copy->data, copy->capacity, capacity);
        if (!data) return RLZ_NO_MEMORY;
        *copy = (rlz_buffer){.data = data, .capacity = capacity};
    }
    rlz_bases_copy(copy->data, index->length, packed, start, count);
    copy->size = size;
    index->length += count;
    return RLZ_OK;
}

rlz_status rlz_index_prepare(rlz_reference_index *index) {
    index->first = index->stop;
    if (index->length < RLZ_SHORTEST_SEED) return RLZ_OK;
    if (index->length > index->planned) {
        /* A backbone that has grown once is likely to grow again. */
        uint64_t planned = RLZ_MAX(index->length + index->length / (index->planned ? 2 : 16), LEAST_PLANNED_BASES);
        planned = index->expected >= index->length ? RLZ_MAX(index->expected, LEAST_PLANNED_BASES) : planned;
        index->first = index->stop = index->planned = 0;
        RLZ_TRY(rlz_lookup_start(&index->seeds, planned, index->table_limit));
        index->planned = planned;
    }
    index->stop = index->length - index->seeds.length + 1;
    return RLZ_OK;
}

RLZ_MULTIVERSIONED void rlz_index_fill(const rlz_reference_index *index, unsigned part, unsigned parts) {
    const rlz_lookup table = index->seeds;
    const uint64_t lowest = table.bucket_count * part / parts, range = table.bucket_count * (part + 1) / parts - lowest;
    for (uint64_t from = index->first; from < index->stop; from += POSITIONS_AT_ONCE) {
        rlz_seed seeds[POSITIONS_AT_ONCE / 2];
        uint32_t skip = from % 4, size = (uint32_t)RLZ_MIN(index->stop - from, POSITIONS_AT_ONCE), own = 0;
        unsigned count = rlz_sample_seeds(&table, index->packed.data + from / 4, skip, skip + size, seeds);
        for (unsigned i = 0; i < count; i++) {
            seeds[own] = seeds[i];
            own += (uint64_t)(rlz_bucket_of(&table, seeds[i].hash) - table.buckets) - lowest < range;
        }
        rlz_prefetch_seeds(&table, seeds, own);
        for (unsigned i = 0; i < own; i++) {
            rlz_occurrence found[RLZ_MOST_OCCURRENCES];
            if (rlz_find_seed(&table, seeds[i].hash, found) < RLZ_MOST_OCCURRENCES)
                rlz_add_seed(&table, seeds[i], from - skip + seeds[i].position);
        }
    }
}

rlz_status rlz_index_update(rlz_reference_index *index) {
    RLZ_TRY(rlz_index_prepare(index));
    rlz_index_fill(index, 0, 1);
    return RLZ_OK;
}

void rlz_index_free(rlz_reference_index *index) {
    rlz_lookup_free(&index->seeds);
    rlz_large_free(index->packed.data, index->packed.capacity);
}
