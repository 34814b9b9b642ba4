#include "reads/index.h"

#define LEAST_PLANNED_BASES (1 << 16)
#define POSITIONS_AT_ONCE 2048
#define SEEDS_AHEAD 32

typedef struct {
    uint64_t hash;
    uint64_t place; /* Twice the position, plus one if the seed is turned. */
} listed_seed;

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

RLZ_MULTIVERSIONED rlz_status rlz_index_sample(const rlz_reference_index *index, uint64_t first, uint64_t stop,
                                               rlz_buffer *lists, unsigned parts) {
    if (first < index->first || stop > index->stop || !parts || parts > RLZ_MOST_INDEX_PARTS) return RLZ_BAD_ARGUMENT;
    const rlz_lookup table = index->seeds;
    const uint64_t scale = first < stop ? ((uint64_t)parts << 32) / table.bucket_count : 0;
    for (uint64_t from = first; from < stop; from += POSITIONS_AT_ONCE) {
        rlz_seed seeds[POSITIONS_AT_ONCE / 2];
        uint32_t skip = from % 4, size = (uint32_t)RLZ_MIN(stop - from, POSITIONS_AT_ONCE);
        unsigned count = rlz_sample_seeds(&table, index->packed.data + from / 4, skip, skip + size, seeds);
        for (const rlz_seed *seed = seeds; seed < seeds + count; seed++) {
            listed_seed listed = {seed->hash, 2 * (from - skip + seed->position) + seed->turned};
            uint64_t bucket = (uint64_t)(rlz_bucket_of(&table, seed->hash) - table.buckets);
            rlz_buffer_put(&lists[bucket * scale >> 32], &listed, sizeof listed);
        }
    }
    for (unsigned part = 0; part < parts; part++) RLZ_TRY(rlz_buffer_status(&lists[part]));
    return RLZ_OK;
}

RLZ_MULTIVERSIONED void rlz_index_insert(const rlz_reference_index *index, const rlz_buffer *list) {
    const rlz_lookup table = index->seeds;
    const listed_seed *seeds = (const listed_seed *)list->data;
    for (size_t i = 0, count = list->size / sizeof *seeds; i < count; i++) {
        if (i + SEEDS_AHEAD < count) __builtin_prefetch(rlz_bucket_of(&table, seeds[i + SEEDS_AHEAD].hash), 1);
        rlz_occurrence found[RLZ_MOST_OCCURRENCES];
        if (rlz_find_seed(&table, seeds[i].hash, found) < RLZ_MOST_OCCURRENCES)
            rlz_add_seed(&table, (rlz_seed){.hash = seeds[i].hash, .turned = seeds[i].place % 2}, seeds[i].place / 2);
    }
}

void rlz_index_free(rlz_reference_index *index) {
    rlz_lookup_free(&index->seeds);
    rlz_large_free(index->packed.data, index->packed.capacity);
}
