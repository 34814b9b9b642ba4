/* What two-bit codes cannot say about a read: lower case, U for T, and other symbols ("Letters" in
 * spec/READS.md). */
#ifndef RLZARC_READS_LETTERS_H
#define RLZARC_READS_LETTERS_H

#include "reads/batch.h"
#include "reads/coder.h"

/* Salts of the tally table from this one on are the letter model's. */
#define FIRST_LETTER_SALT 32

typedef struct {
    counter more[3];
    number_model gap, size;
} run_model;

/* Starts zeroed. */
typedef struct {
    bool was_plain;
    counter plain[2], rna, symbols[256];
    run_model lower_case, others;
} letter_model;

typedef struct {
    uint8_t *letters, *marks; /* A decoder's start as zeros. */
    uint32_t length;
    bool rna;
} read_letters;

/* Gives the other symbols MARK_NOT_A_BASE. A decoder gets them in `letters`, and the case bit of all. */
status code_letters(coder *stream, tally_table *tallies, letter_model *model, read_letters *read);

/* Completes a decoder's letters. */
void spell_bases(const read_letters *read, const uint8_t *codes);

#endif
