/* The published RLZ parsers. docs/algorithms.md describes them. Each lists the phrases that cover a target. */
#ifndef RLZARC_PHRASES_H
#define RLZARC_PHRASES_H

#include "parsers/suffixes.h"

typedef enum { PHRASES_GREEDY, PHRASES_LOOKAHEAD, PHRASES_RLZAP } phrase_method;

typedef struct {
    phrase_method method;
    int64_t short_length;                            /* Look-ahead: unpredicted phrases this short are literals. */
    int64_t look_ahead, delta_bits, explicit_length; /* RLZAP, as in its paper. */
} phrase_policy;

status parse_phrases(const suffix_index *index, const phrase_policy *policy, const uint8_t *target, int64_t length,
                     buffer *phrases);

#endif
