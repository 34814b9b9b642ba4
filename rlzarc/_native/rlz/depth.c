#include "rlz/depth.h"

status depths_add(uint8_t *depths, size_t size, const factor *factors, size_t count, uint64_t start) {
    depth_map map = {.own = depths};
    int64_t position = (int64_t)start;
    for (const factor *next = factors; next < factors + count; position += next++->length) {
        if ((uint64_t)position + next->length > size * GRANULE) return STATUS_BAD_ARGUMENT;
        if (!next->is_copy) continue;
        if (!source_is_earlier(next->source, next->length, position)) return STATUS_BAD_ARGUMENT;
        depth_follow(&map, position, position + next->length, next->source - position, MAXIMUM_DEPTH + 1, true);
    }
    return STATUS_OK;
}
