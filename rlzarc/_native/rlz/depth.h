/* How many copies are chained under a base, kept as an upper bound for each granule of 64 bases. */
#ifndef RLZARC_DEPTH_H
#define RLZARC_DEPTH_H

#include "rlz/factors.h"

#define GRANULE_BITS 6
#define GRANULE (1 << GRANULE_BITS)

/* Granules from `own_start` on are in `own`, and may be raised. Earlier ones, from `origin` on, are settled. */
typedef struct {
    const uint8_t *settled;
    uint8_t *own;
    int64_t origin, own_start;
} depth_map;

static inline unsigned depth_at(const depth_map *map, int64_t source) {
    int64_t granule = (source >= 0 ? source : ~source) >> GRANULE_BITS;
    return granule >= map->own_start ? map->own[granule - map->own_start] : map->settled[granule - map->origin];
}

/* Follows a copy from `start` towards `end`, and stops where it would be deeper than `limit`.
 * With `raise`, it records the depths on its way. */
static inline int64_t depth_follow(depth_map *map, int64_t start, int64_t end, int64_t diagonal, unsigned limit,
                                   bool raise) {
    while (start < end) {
        int64_t stop = MIN(end, (start | (GRANULE - 1)) + 1);
        unsigned depth = 1 + MAX(depth_at(map, start + diagonal), depth_at(map, stop - 1 + diagonal));
        if (depth > limit) break;
        uint8_t *granule = &map->own[(start >> GRANULE_BITS) - map->own_start];
        if (raise) *granule = (uint8_t)MAX(*granule, MIN(depth, MAXIMUM_DEPTH));
        start = stop;
    }
    return start;
}

/* Records factors from `start` on in the depths of a whole part, which has `size` granules. */
status depths_add(uint8_t *depths, size_t size, const factor *factors, size_t count, uint64_t start);

#endif
