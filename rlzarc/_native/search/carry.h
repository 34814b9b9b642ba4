/* Searches a part's bases in order. What lies inside a copy is not scanned: its hits are those of its source. */
#ifndef RLZARC_CARRY_H
#define RLZARC_CARRY_H

#include "rlz/factors.h"
#include "search/matcher.h"

/* Starts zeroed, but for the first three fields. */
typedef struct {
    const rlz_pattern_matcher *matcher;
    rlz_base_source *source;
    bool reads_all;  /* Whether to read the bases in copies too, as a streaming source needs. */
    rlz_buffer hits; /* All that start before `searched`. */
    uint64_t searched;
    rlz_buffer bases; /* Those from `held_start` to `held_end`. */
    uint64_t held_start, held_end;
} rlz_hit_carrier;

void rlz_carrier_close(rlz_hit_carrier *carrier);

/* Searches on, through the factors of the bases from `searched` on. */
rlz_status rlz_carrier_advance(rlz_hit_carrier *carrier, const rlz_factor *factors, size_t count);

/* Appends the hits that start in a range. Past `searched` it scans, and keeps nothing. */
rlz_status rlz_carrier_hits(rlz_hit_carrier *carrier, uint64_t start, uint64_t end, rlz_buffer *hits);

#endif
