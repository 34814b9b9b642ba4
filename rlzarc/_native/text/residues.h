/* The residue layer ("Residue frames" in the spec): residues are two-bit bases, and runs of exceptions. */
#ifndef RLZARC_RESIDUES_H
#define RLZARC_RESIDUES_H

#include "core/bases.h"

/* Inserts stand between bases; the other runs are painted over them. */
enum { RUNS_INSERT, RUNS_COVER, RUNS_LOWER, RUNS_URACIL, RUN_KINDS };

#define VERBATIM_SYMBOL 0
#define MAXIMUM_RUNS (1u << 22)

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

/* Overwrites `residues`, which needs 16 bytes of slack. */
status residues_split(uint8_t *residues, size_t count, split_residues *out);

typedef struct {
    uint32_t start, end; /* In residues for an insert, else in bases. */
    uint32_t bases_before, verbatim_start;
    uint8_t symbol;
} run;

typedef struct {
    run *runs[RUN_KINDS];
    size_t counts[RUN_KINDS];
    const uint8_t *verbatim;
} exceptions;

status exceptions_open(exceptions *out, const cursor streams[RUN_KINDS], cursor verbatim, uint64_t residue_count,
                       uint64_t base_count);
void exceptions_close(exceptions *frame);
uint64_t exceptions_bases_before(const exceptions *frame, uint64_t residue);

/* Writes the residues from `start` to `end`, given the bases in them. */
void exceptions_paint(const exceptions *frame, uint64_t start, uint64_t end, const uint8_t *packed, uint8_t *out);

#endif
