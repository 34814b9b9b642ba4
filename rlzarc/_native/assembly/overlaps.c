#include "assembly/overlaps.h"

#define SEEDED_BASES 192 /* At each end. */
#define MOST_CANDIDATES 48
#define BASES_FOR_A_FAULT 512
#define GAPPED_TRIES 3
#define GAPPED_EDIT_COST 8
#define LONGEST_GAPPED (1 << 16)
#define LONGEST_TIP 160
#define LONGEST_ECHO 320

/* Another contig that shares seeds with this one. */
typedef struct {
    rlz_site shift;    /* From a position of this contig to the site opposite. */
    rlz_site position; /* Of a seed. */
    uint32_t end;      /* Of the other contig: the one that lies to the right. */
    uint32_t seeds;
} candidate;

typedef struct {
    const rlz_draft *draft;
    const rlz_lookup *table;
    rlz_overlap_rules rules;
    rlz_contig_layout *layout;
    rlz_match match;
    uint32_t contig;
    rlz_range own;
    bool is_echo; /* It is about one read, and resembles part of a contig that many reads agree on. */
    candidate candidates[2 * MOST_CANDIDATES];
    unsigned count;
} finder;

/* Where two contigs agree, and a pair of sites within that at which one can take over from the other. */
typedef struct {
    rlz_range own, other;
    rlz_site own_cut, other_cut;
    int64_t faults;
} overlap;

static void gather(finder *work, rlz_site start, rlz_site stop) {
    const rlz_lookup *table = work->table;
    rlz_seed seeds[SEEDED_BASES];
    uint32_t skip = start % 4, size = (uint32_t)RLZ_MAX(stop - start - table->length + 1, 0);
    unsigned count = rlz_sample_seeds(table, work->draft->voted.bases + start / 4, skip, skip + size, seeds);
    rlz_prefetch_seeds(table, seeds, count);
    const unsigned limit = work->count + MOST_CANDIDATES;
    for (const rlz_seed *seed = seeds; seed < seeds + count; seed++) {
        rlz_occurrence found[RLZ_MOST_OCCURRENCES];
        unsigned occurrences = rlz_find_seed(table, seed->hash, found);
        rlz_site position = start - skip + seed->position;
        for (const rlz_occurrence *place = found; place < found + occurrences; place++) {
            if ((rlz_site)place->position >= work->own.start && (rlz_site)place->position < work->own.stop) continue;
            rlz_site shift = rlz_seed_site(place->position, table->length, place->turned != seed->turned) - position;
            unsigned known = 0;
            while (known < work->count && work->candidates[known].shift != shift) known++;
            if (known == work->count) {
                /* Part of the list is kept for seeds that are not common repeats. */
                if (known + (occurrences == RLZ_MOST_OCCURRENCES) * MOST_CANDIDATES / 3 >= limit) continue;
                work->candidates[work->count++] = (candidate){shift, position, 0, 0};
                __builtin_prefetch(work->draft->voted.bases + place->position / 4);
                __builtin_prefetch((uint32_t *)work->draft->directory.data + place->position / RLZ_DIRECTORY_STEP);
            }
            work->candidates[known].seeds++;
        }
    }
}

/* More than `limit`, if there are too many. Doubtful bases count a little, or junk would match anything. */
static int64_t count_faults(const finder *work, rlz_range range, rlz_site shift, int64_t limit) {
    const rlz_voted_bases voted = work->draft->voted;
    int64_t eighths = 0;
    for (rlz_site at = range.start; at < range.stop && eighths / 8 <= limit; at += 32) {
        uint64_t differing =
            rlz_differing_bases(rlz_site_word(voted.bases, at), rlz_site_word(voted.bases, at + shift));
        differing &= rlz_bases_mask((unsigned)RLZ_MIN(range.stop - at, 32));
        if (!differing) continue;
        uint64_t firm = rlz_firm_word(voted.support, at) & rlz_firm_word(voted.support, at + shift);
        eighths += 2 * rlz_count_differing(differing) + 6 * rlz_count_differing(differing & firm);
    }
    return eighths / 8;
}

/* How many of the bases lead by two votes or more. */
static rlz_site count_backed(const finder *work, rlz_range range) {
    rlz_site backed = 0;
    for (rlz_site at = range.start; at < range.stop; at += 32) {
        uint64_t support = rlz_support_word(work->draft->voted.support, at) >> 1 & RLZ_LOW_BITS;
        backed += rlz_count_differing(support & rlz_bases_mask((unsigned)RLZ_MIN(range.stop - at, 32)));
    }
    return backed;
}

/* Whether a stretch at the end of a contig rests on so few reads that it may be their mistake. */
static bool is_tip(const finder *work, rlz_site start, rlz_site stop) {
    return stop - start <= LONGEST_TIP && count_backed(work, (rlz_range){start, stop}) <= 8;
}

static void offer(finder *work, unsigned side, int64_t score, uint32_t other, rlz_site trim, rlz_site other_trim) {
    rlz_join *best = &work->layout->joins[2 * work->contig + side];
    score = RLZ_MIN(score, RLZ_BEST_SCORE);
    if (score >= work->rules.least_score && score > best->score && RLZ_MAX(trim, other_trim) <= UINT32_MAX)
        *best = (rlz_join){(uint32_t)score, other, (uint32_t)trim, (uint32_t)other_trim};
}

static void weigh(finder *work, const candidate *other, overlap found) {
    rlz_range own = work->own, far = rlz_towards_end(work->draft, other->end);
    int64_t length = found.own.stop - found.own.start, score = length - found.faults * work->rules.fault_cost;
    rlz_site own_left = found.own.start - own.start, own_right = own.stop - found.own.stop;
    rlz_site far_left = found.other.start - far.start, far_right = far.stop - found.other.stop;
    if (own_left <= far_left && own_right <= far_right) {
        bool is_twin = own_left == far_left && own_right == far_right;
        if ((!is_twin || other->end / 2 < work->contig) &&
            found.faults + (own_left + own_right) / 4 <= work->rules.tolerance + length / BASES_FOR_A_FAULT)
            work->layout->dropped[work->contig] = true;
        else if (length <= LONGEST_ECHO && 8 * (own_left + own_right) <= length)
            work->is_echo |= 8 * count_backed(work, own) <= length && 8 * count_backed(work, found.other) >= 7 * length;
    } else if (own_left > far_left && own_right < far_right) {
        if (is_tip(work, found.own.stop, own.stop) && is_tip(work, far.start, found.other.start))
            offer(work, 1, score - (own_right + far_left) / 2, other->end ^ 1, own.stop - found.own_cut,
                  found.other_cut - far.start);
    } else if (own_left < far_left && own_right > far_right) {
        if (is_tip(work, own.start, found.own.start) && is_tip(work, found.other.stop, far.stop))
            offer(work, 0, score - (own_left + far_right) / 2, other->end, found.own_cut - own.start,
                  far.stop - found.other_cut);
    }
}

/* Returns whether the two contigs agree, without indels, wherever both have bases. */
static bool try_plainly(finder *work, const candidate *other) {
    rlz_range far = rlz_towards_end(work->draft, other->end);
    rlz_site shift = other->shift;
    rlz_range both = {RLZ_MAX(work->own.start, far.start - shift), RLZ_MIN(work->own.stop, far.stop - shift)};
    int64_t length = both.stop - both.start, middle = both.start + length / 2;
    if (length < RLZ_SHORTEST_SEED) return true;
    int64_t limit = RLZ_MAX(length / work->rules.fault_cost, work->rules.tolerance);
    limit = RLZ_MIN(limit, work->rules.tolerance + 4 + length / BASES_FOR_A_FAULT);
    int64_t faults = count_faults(work, both, shift, limit);
    if (faults > limit) return false;
    weigh(work, other, (overlap){both, {both.start + shift, both.stop + shift}, middle, middle + shift, faults});
    return true;
}

static void try_with_gaps(finder *work, const candidate *other) {
    const uint8_t *bases = work->draft->voted.bases;
    rlz_range far = rlz_towards_end(work->draft, other->end | 1);
    rlz_site low = RLZ_MAX(work->own.start, other->position - LONGEST_GAPPED), base = low / 4 * 4;
    rlz_site high = RLZ_MIN(work->own.stop, other->position + LONGEST_GAPPED), at = other->position + other->shift;
    rlz_site position = other->position + work->table->length / 2;
    at += position - other->position;
    if (position >= high || (at < 0 ? ~at : at) < far.start || (at < 0 ? ~at : at) >= far.stop) return;
    rlz_match *match = &work->match;
    rlz_match_from((rlz_sequence){bases + base / 4, (uint64_t)(low - base), (uint64_t)(high - base)},
                   (uint32_t)(position - base), (rlz_sequence){bases, (uint64_t)far.start, (uint64_t)far.stop}, at,
                   GAPPED_EDIT_COST, match);
    /* The bases of one indel are one fault. */
    const rlz_indel *indels = (const rlz_indel *)match->indels.data;
    int64_t faults = match->edits;
    for (size_t i = 1; i < match->indels.size / sizeof *indels; i++) faults -= indels[i] - indels[i - 1] <= 2;
    rlz_range own = {base + match->start, base + match->end};
    weigh(work, other, (overlap){own, {match->anchor, match->source_end}, position, at, faults});
}

RLZ_MULTIVERSIONED static void search_contig(finder *work) {
    rlz_range own = work->own = rlz_towards_end(work->draft, 2 * work->contig + 1);
    work->count = work->is_echo = 0;
    gather(work, own.start, RLZ_MIN(own.start + SEEDED_BASES, own.stop));
    if (own.stop - own.start > SEEDED_BASES) gather(work, own.stop - SEEDED_BASES, own.stop);
    candidate *const first = work->candidates, *const stop = first + work->count;
    for (candidate *other = first; other < stop && !work->layout->dropped[work->contig]; other++) {
        other->end = rlz_end_ahead(work->draft, other->position + other->shift + work->table->length / 2);
        if (other->end / 2 == work->contig || try_plainly(work, other)) other->seeds = 0;
    }
    for (unsigned tries = 0; work->rules.gapped && tries < 2 * GAPPED_TRIES; tries++) {
        candidate *heaviest = first;
        for (candidate *other = first; other < stop; other++)
            heaviest = other->seeds > heaviest->seeds ? other : heaviest;
        if (!work->count || !heaviest->seeds || work->layout->dropped[work->contig]) return;
        heaviest->seeds = 0;
        try_with_gaps(work, heaviest);
    }
}

rlz_status rlz_find_overlaps(const rlz_draft *draft, const rlz_reference_index *index, rlz_overlap_rules rules,
                             uint32_t first, uint32_t stop, rlz_contig_layout *layout) {
    if (!rules.least_score || !rules.fault_cost || index->length != draft->length) return RLZ_BAD_ARGUMENT;
    finder work = {draft, &index->seeds, rules, layout};
    for (work.contig = first; index->seeds.buckets && work.contig < stop; work.contig++) {
        search_contig(&work);
        /* Another copy of a repeat has neighbours. A read with many errors has none, and such reads never cease. */
        const rlz_join *joins = layout->joins + 2 * work.contig;
        if (work.is_echo && !joins[0].score && !joins[1].score) layout->dropped[work.contig] = true;
    }
    rlz_status result = rlz_buffer_status(&work.match.indels);
    rlz_buffer_free(&work.match.indels);
    return result;
}
