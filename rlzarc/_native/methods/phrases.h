/* The published RLZ parsers. docs/algorithms.md describes them. Each lists the phrases that cover a target. */
#ifndef RLZARC_PHRASES_H
#define RLZARC_PHRASES_H

#include "methods/suffixes.h"

typedef enum { RLZ_PHRASES_GREEDY, RLZ_PHRASES_LOOKAHEAD, RLZ_PHRASES_RLZAP } rlz_phrase_method;

typedef struct {
    rlz_phrase_method method;
    int64_t short_length;                            /* Look-ahead: unpredicted phrases this short are literals. */
    int64_t look_ahead, delta_bits, explicit_length; /* RLZAP, as in its paper. */
} rlz_phrase_policy;

rlz_status rlz_parse_phrases(const rlz_suffix_index *index, const rlz_phrase_policy *policy, const uint8_t *target,
                             int64_t length, rlz_buffer *phrases);

#endif
