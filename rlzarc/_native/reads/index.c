#include "reads/index.h"

#define LEAST_POSITION_BITS 16
#define DENSEST_SAMPLE_BITS 2
#define SEEDS_AT_ONCE 256

static size_t table_size(unsigned bucket_bits) { return BUCKET_SIZE * sizeof(uint32_t) << bucket_bits; }

unsigned sample_seeds(const reference_index *index, const uint8_t *packed, uint64_t start, uint64_t stop, seed *seeds) {
    unsigned count = 0;
    uint64_t backward = reverse_seed(seed_at(packed, start)) >> 2;
    for (uint64_t position = start; position < stop; position++) {
        uint64_t forward = load_word(packed + position / 4) >> position % 4 * 2 & bases_mask(SEED_LENGTH);
        backward = (backward << 2 | (3 - (forward >> (2 * SEED_LENGTH - 2)))) & bases_mask(SEED_LENGTH);
        seeds[count] = (seed){seed_hash(forward, backward), (uint32_t)position};
        count += is_sampled(index, seeds[count].hash);
    }
    for (unsigned i = 0; i < count; i++) __builtin_prefetch(bucket_of(index, seeds[i].hash));
    return count;
}

status index_append(reference_index *index, const uint8_t *packed, uint64_t count) {
    if (count > MAXIMUM_INDEXED_BASES - index->length) return STATUS_BAD_ARGUMENT;
    size_t extra = packed_size(index->length + count) - index->packed.size;
    uint8_t *end = buffer_reserve(&index->packed, extra + PACKED_SLACK);
    if (!end) return STATUS_NO_MEMORY;
    memset(end, 0, extra + PACKED_SLACK);
    bases_copy(index->packed.data, index->length, packed, 0, count);
    index->packed.size += extra;
    index->length += count;
    return STATUS_OK;
}

/* Makes an empty table for as many bases as the next power of two, sampled as densely as memory allows. */
static status start_table(reference_index *index) {
    large_free(index->slots, table_size(index->bucket_bits));
    index->position_bits = MAX(top_bit(index->length) + 1, LEAST_POSITION_BITS);
    unsigned sample_bits = DENSEST_SAMPLE_BITS;
    index->bucket_bits = index->position_bits - sample_bits - 1;
    if (table_size(index->bucket_bits) > index->table_limit) index->bucket_bits--;
    for (; table_size(index->bucket_bits) > index->table_limit && index->bucket_bits > 8; sample_bits++)
        index->bucket_bits--;
    index->sample_mask = (1u << sample_bits) - 1;
    index->indexed = 0;
    index->slots = large_allocate(table_size(index->bucket_bits));
    return index->slots ? STATUS_OK : STATUS_NO_MEMORY;
}

status index_update(reference_index *index) {
    if (index->length < SEED_LENGTH) return STATUS_OK;
    if (!index->slots || index->length >> index->position_bits) TRY(start_table(index));
    for (uint64_t stop = index->length - SEED_LENGTH + 1; index->indexed < stop;) {
        seed seeds[SEEDS_AT_ONCE];
        uint64_t next = MIN(index->indexed + SEEDS_AT_ONCE, stop);
        unsigned count = sample_seeds(index, index->packed.data, index->indexed, next, seeds);
        for (unsigned i = 0; i < count; i++) {
            uint32_t *bucket = bucket_of(index, seeds[i].hash);
            for (unsigned slot = BUCKET_SIZE - 1; slot; slot--) bucket[slot] = bucket[slot - 1];
            bucket[0] = slot_check(index, seeds[i].hash) | (seeds[i].position + 1);
        }
        index->indexed = next;
    }
    return STATUS_OK;
}

void index_free(reference_index *index) {
    large_free(index->slots, table_size(index->bucket_bits));
    buffer_free(&index->packed);
}
