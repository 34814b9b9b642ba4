/* The two phases of a COMRAD iteration: counting substrings, and replacing the frequent ones by rules.
 *
 * Symbols 0 to 3 are the bases. Rule `r` is symbol 4 + 2r, and its reverse complement the one after. */
#ifndef RLZARC_GRAMMAR_H
#define RLZARC_GRAMMAR_H

#include "core/bytes.h"

/* Substrings are known by a 64-bit hash. A collision would only make the reference a little worse. */
typedef struct {
    uint64_t key;
    uint32_t count, symbol;
} rlz_frequency_slot;

typedef struct {
    uint64_t body; /* Where its symbols start in `bodies`. */
    uint32_t uses;
    uint8_t length, is_expanded;
} rlz_grammar_rule;

/* Starts zeroed, but for the first two fields. */
typedef struct {
    unsigned kmer_length; /* Of the substrings of the first iteration, 2 to 32; and 0 after it. */
    uint32_t least_count;
    rlz_frequency_slot *slots;
    size_t slot_count, used;
    rlz_buffer rules, bodies;
} rlz_grammar;

void rlz_grammar_close(rlz_grammar *self);
rlz_status rlz_grammar_count(rlz_grammar *self, const uint32_t *symbols, size_t count);
rlz_status rlz_grammar_substitute(rlz_grammar *self, const uint32_t *symbols, size_t count, rlz_buffer *out);
void rlz_grammar_next_iteration(rlz_grammar *self);

/* Spells the rules that were used twice, newest first, but for those that a newer one has spelled. */
rlz_status rlz_grammar_expand(rlz_grammar *self, rlz_buffer *bases);

#endif
