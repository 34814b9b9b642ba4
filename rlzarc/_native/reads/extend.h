/* Extends an exact match through substitutions and indels, by wavefronts of furthest-reaching diagonals. */
#ifndef RLZARC_READS_EXTEND_H
#define RLZARC_READS_EXTEND_H

#include "core/bases.h"

/* A site is a position with a direction: p reads forward from base p, and ~p reads the complement of base p
 * and then of those before it. Either way the next site is one more, and -site turns back from a site. */
typedef int64_t rlz_site;

/* The bases that an extension may use. */
typedef struct {
    const uint8_t *packed;
    rlz_site start;
    uint64_t size;
} rlz_stretch;

/* An indel is twice its position in the read, plus 1 if a source base is deleted before that position
 * rather than the read's base inserted. */
typedef uint32_t rlz_indel;

typedef struct {
    uint32_t read_size, source_size, edits;
    int64_t gain; /* Roughly, the bits saved. */
} rlz_extension;

/* Appends the indels to `indels`, with positions counted from the start of `read`. */
rlz_extension rlz_extend_match(rlz_stretch read, rlz_stretch source, int edit_cost, rlz_buffer *indels);

#endif
