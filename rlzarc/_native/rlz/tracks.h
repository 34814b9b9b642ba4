/* The parser's state: tracks, each the cheapest known path that ends on one diagonal. */
#ifndef RLZARC_TRACKS_H
#define RLZARC_TRACKS_H

#include "rlz/parse.h"
#include "rlz/variants.h"

#define RLZ_TRACK_SLOTS 64
#define RLZ_SEED_BATCH 128
#define RLZ_NO_COST (INT32_MAX / 2)
#define RLZ_NO_STRETCH (-1)

/* Costs are estimates of what the factor coder will spend, in eighths of a bit. */
#define RLZ_LITERAL_COST 16
#define RLZ_LITERAL_RUN_COST 40  /* On top of a mismatch. */
#define RLZ_FULL_POINTER_COST 80 /* Each of these three is before the bits of the distance or the shift. */
#define RLZ_NEAR_POINTER_COST 80
#define RLZ_RECENT_POINTER_COST 112
#define RLZ_TYPICAL_POINTER_COST 280

static inline int32_t rlz_mismatch_cost(int64_t matches_before) {
    return 36 + 8 * (int32_t)rlz_top_bit((uint64_t)matches_before + 1);
}

typedef struct {
    int64_t diagonal;
    int64_t low, limit; /* The positions for which the diagonal has a source. */
    int64_t start;      /* Where the path came onto it. */
    int64_t known;      /* How far `cost` reaches. */
    int64_t last_mismatch;
    int64_t led;     /* How far it has been the leader. */
    int64_t promise; /* It is kept at least this far. */
    int32_t cost, parent, stretch, switch_cost;
    unsigned idle, depth_limit;
} rlz_track;

/* From `position` on, the best path known then ended in `stretch`, and cost this much plus its literals. */
typedef struct {
    int64_t position;
    int32_t cost, slope, stretch;
} rlz_milestone;

typedef struct {
    rlz_history *past;
    const rlz_parse_policy *policy;
    rlz_chunk_trace *trace;
    int64_t position, seeded, last_literal;
    rlz_depth_map depths; /* Provisional: they follow the leader, which the final path may not. */
    rlz_seed_table own_seeds;
    rlz_kmer_seed sought[RLZ_SEED_BATCH + 2];
    size_t sought_count;
    rlz_wildcard_list wildcards; /* From the position on. */
    const int64_t *first_wildcard;
    rlz_path_stretch *stretches;
    rlz_milestone *milestones;
    int32_t stretch_count, milestone_count;
    rlz_track literals, tracks[RLZ_TRACK_SLOTS];
    unsigned track_count;
    unsigned effort;
    int64_t work, allowance_start; /* The work done since then, as `effort` counts it. */
} rlz_parser;

static inline bool rlz_has_overspent(const rlz_parser *parse) { return parse->effort != parse->policy->effort; }

/* In a satellite, every search finds sources that are nearly as good as the leader, and all are slow to rule out.
 * So a chunk that once overspends its effort gets only a small share of it from then on. */
static inline bool rlz_can_afford_search(rlz_parser *parse) {
    bool can = parse->work * RLZ_GRANULE <= (parse->position - parse->allowance_start) * parse->effort;
    if (!can && !rlz_has_overspent(parse)) {
        parse->effort /= 16;
        parse->work = 0;
        parse->allowance_start = parse->position;
    }
    return can;
}

/* Adds a diagonal that looks good at `position`, unless it is there already or has no source. */
void rlz_propose_track(rlz_parser *parse, int64_t diagonal, int64_t position);

/* Finds the seeds that start from `from` to `to`, and sends for their buckets. Returns their number. */
size_t rlz_seek_seeds(rlz_parser *parse, int64_t from, int64_t to);

/* Adds the seeds of a variant to the sought ones. Of a lone one it also remembers the source's side, so that a later
 * genome which copies this one and lacks the variant finds that source, which is shallower. A wide seed is seldom found
 * in vain, so it is sought even when no other search can be afforded. */
void rlz_seek_variant(rlz_parser *parse, const rlz_track *leader, int64_t position, bool can_afford);

/* Proposes where the sought seeds were seen, and remembers them. */
void rlz_propose_sought(rlz_parser *parse);

/* Proposes the diagonals near one, where they match well from `position` on. */
void rlz_propose_shifts(rlz_parser *parse, int64_t diagonal, int64_t position, unsigned radius);

/* As `rlz_depth_follow`, to the depth that the track has earned. */
int64_t rlz_follow_within_budget(rlz_parser *parse, rlz_track *track, int64_t start, int64_t end, bool raise);

/* Brings every track but the leader up to the parser's position, those of the sought seeds too,
 * and drops the hopeless ones. */
void rlz_settle_tracks(rlz_parser *parse, const rlz_track *leader);

#endif
