/* Cuts FASTQ or FASTA text into a batch. Whatever is no record goes into a gap, so any bytes are accepted. */
#ifndef RLZARC_READS_PARSE_H
#define RLZARC_READS_PARSE_H

#include "reads/batch.h"
#include "reads/origin.h"

/* A longer record is kept as a gap. */
#define RLZ_MAXIMUM_RECORD_TEXT (RLZ_MAXIMUM_BLOCK_TEXT / 2)

/* One input file. Starts zeroed; the caller sets the first three fields whenever it has more text. */
typedef struct {
    const uint8_t *next, *end;
    bool complete;              /* No text follows `end`. */
    bool carriage_returns;      /* Lines end in a carriage return alone. The caller sets this too. */
    bool starved;               /* The parser needs more text than it was given. */
    bool inside_line;           /* `next` is in the middle of a line of junk. */
    uint64_t lines;             /* Line ends before `next`. */
    uint64_t first_broken_line; /* Counted from 1; 0 if there was none. */
    uint64_t widths[2];         /* At which bases and qualities were last wrapped. */
    rlz_read_origins origins;
} rlz_read_input;

/* Takes a record from each input in turn, until the batch holds about `target` bytes of text, the inputs end,
 * one is starved, a file has `most_reads`, or another lane or run begins. The result does not depend on the pieces
 * in which the text arrives. */
rlz_status rlz_parse_reads(rlz_read_batch *batch, rlz_read_input *inputs[2], uint32_t target, uint32_t most_reads);

#endif
