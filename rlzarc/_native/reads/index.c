#include "reads/index.h"

#define LEAST_POSITION_BITS 16
#define DENSEST_SAMPLE_BITS 2
#define SEEDS_AT_ONCE 256

static size_t table_size(unsigned bucket_bits) { return RLZ_BUCKET_SIZE * sizeof(uint32_t) << bucket_bits; }

unsigned rlz_sample_seeds(const rlz_reference_index *index, const uint8_t *packed, uint64_t start, uint64_t stop,
                          rlz_seed *seeds) {
    unsigned count = 0;
    uint64_t backward = rlz_reverse_seed(rlz_seed_at(packed, start)) >> 2;
    for (uint64_t position = start; position < stop; position++) {
        uint64_t forward = rlz_load_word(packed + position / 4) >> position % 4 * 2 & rlz_bases_mask(RLZ_SEED_LENGTH);
        backward = (backward << 2 | (3 - (forward >> (2 * RLZ_SEED_LENGTH - 2)))) & rlz_bases_mask(RLZ_SEED_LENGTH);
        seeds[count] = (rlz_seed){rlz_seed_hash(forward, backward), (uint32_t)position};
        count += rlz_is_sampled(index, seeds[count].hash);
    }
    for (unsigned i = 0; i < count; i++) __builtin_prefetch(rlz_bucket_of(index, seeds[i].hash));
    return count;
}

rlz_status rlz_index_append(rlz_reference_index *index, const uint8_t *packed, uint64_t count) {
    if (count > RLZ_MAXIMUM_INDEXED_BASES - index->length) return RLZ_BAD_ARGUMENT;
    size_t extra = rlz_packed_size(index->length + count) - index->packed.size;
    uint8_t *end = rlz_buffer_reserve(&index->packed, extra + RLZ_PACKED_SLACK);
    if (!end) return RLZ_NO_MEMORY;
    memset(end, 0, extra + RLZ_PACKED_SLACK);
    rlz_bases_copy(index->packed.data, index->length, packed, 0, count);
    index->packed.size += extra;
    index->length += count;
    return RLZ_OK;
}

/* Makes an empty table for as many bases as the next power of two, sampled as densely as memory allows. */
static rlz_status start_table(rlz_reference_index *index) {
    rlz_large_free(index->slots, table_size(index->bucket_bits));
    index->position_bits = RLZ_MAX(rlz_top_bit(index->length) + 1, LEAST_POSITION_BITS);
    unsigned sample_bits = DENSEST_SAMPLE_BITS;
    index->bucket_bits = index->position_bits - sample_bits - 1;
    if (table_size(index->bucket_bits) > index->table_limit) index->bucket_bits--;
    for (; table_size(index->bucket_bits) > index->table_limit && index->bucket_bits > 8; sample_bits++)
        index->bucket_bits--;
    index->sample_mask = (1u << sample_bits) - 1;
    index->indexed = 0;
    index->slots = rlz_large_allocate(table_size(index->bucket_bits));
    return index->slots ? RLZ_OK : RLZ_NO_MEMORY;
}

rlz_status rlz_index_update(rlz_reference_index *index) {
    if (index->length < RLZ_SEED_LENGTH) return RLZ_OK;
    if (!index->slots || index->length >> index->position_bits) RLZ_TRY(start_table(index));
    for (uint64_t stop = index->length - RLZ_SEED_LENGTH + 1; index->indexed < stop;) {
        rlz_seed seeds[SEEDS_AT_ONCE];
        uint64_t next = RLZ_MIN(index->indexed + SEEDS_AT_ONCE, stop);
        unsigned count = rlz_sample_seeds(index, index->packed.data, index->indexed, next, seeds);
        for (unsigned i = 0; i < count; i++) {
            uint32_t *bucket = rlz_bucket_of(index, seeds[i].hash);
            for (unsigned slot = RLZ_BUCKET_SIZE - 1; slot; slot--) bucket[slot] = bucket[slot - 1];
            bucket[0] = rlz_slot_check(index, seeds[i].hash) | (seeds[i].position + 1);
        }
        index->indexed = next;
    }
    return RLZ_OK;
}

void rlz_index_free(rlz_reference_index *index) {
    rlz_large_free(index->slots, table_size(index->bucket_bits));
    rlz_buffer_free(&index->packed);
}
