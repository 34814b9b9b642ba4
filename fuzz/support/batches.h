/* Reads for the targets that need some. */
#ifndef RLZARC_FUZZ_BATCHES_H
#define RLZARC_FUZZ_BATCHES_H

#include "reads/batch.h"
#include "reads/index.h"
#include "support/harness.h"

/* The low bits of an input's options. */
enum { TWO_FILES = 1, INTERLEAVED = 2 };

rlz_read_batch empty_batch(unsigned options);

/* Gives a file one more read, which has only a length. */
void add_read(rlz_read_file *file, uint32_t length);

/* Reads of the lengths that a stream lists, dealt to the files in turn and cut to `most_bases` in all. */
rlz_read_batch batch_of_lengths(unsigned options, rlz_cursor lengths, uint32_t most_bases);

/* The same reads with only their lengths, as the decoder of names leaves them. */
rlz_read_batch lengths_of(const rlz_read_batch *batch);

/* Reads that a script cuts from a packed genome and damages, to about `most_bases`. Raw text would seldom overlap. */
rlz_read_batch cut_reads(unsigned options, rlz_cursor genome, rlz_cursor script, uint32_t most_bases);

/* Appends packed bases, which have their slack, and files their seeds. */
void extend_index(rlz_reference_index *index, const uint8_t *packed, uint64_t count);

#endif
