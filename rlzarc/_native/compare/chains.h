/* Turns the exact matches of a parse into alignments: chains them, and aligns what lies between them. */
#ifndef RLZARC_CHAINS_H
#define RLZARC_CHAINS_H

#include "compare/gaps.h"

/* Matches are in the order of the query, where they do not overlap. Only those of one group may be chained. */
typedef struct {
    int64_t query, target, length, group;
} chain_anchor;

typedef struct {
    int64_t query_start, query_end, target_start, target_end, operations_end;
} aligned_block;

typedef struct {
    int64_t longest_gap;   /* Between two anchors of a block, in either sequence. */
    int64_t longest_indel; /* The most that the diagonal may change there. */
    int64_t worst_score;   /* A gap that aligns worse than this, its indel aside, ends a block. */
    int64_t least_score;   /* Of a chain. */
} chain_policy;

/* No two blocks overlap in the query. The best come first. */
status align_anchors(const chain_anchor *anchors, size_t count, const chain_policy *policy, column_writer *columns,
                     buffer *blocks);

#endif
