#include "assembly/absorb.h"

#include "reads/search.h"

#define PREFETCHED_READS 16
#define LEAST_OVERHANG 8

static const rlz_verdict *verdict_at(const rlz_selection *chosen, uint32_t read) {
    return (const rlz_verdict *)chosen->verdicts.data + read;
}

static uint32_t end_ahead_of(const rlz_draft *draft, const rlz_segment *part) {
    rlz_site middle = part->anchor + (part->end - part->start) / 2;
    return rlz_end_ahead(draft, part->anchor < 0 ? RLZ_MIN(middle, -1) : RLZ_MIN(middle, (rlz_site)draft->length - 1));
}

/* A segment may run a few bases into the next contig, about which it knows nothing. */
static void vote(rlz_draft *draft, const rlz_alignment *placed, const rlz_segment *part, const rlz_voter *voter) {
    rlz_range contig = rlz_towards_end(draft, end_ahead_of(draft, part));
    for (rlz_stretch_walk walk = rlz_walk_segment(placed, part); rlz_next_stretch(&walk);) {
        rlz_site shift = walk.site - walk.read.start;
        rlz_range range = {RLZ_MAX(walk.read.start, contig.start - shift),
                           RLZ_MIN(walk.read.stop, contig.stop - shift)};
        if (range.start < range.stop) rlz_draft_vote(draft, range.start + shift, rlz_votes_of(voter), range);
    }
}

static void prefetch(const rlz_draft *draft, const rlz_selection *chosen, uint32_t read) {
    if (read >= 2 * rlz_pick_count(chosen) || !verdict_at(chosen, read)->explained) return;
    const rlz_segment *part = rlz_segment_at(&chosen->placed, verdict_at(chosen, read)->segment);
    rlz_site ends[2] = {part->anchor, part->anchor + (part->end - part->start) - 1};
    for (unsigned i = 0; i < 2; i++) {
        uint64_t position = RLZ_MIN((uint64_t)(ends[i] < 0 ? ~ends[i] : ends[i]), draft->length);
        __builtin_prefetch(draft->voted.bases + position / 4);
        __builtin_prefetch(draft->voted.support + position / 4);
        __builtin_prefetch((const uint32_t *)draft->directory.data + position / RLZ_DIRECTORY_STEP);
    }
}

/* Tells a read that would lengthen a contig from a chimera, whose pieces end anywhere. */
static bool overhangs(const rlz_draft *draft, const rlz_selection *chosen, uint32_t read) {
    const rlz_verdict *verdict = verdict_at(chosen, read);
    rlz_span segments = rlz_segments_of(&chosen->placed, read / 2, read % 2);
    for (uint32_t i = 0; verdict->start < verdict->end && i < segments.size; i++) {
        const rlz_segment *part = rlz_segment_at(&chosen->placed, segments.start + i);
        if (part->from_mate) continue;
        rlz_range contig = rlz_towards_end(draft, end_ahead_of(draft, part));
        rlz_site origin = part->anchor - part->start;
        if (origin + verdict->start <= contig.start - LEAST_OVERHANG) return true;
        if (origin + verdict->end >= contig.stop + LEAST_OVERHANG) return true;
    }
    return false;
}

static rlz_status absorb_read(rlz_draft *draft, rlz_read_batch *batch, const rlz_selection *chosen, uint32_t read,
                              uint64_t most_bases, rlz_voter *voter) {
    const rlz_verdict *verdict = verdict_at(chosen, read);
    bool adds = verdict->start < verdict->end && draft->length < most_bases;
    if (!verdict->explained && !adds) return RLZ_OK;
    RLZ_TRY(rlz_load_voter(voter, rlz_picked_read(batch, rlz_pick_at(chosen, read / 2), read % 2)));
    if (verdict->explained) {
        vote(draft, &chosen->placed, rlz_segment_at(&chosen->placed, verdict->segment), voter);
        if (!adds || !overhangs(draft, chosen, read)) return RLZ_OK;
    }
    RLZ_TRY(rlz_draft_append(draft, rlz_votes_of(voter), (rlz_range){verdict->start, verdict->end}));
    return rlz_draft_end_contig(draft);
}

rlz_status rlz_absorb(rlz_draft *draft, rlz_read_batch *batch, const rlz_selection *chosen, uint64_t most_bases) {
    rlz_voter voter = {0};
    rlz_status result = RLZ_OK;
    for (uint32_t read = 0; read < 2 * rlz_pick_count(chosen) && result == RLZ_OK; read++) {
        prefetch(draft, chosen, read + PREFETCHED_READS);
        result = absorb_read(draft, batch, chosen, read, most_bases, &voter);
    }
    rlz_voter_free(&voter);
    return result;
}

rlz_status rlz_start_survey(rlz_draft *draft, rlz_contig_layout *layout) {
    if (draft->length) memset(draft->voted.support, 0, rlz_packed_size(draft->length));
    return rlz_contig_layout_start(layout, draft, true);
}

/* A majority vote again: a rival wears down the score of the join that an end has. */
static void propose_join(rlz_contig_layout *layout, uint32_t end, uint32_t other) {
    rlz_join *join = &layout->joins[end];
    if (!join->score) join->other = other;
    join->score = join->other == other ? RLZ_MIN(join->score + 1, RLZ_BEST_SCORE) : join->score - 1;
}

static void count_fragment(const rlz_draft *draft, rlz_contig_layout *layout, const rlz_alignment *placed,
                           uint32_t fragment, uint64_t first_number) {
    uint32_t counted = UINT32_MAX, ends[2] = {0}, longest[2] = {0};
    rlz_site distances[2] = {0};
    for (unsigned mate = 0; mate < 2; mate++) {
        rlz_span segments = rlz_segments_of(placed, fragment, mate);
        for (uint32_t i = 0; i < segments.size; i++) {
            const rlz_segment *part = rlz_segment_at(placed, segments.start + i);
            if (part->from_mate) continue;
            uint32_t end = end_ahead_of(draft, part), size = part->end - part->start;
            rlz_usage *usage = &layout->usage[end / 2];
            if (!usage->fragments) usage->first_use = 2 * (first_number + mate) + (part->anchor < 0);
            usage->fragments += end / 2 != counted && usage->fragments < UINT32_MAX;
            usage->bases += size;
            counted = end / 2;
            if (size <= longest[mate]) continue;
            longest[mate] = size;
            ends[mate] = end;
            distances[mate] = rlz_towards_end(draft, end).stop - (part->anchor + size);
        }
    }
    if (!longest[0] || !longest[1] || ends[0] / 2 == ends[1] / 2 || distances[0] + distances[1] >= RLZ_LONGEST_GAP)
        return;
    propose_join(layout, ends[0], ends[1]);
    propose_join(layout, ends[1], ends[0]);
}

rlz_status rlz_survey(rlz_draft *draft, rlz_contig_layout *layout, rlz_read_batch *batch, uint64_t batch_number,
                      const rlz_selection *chosen) {
    for (uint32_t i = 0; i < rlz_pick_count(chosen); i++)
        count_fragment(draft, layout, &chosen->placed, i,
                       batch_number << RLZ_READ_NUMBER_BITS | 2 * (rlz_pick_at(chosen, i) / 4));
    return rlz_absorb(draft, batch, chosen, 0);
}

uint64_t rlz_lone_bases(const rlz_draft *draft, const rlz_contig_layout *layout) {
    uint64_t total = 0;
    for (uint32_t contig = 0; contig < rlz_contig_count(draft); contig++) {
        rlz_range range = rlz_towards_end(draft, 2 * contig);
        if (layout->usage[contig].fragments == 1) total += (uint64_t)(range.stop - range.start);
    }
    return total;
}

void rlz_drop_little_used(const rlz_draft *draft, rlz_contig_layout *layout, uint32_t least_fragments) {
    for (uint32_t contig = 0; contig < rlz_contig_count(draft); contig++) {
        rlz_range range = rlz_towards_end(draft, 2 * contig);
        const rlz_usage *usage = &layout->usage[contig];
        layout->dropped[contig] =
            usage->fragments < least_fragments || 2 * usage->bases < (uint64_t)(range.stop - range.start);
    }
}
