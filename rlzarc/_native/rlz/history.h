/* What the parser can copy from: the latest bases of a part, their depths, and their seeds. */
#ifndef RLZARC_HISTORY_H
#define RLZARC_HISTORY_H

#include "rlz/depth.h"
#include "rlz/seeds.h"

/* Bases kept before the oldest source, so that a word can be read backwards from it. */
#define HISTORY_MARGIN (4 * GRANULE)

typedef struct {
    uint8_t *packed; /* From `origin` on. */
    size_t capacity;
    buffer depths;    /* Likewise. */
    buffer wildcards; /* Start and end of each range not yet parsed where any bases will do, as int64_t. */
    int64_t origin, parsed, length;
    uint64_t window; /* Roughly the most bases to keep. */
    unsigned deepest;
    seed_table seeds;
} history;

static inline int64_t history_floor(const history *past) { return past->origin + HISTORY_MARGIN; }

status history_open(history *past, uint64_t window, unsigned table_bits);
void history_close(history *past);

/* Adds bases that are still to be parsed, with their wildcards. No chunk may be in the parser meanwhile. */
status history_append(history *past, const uint8_t *packed, uint64_t count, cursor wildcards);

/* Gets the memory for so many more bases ready. Chunks may be parsed or committed meanwhile. */
void history_expect(const history *past, uint64_t count);

typedef struct {
    const int64_t *next, *end;
} wildcard_list;

/* The wildcards that end after `position`. */
wildcard_list history_wildcards(const history *past, int64_t position);

/* What the parse of a chunk leaves for the history. */
typedef struct {
    int64_t start, end;
    buffer depths, seeds;
} chunk_trace;

/* Makes the next chunk a source. No chunk may be in the parser meanwhile. */
status history_commit(history *past, const chunk_trace *trace, unsigned occurrences);

/* Makes the next bases a source, given the factors that they were stored as. */
status history_replay(history *past, const factor *factors, size_t count, const seed_policy *policy);

/* Starts the depths of a chunk afresh. */
status history_depth_map(const history *past, chunk_trace *trace, depth_map *out);

/* The 32 bases from a source on, on either strand. */
static inline uint64_t history_word(const history *past, int64_t source) {
    if (source >= 0) return bases_word(past->packed, (uint64_t)(source - past->origin));
    return reverse_complement_word(bases_word(past->packed, (uint64_t)(~source - 31 - past->origin)));
}

#endif
