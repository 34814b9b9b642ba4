/* Where a residue frame shows its bases as they are: under no cover, and with no insert between them. */
#ifndef RLZARC_PLAIN_H
#define RLZARC_PLAIN_H

#include "search/matcher.h"
#include "text/residues.h"

/* All positions count from the frame's start. */
typedef struct {
    rlz_buffer stretches;
    rlz_buffer
        lettered; /* The start and end, as uint64_t, of each range of residues whose exceptions may spell bases. */
} rlz_plain_map;

rlz_status rlz_plain_map_open(rlz_plain_map *map, const rlz_exceptions *frame, uint64_t residue_count,
                              uint64_t base_count);
void rlz_plain_map_close(rlz_plain_map *map);

/* Moves hits from bases to residues, and drops those that are not in one plain stretch. */
void rlz_plain_map_place(const rlz_plain_map *map, const rlz_pattern_matcher *matcher, uint64_t base_start,
                         uint64_t residue_start, rlz_buffer *hits);

#endif
