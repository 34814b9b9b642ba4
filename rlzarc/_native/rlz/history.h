/* What the parser can copy from: bases of a part, their depths, and their seeds. Until it has to forget
 * some (pages.h), its positions are those of the part. */
#ifndef RLZARC_HISTORY_H
#define RLZARC_HISTORY_H

#include "rlz/depth.h"
#include "rlz/seeds.h"

/* Bases kept before the oldest source, so that a word can be read backwards from it. */
#define RLZ_HISTORY_MARGIN (4 * RLZ_GRANULE)
#define RLZ_ORIGIN (-RLZ_HISTORY_MARGIN)

typedef struct {
    uint8_t *packed, *depths; /* From `RLZ_ORIGIN` on. */
    size_t capacity, depth_capacity;
    rlz_buffer wildcards; /* Start and end of each range not yet parsed where any bases will do, as int64_t. */
    int64_t parsed, length;
    uint64_t window; /* Roughly the most bases to keep. */
    rlz_seed_table seeds;
    rlz_buffer pages;
    unsigned page_bits;
    int64_t unbroken, shift;    /* From that position of the part on, it holds every base, so many places earlier. */
    uint64_t founding_literals; /* Those in the pages that were in use when it last forgot others. */
} rlz_history;

rlz_status rlz_history_open(rlz_history *past, uint64_t window, unsigned table_bits);
void rlz_history_close(rlz_history *past);

/* Makes room for more bases, and counts them in. */
rlz_status rlz_history_lengthen(rlz_history *past, uint64_t count);

/* Counts in bases that are still to be parsed, with their wildcards. No chunk may be in the parser meanwhile. The
 * caller puts them in `packed`. A parse depends on no other chunk of its round, so that can wait until just before it.
 */
rlz_status rlz_history_announce(rlz_history *past, uint64_t count, rlz_cursor wildcards);

/* Gets the memory for so many more bases ready. Chunks may be parsed or committed meanwhile. */
void rlz_history_expect(const rlz_history *past, uint64_t count);

typedef struct {
    const int64_t *next, *end;
} rlz_wildcard_list;

/* The wildcards that end after `position`. */
rlz_wildcard_list rlz_history_wildcards(const rlz_history *past, int64_t position);

/* Where the next wildcard starts, from `position` on. */
static inline int64_t rlz_next_wildcard(rlz_wildcard_list *wildcards, int64_t position) {
    while (wildcards->next < wildcards->end && wildcards->next[1] <= position) wildcards->next += 2;
    return wildcards->next < wildcards->end ? RLZ_MAX(position, wildcards->next[0]) : INT64_MAX;
}

/* What the parse of a chunk leaves for the history. */
typedef struct {
    int64_t start, end;
    rlz_buffer depths, seeds, factors;
} rlz_chunk_trace;

/* Estimates how many literals of the next chunk have been committed since `since`, where its parse could not see them.
 */
uint64_t rlz_history_missed(const rlz_history *past, const rlz_chunk_trace *trace, const rlz_seed_policy *policy,
                            int64_t since);

/* Makes the next chunk a source. No chunk may be in the parser meanwhile. */
rlz_status rlz_history_commit(rlz_history *past, const rlz_chunk_trace *trace, unsigned occurrences);

/* Makes the next bases a source, given the factors that they were stored as. Once it has forgotten
 * anything, those may only be literals. */
rlz_status rlz_history_replay(rlz_history *past, const rlz_factor *factors, size_t count,
                              const rlz_seed_policy *policy);

/* Fills the trace of a chunk that is all literals, for `rlz_history_commit`. Any chunks can be traced at once. */
rlz_status rlz_history_trace_literals(const rlz_history *past, const rlz_seed_policy *policy, rlz_chunk_trace *trace);

/* Starts the depths of a chunk afresh. */
rlz_status rlz_history_depth_map(const rlz_history *past, rlz_chunk_trace *trace, rlz_depth_map *out);

/* The 32 bases from a source on, on either strand. */
static inline uint64_t rlz_history_word(const rlz_history *past, int64_t source) {
    if (source >= 0) return rlz_bases_word(past->packed, (uint64_t)(source - RLZ_ORIGIN));
    return rlz_reverse_complement_word(rlz_bases_word(past->packed, (uint64_t)(~source - 31 - RLZ_ORIGIN)));
}

#endif
