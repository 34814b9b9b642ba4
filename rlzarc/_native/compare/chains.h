/* Turns the exact matches of a parse into alignments: chains them, and aligns what lies between them. */
#ifndef RLZARC_CHAINS_H
#define RLZARC_CHAINS_H

#include "compare/gaps.h"

/* Matches are in the order of the query, where they do not overlap. Only those of one group may be chained. */
typedef struct {
    int64_t query, target, length, group;
} rlz_chain_anchor;

typedef struct {
    int64_t query_start, query_end, target_start, target_end, operations_end;
} rlz_aligned_block;

typedef struct {
    int64_t longest_gap;   /* Between two anchors of a block, in either sequence. */
    int64_t longest_indel; /* The most that the diagonal may change there. */
    int64_t worst_score;   /* A gap that aligns worse than this, its indel aside, ends a block. */
    int64_t least_score;   /* Of a chain. */
} rlz_chain_policy;

/* No two blocks overlap in the query. The best come first. */
rlz_status rlz_align_anchors(const rlz_chain_anchor *anchors, size_t count, const rlz_chain_policy *policy,
                             rlz_column_writer *columns, rlz_buffer *blocks);

#endif
