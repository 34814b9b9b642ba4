#include "assembly/sift.h"

#define FIRM_QUALITY ('!' + 20)
#define USUAL_LENGTH 150
#define UNPLACED_IN_A_FAULT 12
#define DOUBT_COST 2 /* In firm bases. An end of a read that is not worth its doubtful ones is trimmed. */

static unsigned least_firm_quality(const uint8_t *qualities, uint32_t length) {
    uint8_t best = 0;
    for (uint32_t i = 0; i < length; i++) best = RLZ_MAX(best, qualities[i]);
    return RLZ_MIN(best, FIRM_QUALITY); /* Where all qualities are one placeholder, they say nothing. */
}

RLZ_MULTIVERSIONED rlz_status rlz_load_voter(rlz_voter *voter, rlz_read_handle read) {
    uint32_t length = read.entry->bases.size;
    const uint8_t *letters = rlz_span_data(&read.file->letters, read.entry->bases);
    RLZ_TRY(rlz_pack_letters(&voter->bases, letters, length));
    RLZ_TRY(rlz_column_allocate(&voter->support, length));
    uint8_t *restrict firm = voter->support.data;
    const uint8_t *qualities = read.file->fasta ? letters : rlz_span_data(&read.file->qualities, read.entry->bases);
    const uint8_t least = (uint8_t)(read.file->fasta ? 0 : least_firm_quality(qualities, length));
    for (uint32_t i = 0; i < length; i++) firm[i] = (qualities[i] >= least) & (letters[i] != 'N');
    for (uint32_t done = 0; done < length + 8; done += 8) {
        uint64_t word = rlz_load_word(firm + done);
        word |= word >> 6;
        word |= word >> 12;
        firm[done / 4] = (uint8_t)word;
        firm[done / 4 + 1] = (uint8_t)(word >> 32);
    }
    return RLZ_OK;
}

void rlz_voter_free(rlz_voter *voter) {
    rlz_buffer_free(&voter->bases);
    rlz_buffer_free(&voter->support);
}

rlz_stretch_walk rlz_walk_segment(const rlz_alignment *placed, const rlz_segment *part) {
    const rlz_indel *first = part->indels.size ? (const rlz_indel *)placed->indels.data + part->indels.start : NULL;
    rlz_stretch_walk walk = {first, first ? first + part->indels.size : NULL, part->end};
    walk.read = (rlz_range){part->start, part->start};
    walk.site = part->anchor;
    return walk;
}

bool rlz_next_stretch(rlz_stretch_walk *walk) {
    rlz_site position = walk->read.stop;
    walk->site += position - walk->read.start;
    for (; walk->next != walk->last && *walk->next / 2 <= position; walk->next++) {
        walk->site += *walk->next % 2;
        position += !(*walk->next % 2);
    }
    walk->read = (rlz_range){position, walk->next == walk->last ? walk->end : RLZ_MIN(*walk->next / 2, walk->end)};
    return position < walk->end;
}

typedef struct {
    rlz_read_batch *batch;
    const rlz_alignment *placed;
    const rlz_reference_index *index;
    unsigned tolerance;
    bool in_one_piece;
    rlz_voter voter;
} sieve;

static unsigned count_firm(const rlz_voter *voter, uint32_t start, uint32_t end) {
    unsigned count = 0;
    for (; start < end; start += 32)
        count +=
            rlz_count_differing(rlz_firm_word(voter->support.data, start) & rlz_bases_mask(RLZ_MIN(end - start, 32)));
    return count;
}

static unsigned count_segment_faults(const sieve *work, const rlz_segment *part, uint32_t length) {
    const rlz_voter *voter = &work->voter;
    unsigned faults = 0;
    rlz_site origin = part->anchor < 0 ? (rlz_site)work->index->origin : -(rlz_site)work->index->origin;
    for (rlz_stretch_walk walk = rlz_walk_segment(work->placed, part); part->edits && rlz_next_stretch(&walk);) {
        faults += walk.read.start > part->start;
        rlz_site shift = walk.site + origin - walk.read.start, stop = RLZ_MIN(walk.read.stop, length);
        for (rlz_site at = walk.read.start; at < stop; at += 32) {
            uint64_t there = rlz_site_word(work->index->packed.data, at + shift);
            uint64_t differing = rlz_differing_bases(rlz_site_word(voter->bases.data, at), there);
            differing &= rlz_firm_word(voter->support.data, at) & rlz_bases_mask((unsigned)RLZ_MIN(stop - at, 32));
            faults += rlz_count_differing(differing);
        }
    }
    return faults;
}

static unsigned count_faults(const sieve *work, rlz_span segments, const rlz_segment *longest, uint32_t length) {
    uint32_t faults = 0, unplaced = 0, done = 0;
    for (uint32_t i = 0; i < segments.size; i++) {
        const rlz_segment *part = rlz_segment_at(work->placed, segments.start + i);
        if (part->from_mate || part->start >= length || (work->in_one_piece && part != longest)) continue;
        faults += count_segment_faults(work, part, length);
        unplaced += count_firm(&work->voter, done, part->start);
        done = part->end;
    }
    return faults + (unplaced + count_firm(&work->voter, done, length)) / UNPLACED_IN_A_FAULT;
}

/* Narrows the verdict to the stretch in which the firm bases most outweigh the doubtful. */
static void trim(const rlz_voter *voter, uint32_t length, rlz_verdict *verdict) {
    int64_t score = 0, best = 0;
    for (uint32_t i = 0, start = 0; i < length; i++) {
        score += rlz_base_at(voter->support.data, i) ? 1 : -DOUBT_COST;
        if (score < 0) {
            score = 0;
            start = i + 1;
        } else if (score > best) {
            best = score;
            verdict->start = start;
            verdict->end = i + 1;
        }
    }
    if (verdict->end - verdict->start < RLZ_SHORTEST_CONTIG) verdict->end = verdict->start;
}

static const rlz_segment *longest_segment(const rlz_alignment *placed, rlz_span segments, bool from_mate) {
    const rlz_segment *longest = NULL;
    for (uint32_t i = 0; i < segments.size; i++) {
        const rlz_segment *part = rlz_segment_at(placed, segments.start + i);
        if (part->from_mate == from_mate && (!longest || part->end - part->start > longest->end - longest->start))
            longest = part;
    }
    return longest;
}

/* Mates that run past each other's start go on into an adapter, which belongs in no contig. */
static uint32_t fragment_length(const rlz_segment *const longest[2], const rlz_segment *in_mate) {
    rlz_site length = 0;
    if (longest[0] && longest[1])
        length = longest[0]->start - longest[0]->anchor + longest[1]->start - longest[1]->anchor;
    if (in_mate && in_mate->end - in_mate->start >= RLZ_SHORTEST_CONTIG) length = in_mate->start - in_mate->anchor;
    return length >= RLZ_SHORTEST_CONTIG && length < UINT32_MAX ? (uint32_t)length : UINT32_MAX;
}

static rlz_status judge_fragment(sieve *work, rlz_pick pick, uint32_t number, rlz_verdict verdicts[2],
                                 uint32_t *histogram) {
    const rlz_alignment *placed = work->placed;
    rlz_span segments[2] = {rlz_segments_of(placed, number, 0), rlz_segments_of(placed, number, 1)};
    const rlz_segment *longest[2] = {longest_segment(placed, segments[0], false),
                                     longest_segment(placed, segments[1], false)};
    uint32_t most_bases = fragment_length(longest, longest_segment(placed, segments[1], true));
    for (unsigned mate = 0; mate < 2; mate++) {
        rlz_verdict *verdict = &verdicts[mate];
        *verdict = (rlz_verdict){0};
        rlz_read_handle read = rlz_picked_read(work->batch, pick, mate);
        if (!read.entry || read.entry->bases.size < RLZ_SHORTEST_CONTIG) continue;
        const rlz_segment *part = longest[mate];
        uint32_t length = RLZ_MIN(read.entry->bases.size, most_bases);
        uint64_t allowed = (uint64_t)work->tolerance * RLZ_MAX(length, USUAL_LENGTH) / USUAL_LENGTH;
        uint64_t faults = part && !part->start && part->end >= length ? part->edits : UINT32_MAX;
        bool is_whole = faults < UINT32_MAX;
        if (faults > allowed || (faults && histogram)) {
            RLZ_TRY(rlz_load_voter(&work->voter, read));
            if (part) faults = count_faults(work, segments[mate], part, length);
        }
        uint64_t class = is_whole ? faults * USUAL_LENGTH / RLZ_MAX(length, USUAL_LENGTH) : UINT32_MAX;
        if (histogram) histogram[RLZ_MIN(class, RLZ_FAULT_CLASSES - 1)]++;
        verdict->explained = part && faults <= allowed;
        if (verdict->explained) verdict->segment = (uint32_t)(part - rlz_segment_at(placed, 0));
        if (!verdict->explained || (!is_whole && histogram)) trim(&work->voter, length, verdict);
    }
    return RLZ_OK;
}

rlz_status rlz_sift(rlz_read_batch *batch, rlz_selection *chosen, const rlz_reference_index *index,
                    unsigned tolerance) {
    uint32_t count = rlz_pick_count(chosen);
    RLZ_TRY(rlz_align_picks(batch, (const rlz_pick *)chosen->picks.data, count, index, &chosen->placed));
    RLZ_TRY(rlz_column_allocate(&chosen->verdicts, 2 * (size_t)count * sizeof(rlz_verdict)));
    memset(chosen->faults, 0, sizeof chosen->faults);
    sieve work = {batch, &chosen->placed, index, tolerance};
    rlz_status result = RLZ_OK;
    for (uint32_t i = 0; i < count && result == RLZ_OK; i++)
        result = judge_fragment(&work, rlz_pick_at(chosen, i), i, (rlz_verdict *)chosen->verdicts.data + 2 * i,
                                chosen->faults);
    rlz_voter_free(&work.voter);
    return result;
}

rlz_status rlz_pick_unexplained(rlz_read_batch *batch, const rlz_alignment *placed, const rlz_reference_index *index,
                                unsigned tolerance, bool in_one_piece, rlz_selection *chosen, uint64_t *bases) {
    sieve work = {batch, placed, index, tolerance, in_one_piece};
    rlz_status result = RLZ_OK;
    for (uint32_t fragment = 0; fragment < rlz_fragment_count(batch) && result == RLZ_OK; fragment++) {
        rlz_pick pick = rlz_pick_both(fragment);
        rlz_verdict verdicts[2] = {0};
        result = judge_fragment(&work, pick, fragment, verdicts, NULL);
        for (unsigned mate = 0; mate < 2; mate++) {
            if (verdicts[mate].start == verdicts[mate].end) pick &= ~(1u << mate);
            *bases += verdicts[mate].end - verdicts[mate].start;
        }
        if (pick % 4) rlz_buffer_put(&chosen->picks, &pick, sizeof pick);
    }
    rlz_voter_free(&work.voter);
    return result == RLZ_OK ? rlz_buffer_status(&chosen->picks) : result;
}

rlz_status rlz_pick_all(rlz_read_batch *batch, rlz_selection *chosen, uint64_t *bases) {
    for (uint32_t fragment = 0; fragment < rlz_fragment_count(batch); fragment++) {
        rlz_pick pick = 4 * fragment;
        for (unsigned mate = 0; mate < 2; mate++) {
            const rlz_read_entry *entry = rlz_fragment_read(batch, fragment, mate).entry;
            if (!entry || entry->bases.size < RLZ_SHORTEST_CONTIG) continue;
            pick |= 1u << mate;
            *bases += entry->bases.size;
        }
        if (pick % 4) rlz_buffer_put(&chosen->picks, &pick, sizeof pick);
    }
    return rlz_buffer_status(&chosen->picks);
}

void rlz_selection_free(rlz_selection *chosen) {
    rlz_buffer_free(&chosen->picks);
    rlz_alignment_free(&chosen->placed);
    rlz_buffer_free(&chosen->verdicts);
}
