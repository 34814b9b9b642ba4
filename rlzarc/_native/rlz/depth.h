/* How many copies are chained under a base, kept as an upper bound for each granule of 64 bases. */
#ifndef RLZARC_DEPTH_H
#define RLZARC_DEPTH_H

#include "rlz/factors.h"

#define RLZ_GRANULE_BITS 6
#define RLZ_GRANULE (1 << RLZ_GRANULE_BITS)

/* Granules from `own_start` on are in `own`, and may be raised. Earlier ones, from `origin` on, are settled. */
typedef struct {
    const uint8_t *settled;
    uint8_t *own;
    int64_t origin, own_start;
} rlz_depth_map;

static inline unsigned rlz_depth_at(const rlz_depth_map *map, int64_t source) {
    int64_t granule = (source >= 0 ? source : ~source) >> RLZ_GRANULE_BITS;
    return granule >= map->own_start ? map->own[granule - map->own_start] : map->settled[granule - map->origin];
}

/* Follows a copy from `start` towards `end`, and stops where it would be deeper than `limit`.
 * With `raise`, it records the depths on its way. */
int64_t rlz_depth_follow(rlz_depth_map *map, int64_t start, int64_t end, int64_t diagonal, unsigned limit, bool raise);

/* Records the depths of factors from `position` on. */
rlz_status rlz_depth_record(rlz_depth_map *map, const rlz_factor *factors, size_t count, int64_t position);

/* Records factors from `start` on in the depths of a whole part, which has `size` granules. */
rlz_status rlz_depths_add(uint8_t *depths, size_t size, const rlz_factor *factors, size_t count, uint64_t start);

#endif
