#include "reads/align.h"

#include <stdlib.h>

#define LONG_READ 1000
#define SHORT_READ_EDIT_COST 10
#define LONG_READ_EDIT_COST 6
#define MAXIMUM_TRIES 8
#define SEEDS_AT_ONCE 64
#define NEAR_MATE 1000
#define NEAR_MATE_GAIN 14
#define MATE_SEED_LENGTH 12
#define MATE_TABLE_BITS 10

typedef struct {
    const uint8_t *packed;
    uint64_t length;
    /* The coder looks at the base after a segment, so it may not end where the copy of the reference does. */
    bool spares_first_base;
} sequence;

typedef struct {
    uint32_t start, end, edits;
    rlz_site anchor;
    int64_t gain;
    rlz_buffer indels;
} candidate;

typedef struct {
    const rlz_reference_index *index;
    rlz_alignment result;
    rlz_buffer packed[2], left_indels;
    sequence read, mate;
    int edit_cost;
    bool has_mate_site;
    rlz_site mate_site; /* Where the read would start if it faced its mate with no gap. */
    candidate best, trial;
} aligner;

static rlz_stretch ahead(sequence source, rlz_site start) {
    uint64_t size = start >= 0 ? source.length - (uint64_t)start : (uint64_t)-start - source.spares_first_base;
    return (rlz_stretch){source.packed, start, size};
}

/* Extends both ways, within `bounds`, from where the read's `position` meets `at`; keeps the better
 * candidate. */
static void try_candidate(aligner *work, sequence source, rlz_span bounds, uint32_t position, rlz_site at) {
    candidate *trial = &work->trial;
    trial->indels.size = work->left_indels.size = 0;
    rlz_extension left = {0};
    if (at && position > bounds.start)
        left = rlz_extend_match((rlz_stretch){work->read.packed, -(rlz_site)position, position - bounds.start},
                                ahead(source, -at), work->edit_cost, &work->left_indels);
    for (size_t i = work->left_indels.size / sizeof(rlz_indel); i--;) {
        rlz_indel turned = ((const rlz_indel *)work->left_indels.data)[i];
        turned = 2 * position - 2 - turned + 4 * (turned % 2);
        rlz_buffer_put(&trial->indels, &turned, sizeof turned);
    }
    size_t first_right = trial->indels.size / sizeof(rlz_indel);
    rlz_extension right =
        rlz_extend_match((rlz_stretch){work->read.packed, position, bounds.start + bounds.size - position},
                         ahead(source, at), work->edit_cost, &trial->indels);
    for (size_t i = first_right; i < trial->indels.size / sizeof(rlz_indel); i++)
        ((rlz_indel *)trial->indels.data)[i] += 2 * position;

    trial->start = position - left.read_size;
    trial->end = position + right.read_size;
    trial->anchor = at - left.source_size;
    trial->edits = left.edits + right.edits;
    trial->gain = left.gain + right.gain;
    if (work->has_mate_site && llabs(trial->anchor - work->mate_site) < NEAR_MATE) trial->gain += NEAR_MATE_GAIN;
    if (trial->gain > work->best.gain) {
        candidate beaten = work->best;
        work->best = *trial;
        *trial = beaten;
    }
}

static bool is_settled(const aligner *work, rlz_span bounds, uint32_t position) {
    const candidate *best = &work->best;
    if (!best->gain) return false;
    bool whole = best->end - best->start == bounds.size;
    return position >= best->end || (whole && best->edits <= 1) || best->end - best->start >= LONG_READ;
}

static bool was_tried(const rlz_site *diagonals, unsigned count, rlz_site diagonal, int64_t tolerance) {
    for (unsigned i = 0; i < count; i++)
        if (llabs(diagonals[i] - diagonal) <= tolerance) return true;
    return false;
}

/* Leaves in `best` the best alignment near the first place within `bounds` that has any. */
static bool search_reference(aligner *work, rlz_span bounds) {
    const rlz_reference_index *index = work->index;
    sequence reference = {index->packed.data, index->length, index->origin > 0};
    uint32_t position_mask = (uint32_t)((1ull << index->position_bits) - 1);
    rlz_site diagonals[MAXIMUM_TRIES];
    unsigned tries = 0;
    work->best.gain = 0;
    if (!index->slots || bounds.size < RLZ_SEED_LENGTH) return false;
    uint32_t stop = bounds.start + bounds.size - RLZ_SEED_LENGTH + 1;
    for (uint32_t from = bounds.start, step = SEEDS_AT_ONCE / 4; from < stop; from += step, step = SEEDS_AT_ONCE) {
        rlz_seed seeds[SEEDS_AT_ONCE];
        unsigned count = rlz_sample_seeds(index, work->read.packed, from, RLZ_MIN(from + step, stop), seeds);
        for (const rlz_seed *next = seeds; next < seeds + count; next++) {
            if (is_settled(work, bounds, next->position)) return true;
            const uint32_t *bucket = rlz_bucket_of(index, next->hash);
            for (unsigned slot = 0; slot < RLZ_BUCKET_SIZE && bucket[slot]; slot++) {
                if ((bucket[slot] & ~position_mask) != rlz_slot_check(index, next->hash)) continue;
                uint64_t position = (bucket[slot] & position_mask) - 1;
                uint64_t here = rlz_seed_at(work->read.packed, next->position),
                         there = rlz_seed_at(reference.packed, position);
                if (here != there && here != rlz_reverse_seed(there)) continue;
                rlz_site at = here == there ? (rlz_site)position : -(rlz_site)(position + RLZ_SEED_LENGTH);
                if (was_tried(diagonals, tries, at - next->position, work->read.length > LONG_READ ? 64 : 0)) continue;
                diagonals[tries++] = at - next->position;
                try_candidate(work, reference, bounds, next->position, at);
                if (tries == MAXIMUM_TRIES) return true;
            }
        }
        if (is_settled(work, bounds, from + step)) return true;
    }
    return work->best.gain > 0;
}

/* Mates of a short fragment overlap, which helps where the reference has nothing. */
static bool search_mate(aligner *work, rlz_span bounds) {
    if (bounds.size < 2 * MATE_SEED_LENGTH || work->mate.length < MATE_SEED_LENGTH) return false;
    if (work->mate.length > LONG_READ || bounds.size > LONG_READ) return false;
    uint16_t table[1 << MATE_TABLE_BITS] = {0};
    const uint32_t mask = (uint32_t)rlz_bases_mask(MATE_SEED_LENGTH), spread = 0x9e3779b1;
    for (unsigned end = MATE_SEED_LENGTH; end <= work->mate.length; end += 4) {
        uint64_t word = rlz_bases_word(work->mate.packed, end - MATE_SEED_LENGTH);
        uint32_t turned = (uint32_t)(rlz_reverse_complement_word(word) >> (64 - 2 * MATE_SEED_LENGTH));
        table[turned * spread >> (32 - MATE_TABLE_BITS)] = (uint16_t)end;
    }
    work->has_mate_site = false;
    work->best.gain = 0;
    unsigned tries = 0;
    for (uint32_t position = bounds.start; position + MATE_SEED_LENGTH <= bounds.start + bounds.size; position++) {
        uint32_t word = (uint32_t)rlz_bases_word(work->read.packed, position) & mask;
        unsigned end = table[word * spread >> (32 - MATE_TABLE_BITS)];
        if (!end) continue;
        uint64_t there = rlz_bases_word(work->mate.packed, end - MATE_SEED_LENGTH);
        if (rlz_reverse_complement_word(there) >> (64 - 2 * MATE_SEED_LENGTH) != word) continue;
        try_candidate(work, work->mate, bounds, position, -(rlz_site)end);
        if (work->best.gain > 3 * MATE_SEED_LENGTH) return true;
        if (++tries == MAXIMUM_TRIES) break;
    }
    return false;
}

static void add_segment(rlz_alignment *placed, rlz_segment part, const uint8_t *indels) {
    part.indels.start = (uint32_t)(placed->indels.size / sizeof(rlz_indel));
    rlz_buffer_put(&placed->indels, indels, part.indels.size * sizeof(rlz_indel));
    rlz_buffer_put(&placed->segments, &part, sizeof part);
}

static rlz_segment segment_for(const aligner *work, const candidate *found, bool from_mate) {
    rlz_site origin = from_mate ? 0 : (rlz_site)work->index->origin;
    rlz_span indels = {0, (uint32_t)(found->indels.size / sizeof(rlz_indel))};
    return (rlz_segment){found->start, found->end, found->anchor + (found->anchor < 0 ? -origin : origin), from_mate,
                         indels};
}

/* Adds segments for the read from `start` to `end`, left to right. */
static void place(aligner *work, uint32_t start, uint32_t end, unsigned depth) {
    for (;;) {
        rlz_span bounds = {start, end - start};
        bool from_mate = !search_reference(work, bounds);
        if (from_mate && !search_mate(work, bounds)) return;
        candidate found = work->best;
        bool skipped = depth && found.start - start >= RLZ_SEED_LENGTH;
        if (skipped) {
            work->best.indels = (rlz_buffer){0};
            place(work, start, found.start, depth - 1);
        }
        add_segment(&work->result, segment_for(work, &found, from_mate), found.indels.data);
        work->result.indels.failed |= found.indels.failed;
        if (skipped) rlz_buffer_free(&found.indels);
        start = found.end;
    }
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
    return length - placed_bases(placed, segments) > (length > LONG_READ ? length / 2 : 0);
}

static void face_mate(aligner *work, rlz_span segments) {
    work->has_mate_site = segments.size;
    if (!segments.size) return;
    const rlz_segment *first = rlz_segment_at(&work->result, segments.start);
    rlz_site origin = first->anchor < 0 ? -(rlz_site)work->index->origin : (rlz_site)work->index->origin;
    work->mate_site = -(first->anchor - origin + (first->end - first->start));
}

static rlz_status align_fragment(aligner *work, rlz_read_batch *batch, uint32_t fragment,
                                 const rlz_alignment *earlier) {
    rlz_alignment *result = &work->result;
    work->mate.length = 0;
    work->has_mate_site = false;
    for (unsigned mate = 0; mate < 2; mate++) {
        rlz_read_handle read = rlz_fragment_read(batch, fragment, mate);
        rlz_span bases = read.entry ? read.entry->bases : (rlz_span){0, 0},
                 old = rlz_segments_of(earlier, fragment, mate);
        rlz_span segments = {(uint32_t)(result->segments.size / sizeof(rlz_segment)), 0};
        if (bases.size)
            RLZ_TRY(rlz_pack_letters(&work->packed[mate], rlz_span_data(&read.file->letters, bases), bases.size));
        work->read = (sequence){work->packed[mate].data, bases.size, false};
        work->edit_cost = bases.size > LONG_READ ? LONG_READ_EDIT_COST : SHORT_READ_EDIT_COST;
        if (deserves_search(earlier, old, bases.size)) {
            place(work, 0, bases.size, 2);
        } else {
            for (uint32_t i = 0; i < old.size; i++) {
                const rlz_segment *part = rlz_segment_at(earlier, old.start + i);
                rlz_span bytes = {part->indels.start * sizeof(rlz_indel), part->indels.size * sizeof(rlz_indel)};
                add_segment(result, *part, rlz_span_data(&earlier->indels, bytes));
            }
        }
        segments.size = (uint32_t)(result->segments.size / sizeof(rlz_segment)) - segments.start;
        rlz_buffer_put(&result->reads, &segments, sizeof segments);
        result->unplaced += bases.size - placed_bases(result, segments);
        face_mate(work, segments);
        work->mate = work->read;
    }
    bool failed = result->reads.failed || result->segments.failed || result->indels.failed;
    return failed || work->left_indels.failed ? RLZ_NO_MEMORY : RLZ_OK;
}

rlz_status rlz_align_batch(rlz_read_batch *batch, const rlz_reference_index *index, rlz_alignment *placed) {
    aligner work = {.index = index, .result.frontier = placed->frontier};
    rlz_status result = RLZ_OK;
    for (uint32_t fragment = 0; fragment < rlz_fragment_count(batch) && result == RLZ_OK; fragment++)
        result = align_fragment(&work, batch, fragment, placed);
    rlz_alignment_free(result == RLZ_OK ? placed : &work.result);
    if (result == RLZ_OK) *placed = work.result;
    rlz_buffer_free(&work.packed[0]);
    rlz_buffer_free(&work.packed[1]);
    rlz_buffer_free(&work.left_indels);
    rlz_buffer_free(&work.best.indels);
    rlz_buffer_free(&work.trial.indels);
    return result;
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
