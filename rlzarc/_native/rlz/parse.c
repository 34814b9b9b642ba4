/* Only the leader, the cheapest track, is followed base by base. While it matches, no other path can gain on
 * it, so the others are settled, and new ones sought, only where it mismatches. */
#include <stdlib.h>

#include "rlz/tracks.h"

#define LITERAL_STEP 64
#define CAREFUL_STEP 12     /* While a track may overtake the literals. */
#define RESCUE_DISTANCE 512 /* So far into literals, the diagonal before them is still tried. */
#define SHORT_WILDCARD 24
#define ADVANCE 8192            /* The work of so many bases may be spent ahead. */
#define INTERSPERSED_REPEAT 512 /* So soon after literals, a copy is seldom from a relative. */
#define INDEL_WINDOW 16

static void add_milestone(rlz_parser *parse, rlz_track *leader) {
    bool is_copy = leader != &parse->literals;
    if (leader->stretch == RLZ_NO_STRETCH) {
        parse->stretches[parse->stretch_count] =
            (rlz_path_stretch){leader->start, leader->diagonal, leader->parent, is_copy};
        leader->stretch = parse->stretch_count++;
    }
    if (parse->milestone_count && parse->milestones[parse->milestone_count - 1].position == parse->position)
        parse->milestone_count--;
    parse->milestones[parse->milestone_count++] =
        (rlz_milestone){parse->position, leader->cost, is_copy ? 0 : RLZ_LITERAL_COST, leader->stretch};
}

/* Brings the literal track to the parser's position, starting it afresh there if that is cheaper. */
static void settle_literals(rlz_parser *parse, const rlz_track *leader) {
    rlz_track *literals = &parse->literals;
    literals->cost += RLZ_LITERAL_COST * (int32_t)(parse->position - literals->known);
    literals->known = parse->position;
    int32_t fresh =
        leader->cost + rlz_mismatch_cost(parse->position - leader->last_mismatch - 1) + RLZ_LITERAL_RUN_COST;
    if (fresh < literals->cost)
        *literals = (rlz_track){.diagonal = leader->diagonal,
                                .start = parse->position,
                                .known = parse->position,
                                .cost = fresh,
                                .parent = leader->stretch,
                                .stretch = RLZ_NO_STRETCH};
}

static bool looks_like_indel(const rlz_history *past, int64_t position, int64_t diagonal) {
    return rlz_count_differing(rlz_mismatches(past, position, diagonal) & rlz_bases_mask(INDEL_WINDOW)) >
           INDEL_WINDOW / 3;
}

static void follow_copy(rlz_parser *parse, rlz_track *leader) {
    rlz_wildcard_list *wildcards = &parse->wildcards;
    rlz_history *past = parse->past;
    int64_t diagonal = leader->diagonal, overlap = rlz_overlap_limit(leader->start, diagonal);
    int64_t limit = RLZ_MIN(RLZ_MIN(leader->limit, overlap), parse->trace->end), stop = parse->position;
    while (stop < limit) {
        int64_t wildcard = rlz_next_wildcard(wildcards, stop);
        stop = rlz_first_mismatch(past, stop, RLZ_MIN(limit, wildcard), diagonal);
        if (stop != wildcard || stop == limit) break;
        stop = RLZ_MIN(limit, wildcards->next[1]);
        rlz_adopt_bases(past, wildcard, stop, diagonal);
    }
    int64_t reached = rlz_follow_within_budget(parse, leader, parse->position, stop, true);
    if (reached < stop) limit = stop = reached;
    parse->position = leader->led = stop;
    if (stop == parse->trace->end) return;

    settle_literals(parse, leader);
    if (stop == limit) {
        leader->limit = stop;
        if (stop == overlap) rlz_propose_track(parse, 2 * diagonal, stop); /* A tandem repeat, twice as long now. */
        rlz_seek_seeds(parse, stop, stop + 32);
        return;
    }
    if (stop + INDEL_WINDOW <= limit && looks_like_indel(past, stop, diagonal))
        rlz_propose_shifts(parse, diagonal, stop, parse->policy->indel_size);
    bool can_afford = rlz_can_afford_search(parse);
    bool is_variant =
        stop - leader->last_mismatch > RLZ_VARIANT_GAP && stop - parse->last_literal > INTERSPERSED_REPEAT;
    if (can_afford && rlz_wants_kmers(&parse->policy->seeds, is_variant))
        rlz_seek_seeds(parse, stop - parse->policy->seeds.length + 1, stop + 1);
    if (is_variant) rlz_seek_variant(parse, leader, stop, can_afford);
    leader->cost += rlz_mismatch_cost(stop - leader->last_mismatch - 1);
    leader->last_mismatch = stop;
    leader->known = parse->position = stop + 1;
    add_milestone(parse, leader);
}

/* Any source will do for a run of N, so the bases just before it serve. */
static void fill_wildcard(rlz_parser *parse, int64_t end) {
    int64_t start = parse->position, length = end - start;
    int64_t floor = parse->trace->start == parse->past->parsed ? 0 : parse->trace->start;
    if (length < SHORT_WILDCARD || start - length - 1 < floor) return;
    rlz_adopt_bases(parse->past, start, end, -length - 1);
    rlz_propose_track(parse, -length - 1, start);
}

static void follow_literals(rlz_parser *parse) {
    rlz_wildcard_list *wildcards = &parse->wildcards;
    rlz_track *literals = &parse->literals;
    int64_t position = parse->position, wildcard = rlz_next_wildcard(wildcards, position);
    if (wildcard == position) {
        if (position == wildcards->next[0]) fill_wildcard(parse, RLZ_MIN(wildcards->next[1], parse->trace->end));
        wildcard = INT64_MAX;
    }
    if (parse->seeded < position + LITERAL_STEP / 2) {
        /* A stretch without seeds has few distinct k-mers: it is a short tandem repeat. */
        if (!rlz_seek_seeds(parse, position, position + LITERAL_STEP)) rlz_propose_shifts(parse, -48, position, 32);
        rlz_propose_sought(parse);
    }
    bool is_recent = literals->parent != RLZ_NO_STRETCH && position - literals->start < RESCUE_DISTANCE;
    if (is_recent) rlz_propose_shifts(parse, literals->diagonal, position, parse->policy->indel_size);
    int64_t step = parse->track_count ? CAREFUL_STEP : is_recent ? LITERAL_STEP / 2 : LITERAL_STEP;
    parse->position = RLZ_MIN(RLZ_MIN(position + step, wildcard), parse->trace->end);
    literals->cost += RLZ_LITERAL_COST * (int32_t)(parse->position - position);
    literals->known = parse->last_literal = parse->position;
}

/* Depths are followed only for a track that is to lead, as few ever do. */
static bool can_lead(rlz_parser *parse, rlz_track *track) {
    int64_t unrecorded = RLZ_MAX(track->start, track->led), position = parse->position;
    if (track->led + 1 == position) return true;
    if (rlz_follow_within_budget(parse, track, unrecorded, position + 1, false) <= position) return false;
    rlz_depth_follow(&parse->depths, unrecorded, position, track->diagonal, RLZ_MAXIMUM_DEPTH + 1, true);
    return true;
}

static rlz_track *choose_leader(rlz_parser *parse) {
    rlz_track *literals = &parse->literals;
    literals->cost += RLZ_LITERAL_COST * (int32_t)(parse->position - literals->known);
    literals->known = parse->position;
    while (true) {
        rlz_track *best = literals;
        for (rlz_track *next = parse->tracks; next < parse->tracks + parse->track_count; next++)
            if (next->cost < best->cost) best = next;
        if (best == literals || can_lead(parse, best)) return best;
        *best = parse->tracks[--parse->track_count];
    }
}

/* Each round adds at most one stretch and two milestones. */
static rlz_status make_room(rlz_parser *parse, rlz_buffer *stretches, rlz_buffer *milestones) {
    stretches->size = (size_t)parse->stretch_count * sizeof(rlz_path_stretch);
    milestones->size = (size_t)parse->milestone_count * sizeof(rlz_milestone);
    if (!rlz_buffer_reserve(stretches, sizeof(rlz_path_stretch)) ||
        !rlz_buffer_reserve(milestones, 2 * sizeof(rlz_milestone)))
        return RLZ_NO_MEMORY;
    parse->stretches = (rlz_path_stretch *)stretches->data;
    parse->milestones = (rlz_milestone *)milestones->data;
    return RLZ_OK;
}

RLZ_MULTIVERSIONED static rlz_status find_path(rlz_parser *parse, rlz_buffer *stretches, rlz_buffer *milestones,
                                               rlz_parsed_chunk *out) {
    RLZ_TRY(rlz_history_depth_map(parse->past, parse->trace, &parse->depths));
    rlz_track *leader;
    while (true) {
        RLZ_TRY(make_room(parse, stretches, milestones));
        add_milestone(parse, leader = choose_leader(parse));
        if (leader == &parse->literals)
            follow_literals(parse);
        else
            follow_copy(parse, leader);
        if (parse->position == parse->trace->end) break;
        rlz_settle_tracks(parse, leader);
    }
    rlz_propose_sought(parse);
    RLZ_TRY(rlz_buffer_status(&parse->trace->seeds));

    /* A parent is older than its child, so the path can be gathered at the back of the same array. */
    rlz_path_stretch *end = parse->stretches + parse->stretch_count, *path = end;
    for (int32_t next = leader->stretch; next != RLZ_NO_STRETCH; next = path->parent) *--path = parse->stretches[next];
    return rlz_emit_path(parse->past, path, (size_t)(end - path), out);
}

rlz_status rlz_parse_chunk(rlz_history *past, const rlz_parse_policy *policy, rlz_parsed_chunk *out) {
    int64_t start = out->trace.start, end = out->trace.end;
    if (start < past->parsed || end <= start || end > past->length || end - start > RLZ_MAXIMUM_CHUNK ||
        (start != past->parsed && start % RLZ_GRANULE) || policy->depth > RLZ_MAXIMUM_DEPTH || policy->indel_size > 32)
        return RLZ_BAD_ARGUMENT;
    rlz_parser parse = {.past = past, .policy = policy, .trace = &out->trace, .position = start, .seeded = start};
    parse.effort = policy->effort;
    parse.allowance_start = start - ADVANCE;
    parse.literals = (rlz_track){.start = start, .known = start, .parent = RLZ_NO_STRETCH, .stretch = RLZ_NO_STRETCH};
    parse.own_seeds.bits = rlz_top_bit((uint64_t)(end - start) >> policy->seeds.sparsity | 16) - 3;
    parse.own_seeds.entries = calloc((size_t)RLZ_SEED_BUCKET_SIZE << parse.own_seeds.bits, sizeof(uint64_t));
    if (!parse.own_seeds.entries) return RLZ_NO_MEMORY;

    rlz_buffer stretches = {0}, milestones = {0};
    parse.wildcards = rlz_history_wildcards(past, start);
    parse.first_wildcard = parse.wildcards.next;
    rlz_status result = find_path(&parse, &stretches, &milestones, out);
    free(parse.own_seeds.entries);
    rlz_buffer_free(&stretches);
    rlz_buffer_free(&milestones);
    return result;
}
