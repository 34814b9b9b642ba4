/* The residue layer ("Residue frames" in the spec): residues are two-bit bases, and runs of exceptions. */
#ifndef RLZARC_RESIDUES_H
#define RLZARC_RESIDUES_H

#include "core/bases.h"

/* Inserts stand between bases; the other runs are painted over them. */
enum { RUNS_INSERT, RUNS_COVER, RUNS_LOWER, RUNS_URACIL, RUN_KINDS };

#define VERBATIM_SYMBOL 0

/* `coded` lacks the distance to the first run, so that the lists of several pieces can be joined. */
typedef struct {
    buffer coded;
    uint64_t first_start, last_end;
} run_list;

typedef struct {
    run_list runs[RUN_KINDS];
    buffer verbatim, packed;
    buffer wildcards; /* Start and end of each cover, as uint64_t: any bases will do under them. */
    uint64_t base_count;
} split_residues;

/* Drops all but A, C, G, T and U in either case, and returns how many are left. */
size_t residues_keep_bases(uint8_t *residues, size_t count);

/* Overwrites `residues`, which needs 16 bytes of slack. */
status residues_split(uint8_t *residues, size_t count, split_residues *out);

/* Where a list of runs has got to: in its own bytes, and in the bases, inserts and verbatim bytes so far. */
typedef struct {
    uint32_t offset, bases, inserted, verbatim;
} run_mark;

/* Runs stay coded, with a mark every few of them. It points into the streams it was opened on. */
typedef struct {
    cursor streams[RUN_KINDS];
    buffer marks[RUN_KINDS];
    const uint8_t *verbatim;
} exceptions;

status exceptions_open(exceptions *out, const cursor streams[RUN_KINDS], cursor verbatim, uint64_t residue_count,
                       uint64_t base_count);
void exceptions_close(exceptions *frame);
uint64_t exceptions_bases_before(const exceptions *frame, uint64_t residue);

/* Writes the residues from `start` to `end`, given the bases in them. */
void exceptions_paint(const exceptions *frame, uint64_t start, uint64_t end, const uint8_t *packed, uint8_t *out);

#endif
