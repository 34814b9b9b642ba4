/* The residue layer ("Residue frames" in the spec): residues are two-bit bases, and runs of exceptions. */
#ifndef RLZARC_RESIDUES_H
#define RLZARC_RESIDUES_H

#include "core/bases.h"

/* Inserts stand between bases; the other runs are painted over them. */
enum { RLZ_RUNS_INSERT, RLZ_RUNS_COVER, RLZ_RUNS_LOWER, RLZ_RUNS_URACIL, RLZ_RUN_KINDS };

#define RLZ_VERBATIM_SYMBOL 0

/* `coded` lacks the distance to the first run, so that the lists of several pieces can be joined. */
typedef struct {
    rlz_buffer coded;
    uint64_t first_start, last_end;
} rlz_run_list;

typedef struct {
    rlz_run_list runs[RLZ_RUN_KINDS];
    rlz_buffer verbatim, packed;
    rlz_buffer wildcards; /* Start and end of each cover, as uint64_t: any bases will do under them. */
    uint64_t base_count;
} rlz_split_residues;

/* Drops all but A, C, G, T and U in either case, and returns how many are left. */
size_t rlz_residues_keep_bases(uint8_t *residues, size_t count);

/* Overwrites `residues`, which needs 16 bytes of slack. */
rlz_status rlz_residues_split(uint8_t *residues, size_t count, rlz_split_residues *out);

/* Where a list of runs has got to: in its own bytes, and in the bases, inserts and verbatim bytes so far. */
typedef struct {
    uint32_t offset, bases, inserted, verbatim;
} rlz_run_mark;

/* Runs stay coded, with a mark every few of them. It points into the streams it was opened on. */
typedef struct {
    rlz_cursor streams[RLZ_RUN_KINDS];
    rlz_buffer marks[RLZ_RUN_KINDS];
    const uint8_t *verbatim;
    uint64_t verbatim_start, verbatim_count; /* Which of them `verbatim` points to, and how many there are in all. */
} rlz_exceptions;

rlz_status rlz_exceptions_open(rlz_exceptions *out, const rlz_cursor streams[RLZ_RUN_KINDS], rlz_cursor verbatim,
                               uint64_t residue_count, uint64_t base_count);
/* For a frame whose verbatim residues lie elsewhere. The caller points a copy at those that it is to paint. */
rlz_status rlz_exceptions_open_runs(rlz_exceptions *out, const rlz_cursor streams[RLZ_RUN_KINDS],
                                    uint64_t residue_count, uint64_t base_count);
uint64_t rlz_exceptions_verbatim_before(const rlz_exceptions *frame, uint64_t residue);
void rlz_exceptions_close(rlz_exceptions *frame);
uint64_t rlz_exceptions_bases_before(const rlz_exceptions *frame, uint64_t residue);

/* Writes the residues from `start` to `end`, given the bases in them, which begin at `offset` in `packed`. */
void rlz_exceptions_paint(const rlz_exceptions *frame, uint64_t start, uint64_t end, const uint8_t *packed,
                          uint64_t offset, uint8_t *out);

#endif
