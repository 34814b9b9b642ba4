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
    site anchor; /* Of its first base, in the archive's reference or in the mate. */
    bool from_mate;
    span indels;
} segment;

/* Starts zeroed. */
typedef struct {
    buffer reads; /* For each mate of each fragment, a span of `segments`. */
    buffer segments, indels;
    uint64_t frontier; /* Where the batch's own reads were appended to the reference, or 0. */
    uint64_t unplaced; /* Bases that are in no segment of the reference. */
} alignment;

static inline span segments_of(const alignment *placed, uint32_t fragment, unsigned mate) {
    size_t index = 2 * (size_t)fragment + mate;
    return index < placed->reads.size / sizeof(span) ? ((const span *)placed->reads.data)[index] : (span){0, 0};
}

static inline const segment *segment_at(const alignment *placed, uint32_t index) {
    return (const segment *)placed->segments.data + index;
}

/* Called again after the reference has grown, it keeps the placements that were good. */
status align_batch(read_batch *batch, const reference_index *index, alignment *placed);

/* Calls `visit` for each stretch of at least `least` bases that lies in no segment of the reference, widened
 * by `margin` bases at each end. With `for_reuse`, it leaves out those that `align_batch` would not look up
 * in a grown reference, or that follow the mate. */
typedef struct {
    status (*visit)(void *owner, const uint8_t *letters, uint32_t size);
    void *owner;
    uint32_t least, margin;
    bool for_reuse;
} stretch_visitor;

status visit_unplaced(read_batch *batch, const alignment *placed, stretch_visitor visitor);

void alignment_free(alignment *placed);

#endif
