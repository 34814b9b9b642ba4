/* Searches a part's bases in order. What lies inside a copy is not scanned: its hits are those of its source. */
#ifndef RLZARC_CARRY_H
#define RLZARC_CARRY_H

#include "rlz/factors.h"
#include "search/matcher.h"

/* Starts zeroed, but for the first three fields. */
typedef struct {
    const pattern_matcher *matcher;
    base_source *source;
    bool reads_all; /* Whether to read the bases in copies too, as a streaming source needs. */
    buffer hits;    /* All that start before `searched`. */
    uint64_t searched;
    buffer bases; /* Those from `held_start` to `held_end`. */
    uint64_t held_start, held_end;
} hit_carrier;

void carrier_close(hit_carrier *carrier);

/* Searches on, through the factors of the bases from `searched` on. */
status carrier_advance(hit_carrier *carrier, const factor *factors, size_t count);

/* Appends the hits that start in a range. Past `searched` it scans, and keeps nothing. */
status carrier_hits(hit_carrier *carrier, uint64_t start, uint64_t end, buffer *hits);

#endif
