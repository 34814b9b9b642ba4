#include "compare/chains.h"

#include <stdlib.h>

#define MOST_SKIPPED 256 /* Anchors, between two of a chain. */
#define NO_ANCHOR (-1)

typedef struct {
    int64_t score, before, after;
    bool is_taken;
} chain_link;

typedef struct {
    int64_t score, anchor;
} chain_end;

typedef struct {
    const rlz_chain_anchor *anchors;
    chain_link *links;
    const rlz_chain_policy *policy;
    rlz_column_writer *columns;
    rlz_buffer *blocks;
} chainer;

/* After an insertion in a repeat, an anchor begins again with bases of the target that the last one has used. */
static inline rlz_chain_anchor trimmed(rlz_chain_anchor next, const rlz_chain_anchor *last) {
    int64_t overlap = RLZ_MAX(last->target + last->length - next.target, 0);
    return (rlz_chain_anchor){next.query + overlap, next.target + overlap, next.length - overlap, next.group};
}

static void link_anchor(const chainer *self, int64_t number) {
    const rlz_chain_anchor *anchor = &self->anchors[number];
    chain_link best = {anchor->length, NO_ANCHOR, NO_ANCHOR, false};
    for (int64_t earlier = number - 1; earlier >= RLZ_MAX(number - MOST_SKIPPED, 0); earlier--) {
        const rlz_chain_anchor *last = &self->anchors[earlier];
        if (anchor->query - last->query - last->length > self->policy->longest_gap) break;
        rlz_chain_anchor next = trimmed(*anchor, last);
        int64_t indel = llabs((next.target - next.query) - (last->target - last->query));
        if (next.group != last->group || next.length <= 0 || indel > self->policy->longest_indel) continue;
        int64_t score = self->links[earlier].score + next.length - indel / 8 - 2 * rlz_top_bit((uint64_t)indel + 1);
        if (score > best.score) best = (chain_link){score, earlier, NO_ANCHOR, false};
    }
    self->links[number] = best;
}

static bool is_free_between(const chainer *self, int64_t first, int64_t end) {
    while (first < end && !self->links[first].is_taken) first++;
    return first == end;
}

/* Aligns the chain on from an anchor as far as it can, and sets the anchor to where the next block starts. */
static rlz_status add_block(const chainer *self, int64_t *number) {
    rlz_column_writer *columns = self->columns;
    int64_t first = *number, last = first;
    rlz_chain_anchor anchor = self->anchors[first];
    rlz_aligned_block block = {.query_start = anchor.query, .target_start = anchor.target};
    columns->block_start = columns->operations.size;
    for (bool is_aligned = true; is_aligned;) {
        rlz_put_columns(columns, anchor.query, anchor.target, anchor.length);
        block.query_end = anchor.query + anchor.length;
        block.target_end = anchor.target + anchor.length;
        if ((*number = self->links[last].after) == NO_ANCHOR || !is_free_between(self, last + 1, *number)) break;
        anchor = trimmed(self->anchors[*number], &anchor);
        RLZ_TRY(rlz_align_gap(columns, block.query_end, anchor.query - block.query_end, block.target_end,
                              anchor.target - block.target_end, self->policy->worst_score, &is_aligned));
        if (is_aligned) last = *number;
    }
    while (first <= last) self->links[first++].is_taken = true;
    block.operations_end = (int64_t)(columns->operations.size / sizeof(rlz_column_run));
    rlz_buffer_put(self->blocks, &block, sizeof block);
    return rlz_buffer_status(&columns->operations);
}

static rlz_status add_chain(const chainer *self, int64_t last) {
    chain_link *links = self->links;
    int64_t first = last, before;
    links[last].after = NO_ANCHOR;
    for (; (before = links[first].before) != NO_ANCHOR && !links[before].is_taken; first = before)
        links[before].after = first;
    if (links[last].score - links[first].score + self->anchors[first].length < self->policy->least_score) return RLZ_OK;
    while (first != NO_ANCHOR) RLZ_TRY(add_block(self, &first));
    return RLZ_OK;
}

static int compare_ends(const void *one, const void *other) {
    const chain_end *left = one, *right = other;
    if (left->score != right->score) return left->score > right->score ? -1 : 1;
    return (left->anchor > right->anchor) - (left->anchor < right->anchor);
}

rlz_status rlz_align_anchors(const rlz_chain_anchor *anchors, size_t count, const rlz_chain_policy *policy,
                             rlz_column_writer *columns, rlz_buffer *blocks) {
    for (const rlz_chain_anchor *next = anchors; next < anchors + count; next++)
        if (next->query < (next > anchors ? next[-1].query + next[-1].length : 0) || next->target < 0 ||
            next->length <= 0 || next->length > columns->query_length - next->query ||
            next->length > columns->target_length - next->target)
            return RLZ_BAD_ARGUMENT;
    chainer self = {anchors, malloc((count + 1) * sizeof(chain_link)), policy, columns, blocks};
    chain_end *ends = malloc((count + 1) * sizeof *ends);
    rlz_status result = self.links && ends ? RLZ_OK : RLZ_NO_MEMORY;
    if (result == RLZ_OK) {
        for (int64_t number = 0; number < (int64_t)count; number++) {
            link_anchor(&self, number);
            ends[number] = (chain_end){self.links[number].score, number};
        }
        qsort(ends, count, sizeof *ends, compare_ends);
    }
    for (size_t rank = 0; rank < count && result == RLZ_OK; rank++)
        if (!self.links[ends[rank].anchor].is_taken) result = add_chain(&self, ends[rank].anchor);
    free(self.links);
    free(ends);
    return result == RLZ_OK ? rlz_buffer_status(blocks) : result;
}
