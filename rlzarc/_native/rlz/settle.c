#include "rlz/tracks.h"

#define LOOKBACK 65536
#define LOOKBACK_MISMATCHES 32
#define RECENT_STRETCHES 6
#define DEPTH_COST 4
/* A copy amid literals mostly has to be left for literals again, and costs each fetch through it another descent. */
#define INTERRUPTION_COST 120

/* The cost of coming onto a diagonal at `position`, after a path that ends in `parent`. */
static inline int32_t switch_cost(const rlz_parser *parse, int32_t parent, int64_t diagonal, int64_t position) {
    int64_t source = position + diagonal;
    int32_t best =
        RLZ_FULL_POINTER_COST + 8 * (int32_t)rlz_top_bit((uint64_t)(position - (source >= 0 ? source : ~source)));
    if (parent == RLZ_NO_STRETCH || !parse->stretches[parent].is_copy) best += INTERRUPTION_COST;
    int32_t rank_cost = RLZ_NEAR_POINTER_COST;
    for (unsigned looked = 0; parent != RLZ_NO_STRETCH && looked < RECENT_STRETCHES; looked++) {
        const rlz_path_stretch *earlier = &parse->stretches[parent];
        parent = earlier->parent;
        if (!earlier->is_copy) continue;
        int64_t shift = diagonal - earlier->diagonal;
        best = RLZ_MIN(best, rank_cost + 12 * (int32_t)rlz_top_bit((uint64_t)(shift < 0 ? -shift : shift) + 1));
        rank_cost = RLZ_RECENT_POINTER_COST;
    }
    return best + DEPTH_COST * (int32_t)rlz_depth_at(&parse->depths, source);
}

/* Walks back over a track's mismatches, to find whether it is cheaper to have stayed on it or to come onto it
 * after one of them. */
static inline void settle(rlz_parser *parse, rlz_track *next) {
    const rlz_history *past = parse->past;
    int64_t to = parse->position, diagonal = next->diagonal;
    int64_t low = RLZ_MAX(next->low, to - (rlz_has_overspent(parse) ? LOOKBACK / 64 : LOOKBACK));
    /* A copy may not reach into itself, so one that went back its whole distance could go no further. */
    if (to + diagonal >= 0) low = RLZ_MAX(low, to + diagonal + 1 - diagonal / 16);
    bool can_stay = next->cost != RLZ_NO_COST && to < rlz_overlap_limit(next->start, diagonal);
    if (can_stay) low = next->known;

    const rlz_milestone *mile = &parse->milestones[parse->milestone_count - 1];
    int32_t best = mile->cost + mile->slope * (int32_t)(to - mile->position), parent = mile->stretch, spent = 0;
    int64_t start = to, later = -1, last_mismatch = -1;
    unsigned walked = 0;
    /* Just past the last wildcard that may start before the walk. */
    const int64_t *wild = parse->wildcards.next;
    if (wild != parse->wildcards.end) wild += 2;
    for (int64_t end = to; end > low; end -= 32) {
        /* Read forwards from the lowest base wanted, as the bases before it may not exist. */
        int64_t from = RLZ_MAX(low, end - 32);
        uint64_t differing = rlz_mismatches(past, from, diagonal) & rlz_bases_mask((unsigned)(end - from));
        if (!differing) end = rlz_skip_matches_back(past, low, from, diagonal) + 32;
        for (; differing; differing ^= 1ull << rlz_top_bit(differing)) {
            int64_t mismatch = from + rlz_top_bit(differing) / 2;
            while (wild > parse->first_wildcard && wild[-2] > mismatch) wild -= 2;
            if (wild > parse->first_wildcard && wild[-1] > mismatch) {
                end = wild[-2] + 32;
                break;
            }
            if (later < 0)
                last_mismatch = mismatch;
            else
                spent += rlz_mismatch_cost(later - mismatch - 1);
            later = mismatch;
            while (mile->position > mismatch + 1) mile--;
            int32_t cost = mile->cost + mile->slope * (int32_t)(mismatch + 1 - mile->position) + spent;
            walked++;
            if (cost < best) {
                best = cost;
                start = mismatch + 1;
                parent = mile->stretch;
            } else if (cost > best + next->switch_cost / 2 || walked >= LOOKBACK_MISMATCHES) {
                can_stay = false;
                goto decide;
            }
        }
    }
    if (!can_stay && low < to) {
        while (mile->position > low) mile--;
        int32_t cost = mile->cost + mile->slope * (int32_t)(low - mile->position) + spent;
        if (later >= 0) cost += rlz_mismatch_cost(later - low);
        if (cost < best) {
            best = cost;
            start = low;
            parent = mile->stretch;
        }
    }
decide:
    parse->work += 2 + walked + (to - start) / 512;
    int32_t staying = RLZ_NO_COST;
    if (can_stay) staying = next->cost + spent + (later < 0 ? 0 : rlz_mismatch_cost(later - next->last_mismatch - 1));
    if (staying > best + RLZ_NEAR_POINTER_COST) next->switch_cost = switch_cost(parse, parent, diagonal, start);
    if (staying <= best + next->switch_cost || staying <= best + RLZ_NEAR_POINTER_COST) {
        next->cost = staying;
        next->last_mismatch = RLZ_MAX(next->last_mismatch, last_mismatch);
    } else {
        next->cost = best + next->switch_cost;
        next->start = start;
        next->parent = parent;
        next->stretch = RLZ_NO_STRETCH;
        next->last_mismatch = RLZ_MAX(start - 1, last_mismatch);
    }
    next->known = to;
}

RLZ_MULTIVERSIONED void rlz_settle_tracks(rlz_parser *parse, const rlz_track *leader) {
    int64_t position = parse->position;
    int32_t best = leader->cost;
    unsigned kept = 0;
    bool is_overspent = !rlz_can_afford_search(parse);
    /* The tracks in hand go first, while the buckets of the sought seeds are on their way from memory. */
    for (rlz_track *next = parse->tracks;; next++) {
        if (next == parse->tracks + parse->track_count && parse->sought_count) rlz_propose_sought(parse);
        if (next == parse->tracks + parse->track_count) break;
        if (next != leader && position >= next->low && position < next->limit) settle(parse, next);
    }
    for (rlz_track *next = parse->tracks; next < parse->tracks + parse->track_count; next++) {
        if (position >= next->limit) continue;
        /* A track is idle while it is not a bit cheaper than coming onto its diagonal afresh. */
        next->idle = next->cost + 8 < best + next->switch_cost ? 0 : next->idle + 1;
        bool is_hopeless = next->idle > parse->policy->patience || (is_overspent && next->cost > best);
        if (is_hopeless && position >= next->promise) continue;
        if (next != &parse->tracks[kept]) parse->tracks[kept] = *next;
        kept++;
    }
    for (; kept > parse->policy->tracks; kept--) {
        rlz_track *worst = parse->tracks;
        for (rlz_track *next = worst + 1; next < parse->tracks + kept; next++)
            if (next->cost > worst->cost) worst = next;
        *worst = parse->tracks[kept - 1];
    }
    parse->track_count = kept;
}
