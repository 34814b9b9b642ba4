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
    site anchor;
    int64_t gain;
    buffer indels;
} candidate;

typedef struct {
    const reference_index *index;
    alignment result;
    buffer packed[2], left_indels;
    sequence read, mate;
    int edit_cost;
    bool has_mate_site;
    site mate_site; /* Where the read would start if it faced its mate with no gap. */
    candidate best, trial;
} aligner;

static stretch ahead(sequence source, site start) {
    uint64_t size = start >= 0 ? source.length - (uint64_t)start : (uint64_t)-start - source.spares_first_base;
    return (stretch){source.packed, start, size};
}

/* Extends both ways, within `bounds`, from where the read's `position` meets `at`; keeps the better
 * candidate. */
static void try_candidate(aligner *work, sequence source, span bounds, uint32_t position, site at) {
    candidate *trial = &work->trial;
    trial->indels.size = work->left_indels.size = 0;
    extension left = {0};
    if (at && position > bounds.start)
        left = extend_match((stretch){work->read.packed, -(site)position, position - bounds.start}, ahead(source, -at),
                            work->edit_cost, &work->left_indels);
    for (size_t i = work->left_indels.size / sizeof(indel); i--;) {
        indel turned = ((const indel *)work->left_indels.data)[i];
        turned = 2 * position - 2 - turned + 4 * (turned % 2);
        buffer_put(&trial->indels, &turned, sizeof turned);
    }
    size_t first_right = trial->indels.size / sizeof(indel);
    extension right = extend_match((stretch){work->read.packed, position, bounds.start + bounds.size - position},
                                   ahead(source, at), work->edit_cost, &trial->indels);
    for (size_t i = first_right; i < trial->indels.size / sizeof(indel); i++)
        ((indel *)trial->indels.data)[i] += 2 * position;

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

static bool is_settled(const aligner *work, span bounds, uint32_t position) {
    const candidate *best = &work->best;
    if (!best->gain) return false;
    bool whole = best->end - best->start == bounds.size;
    return position >= best->end || (whole && best->edits <= 1) || best->end - best->start >= LONG_READ;
}

static bool was_tried(const site *diagonals, unsigned count, site diagonal, int64_t tolerance) {
    for (unsigned i = 0; i < count; i++)
        if (llabs(diagonals[i] - diagonal) <= tolerance) return true;
    return false;
}

/* Leaves in `best` the best alignment near the first place within `bounds` that has any. */
static bool search_reference(aligner *work, span bounds) {
    const reference_index *index = work->index;
    sequence reference = {index->packed.data, index->length, index->origin > 0};
    uint32_t position_mask = (uint32_t)((1ull << index->position_bits) - 1);
    site diagonals[MAXIMUM_TRIES];
    unsigned tries = 0;
    work->best.gain = 0;
    if (!index->slots || bounds.size < SEED_LENGTH) return false;
    uint32_t stop = bounds.start + bounds.size - SEED_LENGTH + 1;
    for (uint32_t from = bounds.start, step = SEEDS_AT_ONCE / 4; from < stop; from += step, step = SEEDS_AT_ONCE) {
        seed seeds[SEEDS_AT_ONCE];
        unsigned count = sample_seeds(index, work->read.packed, from, MIN(from + step, stop), seeds);
        for (const seed *next = seeds; next < seeds + count; next++) {
            if (is_settled(work, bounds, next->position)) return true;
            const uint32_t *bucket = bucket_of(index, next->hash);
            for (unsigned slot = 0; slot < BUCKET_SIZE && bucket[slot]; slot++) {
                if ((bucket[slot] & ~position_mask) != slot_check(index, next->hash)) continue;
                uint64_t position = (bucket[slot] & position_mask) - 1;
                uint64_t here = seed_at(work->read.packed, next->position), there = seed_at(reference.packed, position);
                if (here != there && here != reverse_seed(there)) continue;
                site at = here == there ? (site)position : -(site)(position + SEED_LENGTH);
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
static bool search_mate(aligner *work, span bounds) {
    if (bounds.size < 2 * MATE_SEED_LENGTH || work->mate.length < MATE_SEED_LENGTH) return false;
    if (work->mate.length > LONG_READ || bounds.size > LONG_READ) return false;
    uint16_t table[1 << MATE_TABLE_BITS] = {0};
    const uint32_t mask = (uint32_t)bases_mask(MATE_SEED_LENGTH), spread = 0x9e3779b1;
    for (unsigned end = MATE_SEED_LENGTH; end <= work->mate.length; end += 4) {
        uint64_t word = bases_word(work->mate.packed, end - MATE_SEED_LENGTH);
        uint32_t turned = (uint32_t)(reverse_complement_word(word) >> (64 - 2 * MATE_SEED_LENGTH));
        table[turned * spread >> (32 - MATE_TABLE_BITS)] = (uint16_t)end;
    }
    work->has_mate_site = false;
    work->best.gain = 0;
    unsigned tries = 0;
    for (uint32_t position = bounds.start; position + MATE_SEED_LENGTH <= bounds.start + bounds.size; position++) {
        uint32_t word = (uint32_t)bases_word(work->read.packed, position) & mask;
        unsigned end = table[word * spread >> (32 - MATE_TABLE_BITS)];
        if (!end) continue;
        uint64_t there = bases_word(work->mate.packed, end - MATE_SEED_LENGTH);
        if (reverse_complement_word(there) >> (64 - 2 * MATE_SEED_LENGTH) != word) continue;
        try_candidate(work, work->mate, bounds, position, -(site)end);
        if (work->best.gain > 3 * MATE_SEED_LENGTH) return true;
        if (++tries == MAXIMUM_TRIES) break;
    }
    return false;
}

static void add_segment(alignment *placed, segment part, const uint8_t *indels) {
    part.indels.start = (uint32_t)(placed->indels.size / sizeof(indel));
    buffer_put(&placed->indels, indels, part.indels.size * sizeof(indel));
    buffer_put(&placed->segments, &part, sizeof part);
}

static segment segment_for(const aligner *work, const candidate *found, bool from_mate) {
    site origin = from_mate ? 0 : (site)work->index->origin;
    span indels = {0, (uint32_t)(found->indels.size / sizeof(indel))};
    return (segment){found->start, found->end, found->anchor + (found->anchor < 0 ? -origin : origin), from_mate,
                     indels};
}

/* Adds segments for the read from `start` to `end`, left to right. */
static void place(aligner *work, uint32_t start, uint32_t end, unsigned depth) {
    for (;;) {
        span bounds = {start, end - start};
        bool from_mate = !search_reference(work, bounds);
        if (from_mate && !search_mate(work, bounds)) return;
        candidate found = work->best;
        bool skipped = depth && found.start - start >= SEED_LENGTH;
        if (skipped) {
            work->best.indels = (buffer){0};
            place(work, start, found.start, depth - 1);
        }
        add_segment(&work->result, segment_for(work, &found, from_mate), found.indels.data);
        work->result.indels.failed |= found.indels.failed;
        if (skipped) buffer_free(&found.indels);
        start = found.end;
    }
}

static uint32_t placed_bases(const alignment *placed, span segments) {
    uint32_t total = 0;
    for (uint32_t i = 0; i < segments.size; i++) {
        const segment *part = segment_at(placed, segments.start + i);
        if (!part->from_mate) total += part->end - part->start;
    }
    return total;
}

/* Long reads take long to align, and nearly all have some stretch that fits nowhere. */
static bool deserves_search(const alignment *placed, span segments, uint32_t length) {
    return length - placed_bases(placed, segments) > (length > LONG_READ ? length / 2 : 0);
}

static void face_mate(aligner *work, span segments) {
    work->has_mate_site = segments.size;
    if (!segments.size) return;
    const segment *first = segment_at(&work->result, segments.start);
    site origin = first->anchor < 0 ? -(site)work->index->origin : (site)work->index->origin;
    work->mate_site = -(first->anchor - origin + (first->end - first->start));
}

static status align_fragment(aligner *work, read_batch *batch, uint32_t fragment, const alignment *earlier) {
    alignment *result = &work->result;
    work->mate.length = 0;
    work->has_mate_site = false;
    for (unsigned mate = 0; mate < 2; mate++) {
        read_handle read = fragment_read(batch, fragment, mate);
        span bases = read.entry ? read.entry->bases : (span){0, 0}, old = segments_of(earlier, fragment, mate);
        span segments = {(uint32_t)(result->segments.size / sizeof(segment)), 0};
        if (bases.size) TRY(pack_letters(&work->packed[mate], span_data(&read.file->letters, bases), bases.size));
        work->read = (sequence){work->packed[mate].data, bases.size, false};
        work->edit_cost = bases.size > LONG_READ ? LONG_READ_EDIT_COST : SHORT_READ_EDIT_COST;
        if (deserves_search(earlier, old, bases.size)) {
            place(work, 0, bases.size, 2);
        } else {
            for (uint32_t i = 0; i < old.size; i++) {
                const segment *part = segment_at(earlier, old.start + i);
                span bytes = {part->indels.start * sizeof(indel), part->indels.size * sizeof(indel)};
                add_segment(result, *part, span_data(&earlier->indels, bytes));
            }
        }
        segments.size = (uint32_t)(result->segments.size / sizeof(segment)) - segments.start;
        buffer_put(&result->reads, &segments, sizeof segments);
        result->unplaced += bases.size - placed_bases(result, segments);
        face_mate(work, segments);
        work->mate = work->read;
    }
    bool failed = result->reads.failed || result->segments.failed || result->indels.failed;
    return failed || work->left_indels.failed ? STATUS_NO_MEMORY : STATUS_OK;
}

status align_batch(read_batch *batch, const reference_index *index, alignment *placed) {
    aligner work = {.index = index, .result.frontier = placed->frontier};
    status result = STATUS_OK;
    for (uint32_t fragment = 0; fragment < fragment_count(batch) && result == STATUS_OK; fragment++)
        result = align_fragment(&work, batch, fragment, placed);
    alignment_free(result == STATUS_OK ? placed : &work.result);
    if (result == STATUS_OK) *placed = work.result;
    buffer_free(&work.packed[0]);
    buffer_free(&work.packed[1]);
    buffer_free(&work.left_indels);
    buffer_free(&work.best.indels);
    buffer_free(&work.trial.indels);
    return result;
}

static status visit_read(read_handle read, const alignment *placed, span segments, stretch_visitor visitor) {
    uint32_t length = read.entry->bases.size, start = 0;
    const uint8_t *letters = span_data(&read.file->letters, read.entry->bases);
    if (visitor.for_reuse && !deserves_search(placed, segments, length)) return STATUS_OK;
    for (uint32_t i = 0; i <= segments.size; i++) {
        const segment *part = i < segments.size ? segment_at(placed, segments.start + i) : NULL;
        if (part && part->from_mate && !visitor.for_reuse) continue;
        uint32_t end = part ? part->start : length;
        if (end - start >= visitor.least) {
            uint32_t first = start - MIN(start, visitor.margin);
            TRY(visitor.visit(visitor.owner, letters + first, MIN(end + visitor.margin, length) - first));
        }
        if (part) start = part->end;
    }
    return STATUS_OK;
}

status visit_unplaced(read_batch *batch, const alignment *placed, stretch_visitor visitor) {
    for (uint32_t fragment = 0; fragment < fragment_count(batch); fragment++)
        for (unsigned mate = 0; mate < 2; mate++) {
            read_handle read = fragment_read(batch, fragment, mate);
            if (read.entry) TRY(visit_read(read, placed, segments_of(placed, fragment, mate), visitor));
        }
    return STATUS_OK;
}

void alignment_free(alignment *placed) {
    buffer_free(&placed->reads);
    buffer_free(&placed->segments);
    buffer_free(&placed->indels);
}
