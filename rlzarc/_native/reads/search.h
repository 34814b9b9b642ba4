/* The thorough search for one read: seeds all along it, the neighbourhood of its mate, and the mate's own bases. */
#ifndef RLZARC_READS_SEARCH_H
#define RLZARC_READS_SEARCH_H

#include "reads/align.h"

#define RLZ_LONG_READ 1000
#define RLZ_LONGEST_GAP 1000 /* Between mates that face each other. */

/* One way to place a read. Its anchors count from the start of the index. Starts zeroed. */
typedef struct {
    rlz_buffer segments, indels;
    int64_t gain; /* Roughly the bits saved, after paying for the anchors. */
    bool faces;   /* A segment lies opposite one of the mate's. */
} rlz_plan;

/* What is known of the read's mate. Either part may be missing. */
typedef struct {
    const rlz_plan *plan;
    rlz_sequence bases;
} rlz_mate;

/* Memory that searches reuse. Starts zeroed but for `index`. */
typedef struct {
    const rlz_reference_index *index;
    rlz_match best, trial;
} rlz_searcher;

/* The coder looks at the base after a segment, so a segment may not end where a partial copy does. */
static inline rlz_sequence rlz_indexed_bases(const rlz_reference_index *index) {
    return (rlz_sequence){index->packed.data, index->origin > 0, index->length};
}

/* Whether a read at `anchor` lies opposite its mate, which ends before `mate_end`. */
static inline bool rlz_faces(rlz_site anchor, uint32_t length, rlz_site mate_end) {
    return anchor + mate_end < (rlz_site)length && anchor + mate_end > -RLZ_LONGEST_GAP;
}

/* Replaces `plan`. */
rlz_status rlz_plan_read(rlz_searcher *searcher, rlz_sequence read, rlz_mate mate, rlz_plan *plan);

void rlz_plan_free(rlz_plan *plan);
void rlz_searcher_free(rlz_searcher *searcher);

#endif
