/* Joins the contigs of a draft end to end, the best joins first, and puts the results in order. */
#ifndef RLZARC_ASSEMBLY_JOINS_H
#define RLZARC_ASSEMBLY_JOINS_H

#include "assembly/draft.h"

#define RLZ_BEST_SCORE 1023

/* The join that an end would like best. Each of the two contigs loses some bases at its end. */
typedef struct {
    uint32_t score; /* 0 if there is none. */
    uint32_t other, trim, other_trim;
} rlz_join;

/* What the reads made of a contig. */
typedef struct {
    uint64_t first_use; /* The number of the first read on it, times two, plus one if that reads it backwards. */
    uint64_t bases;
    uint32_t fragments;
} rlz_usage;

/* Starts zeroed. */
typedef struct {
    rlz_join *joins;  /* For each end. */
    bool *dropped;    /* For each contig. */
    rlz_usage *usage; /* For each contig, or NULL. */
} rlz_contig_layout;

/* Where the short contigs lie that the reads of one batch are the first to use. */
typedef struct {
    uint64_t batch, position, count;
} rlz_frontier;

/* A read's number is its batch's above these bits, and its place in the batch in them. */
#define RLZ_READ_NUMBER_BITS 24

rlz_status rlz_contig_layout_start(rlz_contig_layout *layout, const rlz_draft *draft, bool with_usage);

uint64_t rlz_dropped_bases(const rlz_draft *draft, const rlz_contig_layout *layout);

/* Replaces the draft, and frees the layout. Without usage, long contigs come first, so that an index prefers them.
 * With usage, the order is the one in which positions are cheapest, and `frontiers` is filled. */
rlz_status rlz_lay_out(rlz_draft *draft, rlz_contig_layout *layout, rlz_buffer *frontiers);

void rlz_contig_layout_free(rlz_contig_layout *layout);

#endif
