#include "letters/history.h"

#include <stdlib.h>

#define PREFETCH_AHEAD 16

static size_t table_size(unsigned bucket_bits) { return RLZ_BUCKET_SEEDS * sizeof(rlz_letter_seed) << bucket_bits; }

void rlz_letter_history_close(rlz_letter_history *history) {
    free(history->memory);
    free(history->depths);
    rlz_large_free(history->seeds, table_size(history->bucket_bits));
    *history = (rlz_letter_history){0};
}

static rlz_status resize(rlz_letter_history *history, size_t capacity) {
    uint8_t *memory = realloc(history->memory, capacity + 2 * RLZ_LETTER_SLACK);
    if (!memory) return RLZ_NO_MEMORY;
    history->memory = memset(memory, 0, RLZ_LETTER_SLACK);
    uint8_t *depths = realloc(history->depths, capacity / RLZ_LETTER_GRANULE + 1);
    if (!depths) return RLZ_NO_MEMORY;
    history->depths = depths, history->capacity = capacity;
    return RLZ_OK;
}

rlz_status rlz_letter_history_append(rlz_letter_history *history, const uint8_t *letters, size_t count) {
    size_t held = history->end - history->origin;
    if (held + count > INT32_MAX) return RLZ_BAD_ARGUMENT;
    uint8_t invalid = 0;
    for (size_t index = 0; index < count; index++)
        invalid |= (uint8_t)(letters[index] - RLZ_FIRST_LETTER) >= RLZ_LETTER_COUNT;
    if (invalid) return RLZ_BAD_ARGUMENT;
    if (held + count >= history->capacity) RLZ_TRY(resize(history, held + count + (held + count) / 2));
    memcpy(history->memory + RLZ_LETTER_SLACK + held, letters, count);
    memset(history->memory + RLZ_LETTER_SLACK + held + count, 0, RLZ_LETTER_SLACK);
    size_t granules = (held + RLZ_LETTER_GRANULE - 1) / RLZ_LETTER_GRANULE;
    memset(history->depths + granules, 0, (held + count) / RLZ_LETTER_GRANULE + 1 - granules);
    history->end += count;
    return RLZ_OK;
}

rlz_status rlz_letter_history_forget(rlz_letter_history *history, uint64_t origin) {
    if (origin % RLZ_LETTER_GRANULE || origin < history->origin) return RLZ_BAD_ARGUMENT;
    if (history->origin == history->end) {
        history->origin = history->committed = history->end = origin;
        return RLZ_OK;
    }
    if (origin > history->committed) return RLZ_BAD_ARGUMENT;
    size_t dropped = origin - history->origin, kept = history->end - origin;
    memmove(history->memory + RLZ_LETTER_SLACK, rlz_letters_at(history, origin), kept + RLZ_LETTER_SLACK);
    memmove(history->depths, history->depths + dropped / RLZ_LETTER_GRANULE, kept / RLZ_LETTER_GRANULE + 1);
    history->origin = origin;
    return resize(history, kept);
}

static inline void file_seed(rlz_letter_history *history, rlz_letter_seed seed) {
    rlz_letter_seed *bucket = rlz_letter_bucket(history, seed.hash);
    for (unsigned index = RLZ_BUCKET_SEEDS - 1; index; index--) bucket[index] = bucket[index - 1];
    bucket[0] = seed;
}

rlz_status rlz_letter_history_size_table(rlz_letter_history *history, unsigned bucket_bits) {
    if (bucket_bits - 1 >= 28) return RLZ_BAD_ARGUMENT;
    if (bucket_bits == history->bucket_bits) return RLZ_OK;
    rlz_letter_seed *old = history->seeds, *table = rlz_large_allocate(table_size(bucket_bits));
    if (!table) return RLZ_NO_MEMORY;
    rlz_populate(table, table_size(bucket_bits));
    unsigned old_bits = history->bucket_bits;
    history->seeds = table, history->bucket_bits = bucket_bits;
    for (size_t index = old ? (size_t)RLZ_BUCKET_SEEDS << old_bits : 0; index--;)
        if (old[index].hash) file_seed(history, old[index]);
    rlz_large_free(old, table_size(old_bits));
    return RLZ_OK;
}

rlz_status rlz_letter_history_commit(rlz_letter_history *history, const rlz_letter_chunk *chunk) {
    size_t first = (chunk->start - history->origin) / RLZ_LETTER_GRANULE;
    if (chunk->start != history->committed || chunk->end > history->end ||
        first + chunk->depths.size > (history->end - history->origin) / RLZ_LETTER_GRANULE + 1)
        return RLZ_BAD_ARGUMENT;
    for (size_t index = 0; index < chunk->depths.size; index++)
        history->depths[first + index] = RLZ_MAX(history->depths[first + index], chunk->depths.data[index]);
    history->committed = chunk->end;
    return RLZ_OK;
}

void rlz_letter_history_index(rlz_letter_history *history, const rlz_letter_chunk *chunk, unsigned share,
                              unsigned shares) {
    const rlz_letter_seed *seeds = (const rlz_letter_seed *)chunk->seeds.data;
    size_t count = chunk->seeds.size / sizeof *seeds;
    for (size_t next = 0; next < count;) {
        rlz_letter_seed batch[PREFETCH_AHEAD * 4];
        size_t size = 0;
        for (; next < count && size < sizeof batch / sizeof *batch; next++) {
            batch[size] = seeds[next];
            uint64_t bucket = seeds[next].hash >> (32 - history->bucket_bits);
            size += bucket * shares >> history->bucket_bits == share;
        }
        for (size_t index = 0; index < size; index++) __builtin_prefetch(rlz_letter_bucket(history, batch[index].hash));
        for (size_t index = 0; index < size; index++) file_seed(history, batch[index]);
    }
}

rlz_status rlz_letter_chunk_find_seeds(const rlz_letter_history *history, rlz_letter_chunk *chunk) {
    if (chunk->start < history->origin || chunk->end > history->end) return RLZ_BAD_ARGUMENT;
    const rlz_letter_factor *factors = (const rlz_letter_factor *)chunk->factors.data;
    uint64_t position = chunk->start, next = position, reach = history->seed_length - 1;
    for (size_t index = 0; index < chunk->factors.size / sizeof *factors; position += factors[index++].length) {
        if (factors[index].kind == RLZ_FAR_COPY) continue;
        uint64_t novel_end = position + (factors[index].kind == RLZ_SUBSTITUTION ? 1 : factors[index].length);
        uint64_t stop = RLZ_MIN(novel_end, chunk->end - RLZ_MIN(chunk->end, reach));
        next = RLZ_MAX(next, position - RLZ_MIN(position, reach));
        if (next >= stop) continue;
        rlz_letter_seed *seed = (rlz_letter_seed *)rlz_buffer_reserve(&chunk->seeds, (stop - next) * sizeof *seed);
        if (!seed) break;
        for (; next < stop; next++) {
            *seed = (rlz_letter_seed){rlz_letter_hash(history, rlz_letters_at(history, next)), (uint32_t)next};
            seed += rlz_is_letter_seed(history, seed->hash);
        }
        chunk->seeds.size = (size_t)((uint8_t *)seed - chunk->seeds.data);
    }
    return rlz_buffer_status(&chunk->seeds);
}

void rlz_letter_chunk_close(rlz_letter_chunk *chunk) {
    rlz_buffer_free(&chunk->factors);
    rlz_buffer_free(&chunk->literals);
    rlz_buffer_free(&chunk->depths);
    rlz_buffer_free(&chunk->seeds);
}

rlz_status rlz_letter_add_depths(uint8_t *depths, size_t size, const rlz_letter_factor *factors, size_t count,
                                 uint64_t start) {
    for (size_t index = 0; index < count;) {
        uint64_t distance = start - factors[index].source, end = start + factors[index].length;
        bool is_copy = factors[index].kind != RLZ_LITERAL_LETTERS;
        for (index++; index < count && factors[index].kind == RLZ_SUBSTITUTION; index++) end += factors[index].length;
        if (end > (uint64_t)size * RLZ_LETTER_GRANULE || (is_copy && distance > start)) return RLZ_BAD_ARGUMENT;
        for (uint64_t stop; is_copy && start < end; start = stop) {
            stop = RLZ_MIN(end, (start / RLZ_LETTER_GRANULE + 1) * RLZ_LETTER_GRANULE);
            unsigned below = RLZ_MAX(depths[(start - distance) / RLZ_LETTER_GRANULE],
                                     depths[(stop - 1 - distance) / RLZ_LETTER_GRANULE]);
            uint8_t *depth = &depths[start / RLZ_LETTER_GRANULE];
            *depth = (uint8_t)RLZ_MAX(*depth, RLZ_MIN(below + 1, RLZ_LETTER_DEPTH_LIMIT));
        }
        start = end;
    }
    return RLZ_OK;
}
