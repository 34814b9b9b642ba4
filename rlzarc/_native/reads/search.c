#include "reads/search.h"

#include <stdlib.h>

/* In bits. */
#define SHORT_READ_EDIT_COST 10
#define LONG_READ_EDIT_COST 6
#define NEAR_ANCHOR_COST 12

#define POSITIONS_AT_ONCE 256
#define MOST_DIAGONALS 32
#define MOST_EXTENSIONS 4
#define PLAIN_MISMATCHES 2 /* With more, indels or a shorter segment may do better. */
#define FACING_SEGMENTS 4  /* How many of the mate's the coder remembers. */
#define FACING_WEIGHT (1 << 16)
#define PROBE_LENGTH 12
#define MATE_TABLE_BITS 10

typedef struct {
    rlz_searcher *memory;
    rlz_sequence backbone;
    rlz_mate mate;
    rlz_plan *plan;
    uint32_t length;
    int edit_cost, anchor_cost;
} search;

/* Where seeds suggest that the read lies. */
typedef struct {
    rlz_site origin; /* The site opposite the read's first base. */
    uint32_t position, weight;
} diagonal;

static size_t segment_count(const rlz_plan *plan) { return plan ? plan->segments.size / sizeof(rlz_segment) : 0; }

static const rlz_segment *segment_of(const rlz_plan *plan, size_t index) {
    return (const rlz_segment *)plan->segments.data + index;
}

static rlz_site end_of(const rlz_segment *part) { return part->anchor + (part->end - part->start); }

static bool faces_mate(const search *work, rlz_site origin) {
    for (size_t i = 0; i < RLZ_MIN(segment_count(work->mate.plan), FACING_SEGMENTS); i++) {
        const rlz_segment *part = segment_of(work->mate.plan, i);
        if (!part->from_mate && rlz_faces(origin, work->length, end_of(part))) return true;
    }
    return false;
}

static int anchor_cost(const search *work, rlz_site origin) {
    size_t count = segment_count(work->plan);
    const rlz_segment *last = count ? segment_of(work->plan, count - 1) : NULL;
    bool goes_on = last && !last->from_mate && llabs(last->anchor - last->start - origin) < 64;
    return goes_on || faces_mate(work, origin) ? NEAR_ANCHOR_COST : work->anchor_cost;
}

static void keep_better(rlz_searcher *memory) {
    if (memory->trial.gain <= memory->best.gain) return;
    rlz_match beaten = memory->best;
    memory->best = memory->trial;
    memory->trial = beaten;
}

static void try_extension(search *work, rlz_sequence read, uint32_t position, rlz_site origin) {
    rlz_match *trial = &work->memory->trial;
    rlz_match_from(read, position, work->backbone, origin + position, work->edit_cost, trial);
    trial->gain -= anchor_cost(work, origin);
    keep_better(work->memory);
}

/* Returns whether the read fits so well without indels that no extension is needed. */
static bool try_plainly(search *work, rlz_sequence read, rlz_site origin) {
    rlz_site anchor = origin + (rlz_site)read.start, size = (rlz_site)(read.end - read.start);
    unsigned edits = rlz_count_mismatches(read, work->backbone, anchor, PLAIN_MISMATCHES);
    if (edits > PLAIN_MISMATCHES) return false;
    rlz_match *trial = &work->memory->trial;
    /* As in an extension, reaching each end of the read saves the price of an edit. */
    int64_t gain = RLZ_BASE_GAIN * size - work->edit_cost * ((int)edits - 1 - (read.end > read.start + 64));
    *trial = (rlz_match){
        (uint32_t)read.start, (uint32_t)read.end, edits, anchor, anchor + size, gain - anchor_cost(work, origin),
        trial->indels};
    trial->indels.size = 0;
    keep_better(work->memory);
    return true;
}

/* Lists the diagonals of the seeds from `start` to `stop`. A seed weighs more the fewer places have it. */
static unsigned gather_diagonals(const search *work, const uint8_t *read, uint32_t start, uint32_t stop,
                                 diagonal *list) {
    const rlz_lookup *table = &work->memory->index->seeds;
    const rlz_site tolerance = work->length > RLZ_LONG_READ ? 32 : 0;
    rlz_seed seeds[POSITIONS_AT_ONCE / 2];
    unsigned seed_count = rlz_sample_seeds(table, read, start, stop, seeds), count = 0;
    rlz_prefetch_seeds(table, seeds, seed_count);
    for (const rlz_seed *seed = seeds; seed < seeds + seed_count; seed++) {
        rlz_occurrence found[RLZ_MOST_OCCURRENCES];
        unsigned occurrences = rlz_find_seed(table, seed->hash, found);
        for (unsigned i = 0; i < occurrences; i++) {
            bool opposite = found[i].turned != seed->turned;
            rlz_site origin = rlz_seed_site(found[i].position, table->length, opposite) - seed->position;
            unsigned known = 0;
            while (known < count && llabs(list[known].origin - origin) > tolerance) known++;
            /* The second half of the list is kept for seeds that are not common repeats. */
            if (known == count) {
                if (count >= (occurrences == RLZ_MOST_OCCURRENCES ? MOST_DIAGONALS / 2 : MOST_DIAGONALS)) continue;
                list[count++] = (diagonal){origin, seed->position, faces_mate(work, origin) ? FACING_WEIGHT : 0};
                __builtin_prefetch(work->backbone.packed + found[i].position / 4);
            }
            list[known].weight += occurrences == RLZ_MOST_OCCURRENCES ? 1 : 12 / occurrences;
        }
    }
    return count;
}

static void try_diagonals(search *work, rlz_sequence read, diagonal *list, unsigned count) {
    bool fits = false;
    for (unsigned i = 0; i < count && work->length <= RLZ_LONG_READ; i++)
        fits |= try_plainly(work, read, list[i].origin);
    for (unsigned tries = 0, greatest = 0; !fits && tries < MOST_EXTENSIONS; tries++) {
        diagonal *heaviest = list;
        for (unsigned i = 1; i < count; i++) heaviest = list[i].weight > heaviest->weight ? &list[i] : heaviest;
        const rlz_match *best = &work->memory->best;
        if (!count || !heaviest->weight || best->end - best->start >= RLZ_LONG_READ) return;
        if (best->gain && 4 * heaviest->weight < greatest) return;
        greatest = RLZ_MAX(greatest, heaviest->weight % FACING_WEIGHT);
        heaviest->weight = 0;
        try_extension(work, read, heaviest->position, heaviest->origin);
    }
}

/* In a repeat the seeds may all point elsewhere, so a few words of the read are sought opposite the mate. */
static void search_near_mate(search *work, rlz_sequence read, const rlz_segment *part) {
    enum { PROBES = 4 };
    bool backward = part->anchor >= 0;
    int64_t middle = llabs(end_of(part)), overlap = 2 * (int64_t)work->length;
    int64_t low = RLZ_MAX(middle - (backward ? overlap : RLZ_LONGEST_GAP), (int64_t)work->backbone.start);
    int64_t high = RLZ_MIN(middle + (backward ? RLZ_LONGEST_GAP : overlap), (int64_t)work->backbone.end - PROBE_LENGTH);
    uint32_t positions[PROBES], probes[PROBES], mask = (uint32_t)rlz_bases_mask(PROBE_LENGTH);
    for (unsigned i = 0; i < PROBES; i++) {
        positions[i] = (uint32_t)(read.start + (read.end - read.start - PROBE_LENGTH) * i / (PROBES - 1));
        uint64_t word = rlz_bases_word(read.packed, positions[i]);
        probes[i] = (uint32_t)(backward ? rlz_reverse_complement_word(word) >> (64 - 2 * PROBE_LENGTH) : word) & mask;
    }
    diagonal list[MOST_DIAGONALS];
    unsigned count = 0;
    for (int64_t from = low / 16 * 16; from <= high; from += 16) {
        uint64_t word = rlz_load_word(work->backbone.packed + from / 4);
        uint32_t there[16], any = 0;
        for (unsigned shift = 0; shift < 16; shift++) there[shift] = (uint32_t)(word >> 2 * shift) & mask;
        for (unsigned shift = 0; shift < 16; shift++)
            for (unsigned i = 0; i < PROBES; i++) any |= there[shift] == probes[i];
        for (unsigned at = 0; any && at < 16 * PROBES; at++) {
            int64_t found = from + at / PROBES;
            if (there[at / PROBES] != probes[at % PROBES] || found < low || found > high) continue;
            rlz_site origin = rlz_seed_site((uint64_t)found, PROBE_LENGTH, backward) - positions[at % PROBES];
            unsigned known = 0;
            while (known < count && list[known].origin != origin) known++;
            if (known == MOST_DIAGONALS) continue;
            if (known == count) list[count++] = (diagonal){origin, positions[at % PROBES], 0};
            list[known].weight++;
        }
    }
    try_diagonals(work, read, list, count);
}

/* Leaves in `best` the best alignment near the first place in the read that has any. */
RLZ_MULTIVERSIONED static bool search_backbone(search *work, rlz_sequence read) {
    const rlz_lookup *table = &work->memory->index->seeds;
    rlz_match *best = &work->memory->best;
    best->gain = best->start = best->end = 0;
    if (!table->buckets || read.end - read.start < RLZ_SHORTEST_SEED) return false;
    for (uint32_t from = (uint32_t)read.start; !best->gain && from + table->length <= read.end;) {
        diagonal list[MOST_DIAGONALS];
        uint32_t stop = (uint32_t)RLZ_MIN(from + POSITIONS_AT_ONCE, read.end - table->length + 1);
        try_diagonals(work, read, list, gather_diagonals(work, read.packed, from, stop, list));
        from = stop;
    }
    size_t count = segment_count(work->mate.plan);
    bool faces = best->gain && faces_mate(work, best->anchor - best->start);
    if (count && !faces && !work->plan->faces && work->length <= RLZ_LONG_READ) {
        const rlz_segment *last = segment_of(work->mate.plan, RLZ_MIN(count, FACING_SEGMENTS) - 1);
        if (!last->from_mate) search_near_mate(work, read, last);
    }
    return best->gain > 0;
}

/* Mates of a short fragment overlap, which helps where the backbone has nothing. */
static bool search_in_mate(search *work, rlz_sequence read) {
    rlz_sequence mate = work->mate.bases;
    if (read.end - read.start < 2 * PROBE_LENGTH || mate.end < PROBE_LENGTH) return false;
    if (mate.end > RLZ_LONG_READ || work->length > RLZ_LONG_READ) return false;
    uint16_t table[1 << MATE_TABLE_BITS] = {0};
    const uint32_t mask = (uint32_t)rlz_bases_mask(PROBE_LENGTH), spread = 0x9e3779b1;
    for (unsigned end = PROBE_LENGTH; end <= mate.end; end += 4) {
        uint64_t word = rlz_bases_word(mate.packed, end - PROBE_LENGTH);
        uint32_t turned = (uint32_t)(rlz_reverse_complement_word(word) >> (64 - 2 * PROBE_LENGTH));
        table[turned * spread >> (32 - MATE_TABLE_BITS)] = (uint16_t)end;
    }
    rlz_match *trial = &work->memory->trial;
    unsigned tries = 0;
    for (uint32_t position = (uint32_t)read.start; position + PROBE_LENGTH <= read.end; position++) {
        uint32_t word = (uint32_t)rlz_bases_word(read.packed, position) & mask;
        unsigned end = table[word * spread >> (32 - MATE_TABLE_BITS)];
        if (!end) continue;
        uint64_t there = rlz_bases_word(mate.packed, end - PROBE_LENGTH);
        if (rlz_reverse_complement_word(there) >> (64 - 2 * PROBE_LENGTH) != word) continue;
        rlz_match_from(read, position, mate, -(rlz_site)end, work->edit_cost, trial);
        if (trial->gain > 3 * PROBE_LENGTH) {
            trial->gain -= NEAR_ANCHOR_COST;
            keep_better(work->memory);
            return true;
        }
        if (++tries == 2 * MOST_EXTENSIONS) break;
    }
    return false;
}

static void add_segment(search *work, const rlz_match *found, bool from_mate) {
    rlz_plan *plan = work->plan;
    rlz_span indels = {(uint32_t)(plan->indels.size / sizeof(rlz_indel)),
                       (uint32_t)(found->indels.size / sizeof(rlz_indel))};
    rlz_segment part = {found->start, found->end, found->anchor, from_mate, indels, found->edits};
    rlz_buffer_put(&plan->indels, found->indels.data, found->indels.size);
    rlz_buffer_put(&plan->segments, &part, sizeof part);
    plan->indels.failed |= found->indels.failed;
    plan->gain += found->gain;
    plan->faces |= !from_mate && faces_mate(work, found->anchor - found->start);
}

/* Adds segments for a part of the read, left to right. */
static void place(search *work, rlz_sequence read, unsigned depth) {
    for (;;) {
        bool from_mate = !search_backbone(work, read);
        if (from_mate && !search_in_mate(work, read)) return;
        rlz_match found = work->memory->best;
        bool skipped = depth && found.start - read.start >= RLZ_SHORTEST_SEED;
        if (skipped) {
            work->memory->best.indels = (rlz_buffer){0};
            place(work, (rlz_sequence){read.packed, read.start, found.start}, depth - 1);
        }
        add_segment(work, &found, from_mate);
        if (skipped) rlz_buffer_free(&found.indels);
        read.start = found.end;
    }
}

rlz_status rlz_plan_read(rlz_searcher *searcher, rlz_sequence read, rlz_mate mate, rlz_plan *plan) {
    const rlz_reference_index *index = searcher->index;
    search work = {searcher, rlz_indexed_bases(index), mate, plan, .length = (uint32_t)read.end};
    work.edit_cost = read.end > RLZ_LONG_READ ? LONG_READ_EDIT_COST : SHORT_READ_EDIT_COST;
    work.anchor_cost = (int)RLZ_MAX(rlz_top_bit(index->length | 1), NEAR_ANCHOR_COST) + 6;
    plan->segments.size = plan->indels.size = 0;
    plan->gain = plan->faces = 0;
    place(&work, read, 2);
    return plan->segments.failed || plan->indels.failed ? RLZ_NO_MEMORY : RLZ_OK;
}

void rlz_plan_free(rlz_plan *plan) {
    rlz_buffer_free(&plan->segments);
    rlz_buffer_free(&plan->indels);
}

void rlz_searcher_free(rlz_searcher *searcher) {
    rlz_buffer_free(&searcher->best.indels);
    rlz_buffer_free(&searcher->trial.indels);
}
