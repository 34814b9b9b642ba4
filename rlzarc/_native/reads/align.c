#include "reads/align.h"

#include "reads/search.h"

/* Most reads fit at the first seed that occurs once. Fragments take each step to that together, so that the
 * memory that one step asks for has arrived by the next. */
#define GROUP_FRAGMENTS 16
#define FIRST_SEEDS 3
#define SEED_SPAN 24
#define FEW_MISMATCHES 2

typedef struct {
    rlz_sequence bases;
    rlz_seed seeds[FIRST_SEEDS + SEED_SPAN / 2];
    unsigned seed_count;
    bool has_anchor;
    rlz_site anchor;
} waiting_read;

typedef struct {
    const rlz_pick *picks; /* NULL for all reads. */
    rlz_searcher searcher;
    rlz_alignment result;
    rlz_buffer packed[2 * GROUP_FRAGMENTS];
    waiting_read reads[2 * GROUP_FRAGMENTS];
    rlz_plan plans[3];
} aligner;

static rlz_status take_read(const rlz_lookup *table, rlz_read_handle handle, rlz_buffer *packed, waiting_read *read) {
    uint32_t length = handle.entry ? handle.entry->bases.size : 0;
    if (length) RLZ_TRY(rlz_pack_letters(packed, handle.file->letters.data + handle.entry->bases.start, length));
    read->bases = (rlz_sequence){packed->data, 0, length};
    read->seed_count = 0;
    if (!table->buckets || length < table->length || length > RLZ_LONG_READ) return RLZ_OK;
    /* One seed from each span, since neighbours share their errors and repeats. */
    for (uint32_t from = 0, stop = length - table->length + 1; from < stop && read->seed_count < FIRST_SEEDS;
         from += SEED_SPAN)
        read->seed_count += rlz_sample_seeds(table, packed->data, from, RLZ_MIN(from + SEED_SPAN, stop),
                                             read->seeds + read->seed_count) > 0;
    rlz_prefetch_seeds(table, read->seeds, read->seed_count);
    return RLZ_OK;
}

static void guess_anchor(const rlz_reference_index *index, waiting_read *read) {
    read->has_anchor = false;
    for (const rlz_seed *seed = read->seeds; seed < read->seeds + read->seed_count; seed++) {
        rlz_occurrence found[RLZ_MOST_OCCURRENCES];
        if (rlz_find_seed(&index->seeds, seed->hash, found) != 1) continue;
        read->has_anchor = true;
        read->anchor =
            rlz_seed_site(found->position, index->seeds.length, found->turned != seed->turned) - seed->position;
        uint64_t middle = found->position, reach = RLZ_MIN(read->bases.end, 256);
        __builtin_prefetch(index->packed.data + (middle - RLZ_MIN(middle, reach)) / 4);
        __builtin_prefetch(index->packed.data + RLZ_MIN(middle + reach, index->length) / 4);
        __builtin_prefetch(index->packed.data + middle / 4);
        return;
    }
}

static void add_read(aligner *work, uint32_t length, const rlz_segment *parts, size_t count, const rlz_buffer *indels) {
    rlz_alignment *result = &work->result;
    rlz_site origin = (rlz_site)work->searcher.index->origin;
    rlz_span segments = {(uint32_t)(result->segments.size / sizeof(rlz_segment)), (uint32_t)count};
    rlz_buffer_put(&result->reads, &segments, sizeof segments);
    result->unplaced += length;
    for (size_t i = 0; i < count; i++) {
        rlz_segment part = parts[i];
        part.indels.start += (uint32_t)(result->indels.size / sizeof(rlz_indel));
        if (!part.from_mate) {
            part.anchor += part.anchor < 0 ? -origin : origin;
            result->unplaced -= part.end - part.start;
        }
        rlz_buffer_put(&result->segments, &part, sizeof part);
    }
    if (indels && indels->size) rlz_buffer_put(&result->indels, indels->data, indels->size);
}

/* Takes the guessed anchors if they are good for the whole fragment. */
static bool add_guesses(aligner *work, const waiting_read reads[2]) {
    rlz_segment parts[2];
    for (unsigned mate = 0; mate < 2; mate++) {
        const waiting_read *read = &reads[mate];
        parts[mate] = (rlz_segment){.end = (uint32_t)read->bases.end};
        if (!read->bases.end) continue;
        if (!read->has_anchor) return false;
        parts[mate].anchor = read->anchor;
        parts[mate].edits =
            rlz_count_mismatches(read->bases, rlz_indexed_bases(work->searcher.index), read->anchor, FEW_MISMATCHES);
        if (parts[mate].edits > FEW_MISMATCHES) return false;
    }
    if (parts[0].end && parts[1].end && !rlz_faces(parts[1].anchor, parts[1].end, parts[0].anchor + parts[0].end))
        return false;
    for (unsigned mate = 0; mate < 2; mate++) add_read(work, parts[mate].end, &parts[mate], parts[mate].end > 0, NULL);
    return true;
}

static rlz_status search_fragment(aligner *work, const waiting_read reads[2]) {
    rlz_plan *first = &work->plans[0], *second = &work->plans[1], *other = &work->plans[2];
    RLZ_TRY(rlz_plan_read(&work->searcher, reads[0].bases, (rlz_mate){0}, first));
    RLZ_TRY(rlz_plan_read(&work->searcher, reads[1].bases, (rlz_mate){first, reads[0].bases}, second));
    /* The first mate may be the one that went to the wrong copy of a repeat. */
    if (second->segments.size && !second->faces && reads[0].bases.end <= RLZ_LONG_READ) {
        RLZ_TRY(rlz_plan_read(&work->searcher, reads[0].bases, (rlz_mate){.plan = second}, other));
        if (other->gain > first->gain) first = other;
    }
    for (unsigned mate = 0; mate < 2; mate++) {
        const rlz_plan *plan = mate ? second : first;
        add_read(work, (uint32_t)reads[mate].bases.end, (const rlz_segment *)plan->segments.data,
                 plan->segments.size / sizeof(rlz_segment), &plan->indels);
    }
    return RLZ_OK;
}

RLZ_MULTIVERSIONED static rlz_status align_group(aligner *work, rlz_read_batch *batch, uint32_t first, uint32_t count) {
    const rlz_reference_index *index = work->searcher.index;
    for (uint32_t i = 0; i < 2 * count; i++) {
        rlz_pick pick = work->picks ? work->picks[first + i / 2] : rlz_pick_both(first + i / 2);
        RLZ_TRY(take_read(&index->seeds, rlz_picked_read(batch, pick, i % 2), &work->packed[i], &work->reads[i]));
    }
    for (uint32_t i = 0; i < 2 * count; i++) guess_anchor(index, &work->reads[i]);
    for (uint32_t i = 0; i < 2 * count; i += 2)
        if (!add_guesses(work, work->reads + i)) RLZ_TRY(search_fragment(work, work->reads + i));
    const rlz_alignment *result = &work->result;
    return result->reads.failed || result->segments.failed || result->indels.failed ? RLZ_NO_MEMORY : RLZ_OK;
}

rlz_status rlz_align_picks(rlz_read_batch *batch, const rlz_pick *picks, uint32_t count,
                           const rlz_reference_index *index, rlz_alignment *placed) {
    aligner work = {picks, .searcher.index = index, .result.frontier = placed->frontier};
    rlz_status result = RLZ_OK;
    for (uint32_t first = 0; first < count && result == RLZ_OK; first += GROUP_FRAGMENTS)
        result = align_group(&work, batch, first, RLZ_MIN(count - first, GROUP_FRAGMENTS));
    rlz_alignment_free(result == RLZ_OK ? placed : &work.result);
    if (result == RLZ_OK) *placed = work.result;
    for (unsigned i = 0; i < 2 * GROUP_FRAGMENTS; i++) rlz_buffer_free(&work.packed[i]);
    for (unsigned i = 0; i < 3; i++) rlz_plan_free(&work.plans[i]);
    rlz_searcher_free(&work.searcher);
    return result;
}

rlz_status rlz_align_batch(rlz_read_batch *batch, const rlz_reference_index *index, rlz_alignment *placed) {
    return rlz_align_picks(batch, NULL, rlz_fragment_count(batch), index, placed);
}

static uint32_t placed_bases(const rlz_alignment *placed, rlz_span segments) {
    uint32_t total = 0;
    for (uint32_t i = 0; i < segments.size; i++) {
        const rlz_segment *part = rlz_segment_at(placed, segments.start + i);
        if (!part->from_mate) total += part->end - part->start;
    }
    return total;
}

/* Long reads take long to align, and nearly all have some stretch that fits nowhere. */
static bool deserves_search(const rlz_alignment *placed, rlz_span segments, uint32_t length) {
    return length - placed_bases(placed, segments) > (length > RLZ_LONG_READ ? length / 2 : 0);
}

static rlz_status visit_read(rlz_read_handle read, const rlz_alignment *placed, rlz_span segments,
                             rlz_stretch_visitor visitor) {
    uint32_t length = read.entry->bases.size, start = 0;
    const uint8_t *letters = rlz_span_data(&read.file->letters, read.entry->bases);
    if (visitor.for_reuse && !deserves_search(placed, segments, length)) return RLZ_OK;
    for (uint32_t i = 0; i <= segments.size; i++) {
        const rlz_segment *part = i < segments.size ? rlz_segment_at(placed, segments.start + i) : NULL;
        if (part && part->from_mate && !visitor.for_reuse) continue;
        uint32_t end = part ? part->start : length;
        if (end - start >= visitor.least) {
            uint32_t first = start - RLZ_MIN(start, visitor.margin);
            RLZ_TRY(visitor.visit(visitor.owner, letters + first, RLZ_MIN(end + visitor.margin, length) - first));
        }
        if (part) start = part->end;
    }
    return RLZ_OK;
}

rlz_status rlz_visit_unplaced(rlz_read_batch *batch, const rlz_alignment *placed, rlz_stretch_visitor visitor) {
    for (uint32_t fragment = 0; fragment < rlz_fragment_count(batch); fragment++)
        for (unsigned mate = 0; mate < 2; mate++) {
            rlz_read_handle read = rlz_fragment_read(batch, fragment, mate);
            if (read.entry) RLZ_TRY(visit_read(read, placed, rlz_segments_of(placed, fragment, mate), visitor));
        }
    return RLZ_OK;
}

void rlz_alignment_free(rlz_alignment *placed) {
    rlz_buffer_free(&placed->reads);
    rlz_buffer_free(&placed->segments);
    rlz_buffer_free(&placed->indels);
}
