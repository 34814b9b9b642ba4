/* Places the reads of a batch on the reference. The decoder needs none of this, and the bases stream compares
 * the bases itself, so a poor placement costs bits but cannot give a wrong base. */
#ifndef RLZARC_READS_ALIGN_H
#define RLZARC_READS_ALIGN_H

#include "reads/batch.h"
#include "reads/extend.h"
#include "reads/index.h"

/* A stretch of a read that follows a source. */
typedef struct {
    uint32_t start, end;
    rlz_site anchor; /* Of its first base, in the archive's reference or in the mate. */
    bool from_mate;
    rlz_span indels;
    uint32_t edits;
} rlz_segment;

/* Starts zeroed. */
typedef struct {
    rlz_buffer reads; /* For each mate of each fragment, a span of `segments`. */
    rlz_buffer segments, indels;
    uint64_t frontier; /* Where the batch's own reads were appended to the reference, or 0. */
    uint64_t unplaced; /* Bases that are in no segment of the reference. */
} rlz_alignment;

static inline rlz_span rlz_segments_of(const rlz_alignment *placed, uint32_t fragment, unsigned mate) {
    size_t index = 2 * (size_t)fragment + mate;
    return index < placed->reads.size / sizeof(rlz_span) ? ((const rlz_span *)placed->reads.data)[index]
                                                         : (rlz_span){0, 0};
}

static inline const rlz_segment *rlz_segment_at(const rlz_alignment *placed, uint32_t index) {
    return (const rlz_segment *)placed->segments.data + index;
}

/* Replaces what `placed` held. */
rlz_status rlz_align_batch(rlz_read_batch *batch, const rlz_reference_index *index, rlz_alignment *placed);

/* The number of a fragment times four, plus a bit for each of its mates that is wanted. */
typedef uint32_t rlz_pick;

static inline rlz_pick rlz_pick_both(uint32_t fragment) { return 4 * fragment + 3; }

static inline rlz_read_handle rlz_picked_read(rlz_read_batch *batch, rlz_pick pick, unsigned mate) {
    return pick >> mate & 1 ? rlz_fragment_read(batch, pick / 4, mate) : (rlz_read_handle){0};
}

/* As if the batch held only these reads. */
rlz_status rlz_align_picks(rlz_read_batch *batch, const rlz_pick *picks, uint32_t count,
                           const rlz_reference_index *index, rlz_alignment *placed);

/* Calls `visit` for each stretch of at least `least` bases that lies in no segment of the reference, widened
 * by `margin` bases at each end. With `for_reuse`, it leaves out those that `rlz_align_batch` would not look up
 * in a grown reference, or that follow the mate. */
typedef struct {
    rlz_status (*visit)(void *owner, const uint8_t *letters, uint32_t size);
    void *owner;
    uint32_t least, margin;
    bool for_reuse;
} rlz_stretch_visitor;

rlz_status rlz_visit_unplaced(rlz_read_batch *batch, const rlz_alignment *placed, rlz_stretch_visitor visitor);

void rlz_alignment_free(rlz_alignment *placed);

#endif
