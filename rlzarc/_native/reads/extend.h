/* Extends an exact match through substitutions and indels, by wavefronts of furthest-reaching diagonals. */
#ifndef RLZARC_READS_EXTEND_H
#define RLZARC_READS_EXTEND_H

#include "core/bases.h"

#define RLZ_BASE_GAIN 2 /* The bits that a matching base saves. */

/* A site is a position with a direction: p reads forward from base p, and ~p reads the complement of base p
 * and then of those before it. Either way the next site is one more, and -site turns back from a site. */
typedef int64_t rlz_site;

/* An indel is twice its position in the read, plus 1 if a source base is deleted before that position
 * rather than the read's base inserted. */
typedef uint32_t rlz_indel;

/* An alignment of the read from `start` to `end`. */
typedef struct {
    uint32_t start, end, edits;
    rlz_site anchor, source_end; /* The sites at its `start` and `end`. */
    int64_t gain;                /* Roughly, the bits saved. */
    rlz_buffer indels;
} rlz_match;

/* Bases with the bounds of their use. */
typedef struct {
    const uint8_t *packed;
    uint64_t start, end;
} rlz_sequence;

/* Extends both ways from where the read's `position` meets the source's site `at`. */
void rlz_match_from(rlz_sequence read, uint32_t position, rlz_sequence source, rlz_site at, int edit_cost,
                    rlz_match *match);

/* Where the read has its `position` when a seed of `length` there is also at `found` in the source. */
static inline rlz_site rlz_seed_site(uint64_t found, unsigned length, bool opposite) {
    return opposite ? -(rlz_site)(found + length) : (rlz_site)found;
}

/* Compares the read with the source from `anchor` on, without indels. More than `limit`, if it does not fit. */
static inline unsigned rlz_count_mismatches(rlz_sequence read, rlz_sequence source, rlz_site anchor, unsigned limit) {
    int64_t size = (int64_t)(read.end - read.start), low = anchor < 0 ? -anchor - size : anchor;
    if (low < (int64_t)source.start || low + size > (int64_t)source.end) return limit + 1;
    unsigned count = 0;
    for (int64_t done = 0; done < size && count <= limit; done += 32) {
        unsigned step = (unsigned)RLZ_MIN(size - done, 32);
        uint64_t there = rlz_bases_word(source.packed, (uint64_t)(anchor < 0 ? low + size - done - step : low + done));
        if (anchor < 0) there = rlz_reverse_complement_word(there) >> (64 - 2 * step);
        uint64_t here = rlz_bases_word(read.packed, read.start + (uint64_t)done);
        count += rlz_count_differing(rlz_differing_bases(here, there) & rlz_bases_mask(step));
    }
    return count;
}

#endif
