#include "rlz/depth.h"

rlz_status rlz_depths_add(uint8_t *depths, size_t size, const rlz_factor *factors, size_t count, uint64_t start) {
    rlz_depth_map map = {.own = depths};
    int64_t position = (int64_t)start;
    for (const rlz_factor *next = factors; next < factors + count; position += next++->length) {
        if ((uint64_t)position + next->length > size * RLZ_GRANULE) return RLZ_BAD_ARGUMENT;
        if (!next->is_copy) continue;
        if (!rlz_source_is_earlier(next->source, next->length, position)) return RLZ_BAD_ARGUMENT;
        rlz_depth_follow(&map, position, position + next->length, next->source - position, RLZ_MAXIMUM_DEPTH + 1, true);
    }
    return RLZ_OK;
}
