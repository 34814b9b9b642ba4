/* What two-bit codes cannot say about a read: lower case, U for T, and other symbols ("Letters" in
 * spec/READS.md). */
#ifndef RLZARC_READS_LETTERS_H
#define RLZARC_READS_LETTERS_H

#include "reads/batch.h"
#include "reads/coder.h"

/* Salts of the tally table from this one on are the letter model's. */
#define RLZ_FIRST_LETTER_SALT 32

typedef struct {
    rlz_counter more[3];
    rlz_number_model gap, size;
} rlz_run_model;

/* Starts zeroed. */
typedef struct {
    bool was_plain;
    rlz_counter plain[2], rna, symbols[256];
    rlz_run_model lower_case, others;
} rlz_letter_model;

typedef struct {
    uint8_t *letters, *marks; /* A decoder's start as zeros. */
    uint32_t length;
    bool rna;
} rlz_read_letters;

/* Gives the other symbols RLZ_MARK_NOT_A_BASE. A decoder gets them in `letters`, and the case bit of all. */
rlz_status rlz_code_letters(rlz_coder *stream, rlz_tally_table *tallies, rlz_letter_model *model,
                            rlz_read_letters *read);

/* Completes a decoder's letters. */
void rlz_spell_bases(const rlz_read_letters *read, const uint8_t *codes);

#endif
