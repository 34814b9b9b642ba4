/* The parser's state: tracks, each the cheapest known path that ends on one diagonal. */
#ifndef RLZARC_TRACKS_H
#define RLZARC_TRACKS_H

#include "rlz/parse.h"

#define TRACK_SLOTS 64
#define SEED_BATCH 128
#define NO_COST (INT32_MAX / 2)
#define NO_STRETCH (-1)

/* Costs are estimates of what the factor coder will spend, in eighths of a bit. */
#define LITERAL_COST 16
#define LITERAL_RUN_COST 40  /* On top of a mismatch. */
#define FULL_POINTER_COST 80 /* Each of these three is before the bits of the distance or the shift. */
#define NEAR_POINTER_COST 80
#define RECENT_POINTER_COST 112
#define TYPICAL_POINTER_COST 280

static inline int32_t mismatch_cost(int64_t matches_before) {
    return 32 + 8 * (int32_t)top_bit((uint64_t)matches_before + 1);
}

typedef struct {
    int64_t diagonal;
    int64_t low, limit; /* The positions for which the diagonal has a source. */
    int64_t start;      /* Where the path came onto it. */
    int64_t known;      /* How far `cost` reaches. */
    int64_t last_mismatch;
    int64_t promise; /* It is kept at least this far. */
    int32_t cost, parent, stretch, switch_cost;
    unsigned idle;
} track;

/* From `position` on, the best path known then ended in `stretch`, and cost this much plus its literals. */
typedef struct {
    int64_t position;
    int32_t cost, slope, stretch;
} milestone;

typedef struct {
    history *past;
    const parse_policy *policy;
    chunk_trace *trace;
    int64_t position, seeded;
    depth_map depths; /* Provisional: they follow the leader, which the final path may not. */
    unsigned depth_limit;
    bool may_be_deep;
    seed_table own_seeds;
    kmer_seed sought[SEED_BATCH];
    size_t sought_count;
    path_stretch *stretches;
    milestone *milestones;
    int32_t stretch_count, milestone_count;
    track literals, tracks[TRACK_SLOTS];
    unsigned track_count;
    unsigned effort;
    int64_t work, allowance_start; /* The work done since then, as `effort` counts it. */
} parser;

static inline bool has_overspent(const parser *parse) { return parse->effort != parse->policy->effort; }

/* In a satellite, every search finds sources that are nearly as good as the leader, and all are slow to rule out.
 * So a chunk that once overspends its effort gets only a small share of it from then on. */
static inline bool can_afford_search(parser *parse) {
    bool can = parse->work * GRANULE <= (parse->position - parse->allowance_start) * parse->effort;
    if (!can && !has_overspent(parse)) {
        parse->effort /= 16;
        parse->work = 0;
        parse->allowance_start = parse->position;
    }
    return can;
}

/* Adds a diagonal that looks good at `position`, unless it is there already or has no source. */
void propose_track(parser *parse, int64_t diagonal, int64_t position);

/* Finds the seeds that start from `from` to `to`, and sends for their buckets. Returns their number. */
size_t seek_seeds(parser *parse, int64_t from, int64_t to);

/* Proposes where the sought seeds were seen, and remembers them. */
void propose_sought(parser *parse);

/* Proposes the diagonals near one, where they match well from `position` on. */
void propose_shifts(parser *parse, int64_t diagonal, int64_t position, unsigned radius);

/* Brings every track but the leader up to the parser's position, those of the sought seeds too,
 * and drops the hopeless ones. */
void settle_tracks(parser *parse, const track *leader);

#endif
