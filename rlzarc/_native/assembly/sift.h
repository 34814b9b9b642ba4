/* Tells the reads that a reference explains from those that have something to add to it. */
#ifndef RLZARC_ASSEMBLY_SIFT_H
#define RLZARC_ASSEMBLY_SIFT_H

#include "assembly/draft.h"
#include "reads/align.h"

/* Shorter stretches are worth no place in a backbone. */
#define RLZ_SHORTEST_CONTIG 32
#define RLZ_FAULT_CLASSES 16

/* A read with its qualities reduced to firm or doubtful. Starts zeroed. */
typedef struct {
    rlz_buffer bases, support;
} rlz_voter;

rlz_status rlz_load_voter(rlz_voter *voter, rlz_read_handle read);
void rlz_voter_free(rlz_voter *voter);

static inline rlz_voted_bases rlz_votes_of(const rlz_voter *voter) {
    return (rlz_voted_bases){voter->bases.data, voter->support.data};
}

/* Goes through the stretches of a segment between its indels. Starts from `rlz_walk_segment`. */
typedef struct {
    const rlz_indel *next, *last;
    uint32_t end;
    rlz_range read; /* The stretch, */
    rlz_site site;  /* and where its source starts. */
} rlz_stretch_walk;

rlz_stretch_walk rlz_walk_segment(const rlz_alignment *placed, const rlz_segment *part);
bool rlz_next_stretch(rlz_stretch_walk *walk);

typedef struct {
    uint32_t segment;    /* Its longest in the reference, as an index into all segments, if `explained`. */
    uint32_t start, end; /* What it has to add, if anything. An explained read that is clipped may still add. */
    bool explained;
} rlz_verdict;

/* A choice of the reads of a batch, and what became of them on some reference. Starts zeroed but for `picks`. */
typedef struct {
    rlz_buffer picks;
    rlz_alignment placed;
    rlz_buffer verdicts;                /* Two for each pick. */
    uint32_t faults[RLZ_FAULT_CLASSES]; /* How many reads had each number of faults; the last has the clipped. */
} rlz_selection;

static inline uint32_t rlz_pick_count(const rlz_selection *chosen) {
    return (uint32_t)(chosen->picks.size / sizeof(rlz_pick));
}

static inline rlz_pick rlz_pick_at(const rlz_selection *chosen, uint32_t index) {
    return ((const rlz_pick *)chosen->picks.data)[index];
}

/* A fault is a firm base that differs, a run of indels, or twelve firm bases that have no place.
 * A read of up to 150 bases is explained with `tolerance` of them, and a longer one with more in proportion. */
rlz_status rlz_sift(rlz_read_batch *batch, rlz_selection *chosen, const rlz_reference_index *index, unsigned tolerance);

/* Picks the reads that are not explained by `placed`, the alignment of the whole batch, and counts their bases.
 * With `in_one_piece`, only the longest segment of a read counts as placed. */
rlz_status rlz_pick_unexplained(rlz_read_batch *batch, const rlz_alignment *placed, const rlz_reference_index *index,
                                unsigned tolerance, bool in_one_piece, rlz_selection *chosen, uint64_t *bases);

/* Picks every read that is long enough for a contig. */
rlz_status rlz_pick_all(rlz_read_batch *batch, rlz_selection *chosen, uint64_t *bases);

void rlz_selection_free(rlz_selection *chosen);

#endif
