/* The default parser: the cheapest path through a chunk, over a few diagonals at a time.
 *
 * A chunk copies from the committed history and from itself, never from chunks parsed beside it.
 * So its factors do not depend on how many threads there are. */
#ifndef RLZARC_PARSE_H
#define RLZARC_PARSE_H

#include "rlz/compare.h"

#define RLZ_MAXIMUM_CHUNK (1 << 22)

typedef struct {
    rlz_seed_policy seeds;
    unsigned tracks;     /* How many diagonals are followed at once. */
    unsigned patience;   /* How many mismatches of the best one an unprofitable diagonal outlives. */
    unsigned effort;     /* The mismatches that the other diagonals may be walked over, for each granule. */
    unsigned far_places; /* How many places of a seed are tried where mismatches are far apart. */
    unsigned indel_size; /* The widest shift that is tried without a seed. */
    unsigned depth;      /* How deep any copy may go. Close ones earn more: see budget.c. */
} rlz_parse_policy;

typedef struct {
    rlz_chunk_trace trace;
    rlz_buffer factors,
        literals; /* These factors have the sources of the part, and the trace's those of the history. */
    uint64_t literal_count;
} rlz_parsed_chunk;

/* Parses the range set in `out->trace`. Bases under wildcards are replaced to suit the copies. */
rlz_status rlz_parse_chunk(rlz_history *past, const rlz_parse_policy *policy, rlz_parsed_chunk *out);

void rlz_parsed_chunk_free(rlz_parsed_chunk *chunk);

/* A stretch of the chosen path: literals, or a copy that may have mismatches. It ends where the next starts. */
typedef struct {
    int64_t start, diagonal;
    int32_t parent;
    bool is_copy;
} rlz_path_stretch;

/* Turns a path into factors. It compares the bases itself, so a poor path costs bytes, never correctness. */
rlz_status rlz_emit_path(rlz_history *past, const rlz_path_stretch *path, size_t count, rlz_parsed_chunk *out);

/* As `rlz_emit_path`, for the next chunk of the history and a path from elsewhere, whose sources it checks.
 * The history may not have forgotten anything. * The path is a start, a diagonal and whether it is a copy, for each
 * stretch. */
rlz_status rlz_emit_given_path(rlz_history *past, const int64_t (*path)[3], size_t count, rlz_parsed_chunk *out);

/* Gives the bases from `start` to `end`, which lie under a wildcard, those of a diagonal. */
static inline void rlz_adopt_bases(rlz_history *past, int64_t start, int64_t end, int64_t diagonal) {
    uint64_t count = (uint64_t)(end - start),
             source = (uint64_t)(rlz_source_start(start + diagonal, count) - RLZ_ORIGIN);
    (start + diagonal >= 0 ? rlz_bases_copy : rlz_bases_copy_reversed)(past->packed, (uint64_t)(start - RLZ_ORIGIN),
                                                                       past->packed, source, count);
}

/* Where a copy that starts at `start` would reach its own bases. */
static inline int64_t rlz_overlap_limit(int64_t start, int64_t diagonal) {
    return start + diagonal >= 0 ? start - diagonal : INT64_MAX;
}

#endif
