/* Notices where a file of reads goes on with another lane or run, as one that was joined from several does. */
#ifndef RLZARC_READS_ORIGIN_H
#define RLZARC_READS_ORIGIN_H

#include "core/bytes.h"

#define RLZ_LONGEST_ORIGIN 96
#define RLZ_KNOWN_ORIGINS 16
#define RLZ_LEAST_ORIGIN_READS 4096

/* An origin is the front of a name. Several are kept, since a shuffled file mixes its lanes. Starts zeroed. */
typedef struct {
    uint8_t last[RLZ_LONGEST_ORIGIN];
    size_t last_size;
    uint32_t hashes[RLZ_KNOWN_ORIGINS], count;
    uint64_t reads; /* Since the last new origin. The parser counts them. */
} rlz_read_origins;

/* Of Illumina's seven fields, the first four name the lane. Other names are judged by their first field. */
static inline size_t rlz_origin_size(const uint8_t *name, size_t size) {
    size_t first = 0, lane = 0, colons = 0;
    for (size_t i = 0; i < RLZ_MIN(size, RLZ_LONGEST_ORIGIN) && name[i] > ' '; i++) {
        if (!first && (name[i] == ':' || name[i] == '.' || name[i] == '/')) first = i + 1;
        if (name[i] == ':' && ++colons == 4) lane = i + 1;
    }
    return colons >= 6 ? lane : first;
}

/* Takes the next name. Returns whether its origin is the first new one for a long time. */
static inline bool rlz_origin_changes(rlz_read_origins *origins, const uint8_t *name, size_t size) {
    size_t last_size = origins->last_size;
    if (last_size && size >= last_size && !memcmp(name, origins->last, last_size)) return false;
    origins->last_size = rlz_origin_size(name, size);
    memcpy(origins->last, name, origins->last_size);
    uint32_t hash = 0;
    for (size_t i = 0; i < origins->last_size; i++) hash = 31 * hash + name[i];
    for (unsigned i = 0; i < RLZ_MIN(origins->count, RLZ_KNOWN_ORIGINS); i++)
        if (origins->hashes[i] == hash) return false;
    origins->hashes[origins->count++ % RLZ_KNOWN_ORIGINS] = hash;
    bool was_settled = origins->reads >= RLZ_LEAST_ORIGIN_READS;
    origins->reads = 0;
    return was_settled;
}

#endif
