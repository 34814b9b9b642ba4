/* Depth as a budget. Any copy may go to the policy's depth, and a closer one may go deeper. The repeats within a genome
 * differ every few bases, so they use little, and leave room for the relatives that will copy them. */
#include "rlz/tracks.h"

#define MISMATCHES_EACH_WAY 4
#define FREE_EXTENT_BITS 6
#define STEP_PER_DOUBLING 10

/* How far the diagonal goes on from `start`, up to `end`, with only a few mismatches. */
static int64_t extent_after(const rlz_history *past, int64_t start, int64_t end, int64_t diagonal) {
    rlz_wildcard_list wildcards = rlz_history_wildcards(past, start);
    int64_t position = start;
    for (unsigned mismatches = 0; mismatches < MISMATCHES_EACH_WAY && position < end;) {
        position = rlz_first_mismatch(past, position, end, diagonal);
        bool is_wild = rlz_next_wildcard(&wildcards, position) == position;
        position = is_wild ? wildcards.next[1] : position + 1;
        mismatches += !is_wild;
    }
    return RLZ_MIN(position, end) - start;
}

/* Likewise, back from `end`. Wildcards there have their bases already. */
static int64_t extent_before(const rlz_history *past, int64_t start, int64_t end, int64_t diagonal) {
    int64_t position = end;
    for (unsigned mismatches = 0; position - 32 >= start; position -= 32) {
        uint64_t differing = rlz_mismatches(past, position - 32, diagonal);
        if (!differing) position = rlz_skip_matches_back(past, start, position - 32, diagonal) + 32;
        if ((mismatches += rlz_count_differing(differing)) >= MISMATCHES_EACH_WAY) break;
    }
    return end - position;
}

/* The depth that a track earns by its extent around `position`. It looks only as far as would double the need. */
static unsigned earned_depth(const rlz_parser *parse, const rlz_track *track, int64_t position) {
    unsigned doublings = (track->depth_limit - parse->policy->depth) / STEP_PER_DOUBLING + 2;
    int64_t reach = (int64_t)1 << RLZ_MIN(FREE_EXTENT_BITS + doublings, 22);
    int64_t end = RLZ_MIN(RLZ_MIN(track->limit, parse->trace->end), position + reach);
    int64_t extent = extent_after(parse->past, position, end, track->diagonal) +
                     extent_before(parse->past, RLZ_MAX(track->low, position - reach), position, track->diagonal);
    if (extent >> FREE_EXTENT_BITS == 0) return 0;
    unsigned bits = rlz_top_bit((uint64_t)extent);
    unsigned sixteenths = 16 * (bits - FREE_EXTENT_BITS) + (unsigned)(extent >> (bits - 4) & 15);
    return parse->policy->depth + STEP_PER_DOUBLING * sixteenths / 16;
}

RLZ_MULTIVERSIONED int64_t rlz_follow_within_budget(rlz_parser *parse, rlz_track *track, int64_t start, int64_t end,
                                                    bool raise) {
    while ((start = rlz_depth_follow(&parse->depths, start, end, track->diagonal, track->depth_limit, raise)) < end) {
        unsigned earned = earned_depth(parse, track, start);
        if (earned <= track->depth_limit) break;
        track->depth_limit = earned;
    }
    return start;
}
