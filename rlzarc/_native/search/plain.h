/* Where a residue frame shows its bases as they are: under no cover, and with no insert between them. */
#ifndef RLZARC_PLAIN_H
#define RLZARC_PLAIN_H

#include "search/matcher.h"
#include "text/residues.h"

/* All positions count from the frame's start. */
typedef struct {
    buffer stretches;
    buffer lettered; /* The start and end, as uint64_t, of each range of residues whose exceptions may spell bases. */
} plain_map;

status plain_map_open(plain_map *map, const exceptions *frame, uint64_t residue_count, uint64_t base_count);
void plain_map_close(plain_map *map);

/* Moves hits from bases to residues, and drops those that are not in one plain stretch. */
void plain_map_place(const plain_map *map, const pattern_matcher *matcher, uint64_t base_start, uint64_t residue_start,
                     buffer *hits);

#endif
