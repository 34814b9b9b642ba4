#include "rlz/depth.h"

#define LANES 16

typedef uint8_t depth_vector __attribute__((vector_size(LANES), aligned(1), may_alias));

static inline depth_vector deeper_of(depth_vector one, depth_vector other) {
    depth_vector is_deeper = (depth_vector)(one > other);
    return (one & is_deeper) | (other & ~is_deeper);
}

/* The settled depths at a source and at each 64th one after it. */
static inline depth_vector settled_depths(const rlz_depth_map *map, int64_t source) {
    if (source >= 0) return *(const depth_vector *)(map->settled + ((source >> RLZ_GRANULE_BITS) - map->origin));
    const uint8_t *first = map->settled + ((~source >> RLZ_GRANULE_BITS) - map->origin);
    return (depth_vector)(rlz_word_pair){__builtin_bswap64(rlz_load_word(first - 7)),
                                         __builtin_bswap64(rlz_load_word(first - 15))};
}

/* Follows whole vectors of granules, for as long as their sources are settled and none is too deep. */
static inline int64_t follow_vectors(rlz_depth_map *map, int64_t start, int64_t end, int64_t diagonal, unsigned limit,
                                     bool raise) {
    const int64_t step = LANES * RLZ_GRANULE;
    uint8_t too_deep = (uint8_t)RLZ_MIN(limit, RLZ_MAXIMUM_DEPTH);
    for (; end - start >= step; start += step) {
        int64_t source = start + diagonal;
        if (rlz_source_start(source, step) + step > map->own_start * RLZ_GRANULE) break;
        depth_vector depths = deeper_of(settled_depths(map, source), settled_depths(map, source + RLZ_GRANULE - 1));
        rlz_word_pair refused = (rlz_word_pair)(depths >= too_deep);
        if (refused[0] | refused[1]) break;
        depth_vector *own = (depth_vector *)&map->own[(start >> RLZ_GRANULE_BITS) - map->own_start];
        if (raise) *own = deeper_of(*own, depths + 1);
    }
    return start;
}

RLZ_MULTIVERSIONED int64_t rlz_depth_follow(rlz_depth_map *map, int64_t start, int64_t end, int64_t diagonal,
                                            unsigned limit, bool raise) {
    while (start < end) {
        int64_t stop = RLZ_MIN(end, (start | (RLZ_GRANULE - 1)) + 1);
        unsigned depth = 1 + RLZ_MAX(rlz_depth_at(map, start + diagonal), rlz_depth_at(map, stop - 1 + diagonal));
        if (depth > limit) break;
        uint8_t *granule = &map->own[(start >> RLZ_GRANULE_BITS) - map->own_start];
        if (raise) *granule = (uint8_t)RLZ_MAX(*granule, RLZ_MIN(depth, RLZ_MAXIMUM_DEPTH));
        start = follow_vectors(map, stop, end, diagonal, limit, raise);
    }
    return start;
}

/* A copy is taken together with its substitutions, as the writer took it: piece by piece, the bound would be higher. */
rlz_status rlz_depth_record(rlz_depth_map *map, const rlz_factor *factors, size_t count, int64_t position) {
    for (const rlz_factor *next = factors, *last = factors + count; next < last;) {
        const rlz_factor *first = next++;
        int64_t start = position, diagonal = first->source - start;
        position += first->length;
        if (!first->is_copy) continue;
        if (!rlz_source_is_earlier(first->source, first->length, start)) return RLZ_BAD_ARGUMENT;
        while (next < last && next->is_copy && next->source == position + diagonal &&
               rlz_source_is_earlier(first->source, (uint64_t)(position - start) + next->length, start))
            position += next++->length;
        rlz_depth_follow(map, start, position, diagonal, RLZ_MAXIMUM_DEPTH + 1, true);
    }
    return RLZ_OK;
}

rlz_status rlz_depths_add(uint8_t *depths, size_t size, const rlz_factor *factors, size_t count, uint64_t start) {
    uint64_t end = start;
    for (size_t index = 0; index < count; index++) end += factors[index].length;
    if (start > end || end > size * RLZ_GRANULE) return RLZ_BAD_ARGUMENT;
    rlz_depth_map map = {depths, depths + start / RLZ_GRANULE, 0, (int64_t)(start / RLZ_GRANULE)};
    return rlz_depth_record(&map, factors, count, (int64_t)start);
}
