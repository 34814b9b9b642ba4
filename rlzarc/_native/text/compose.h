/* From bases to text in one pass. */
#ifndef RLZARC_COMPOSE_H
#define RLZARC_COMPOSE_H

#include "text/layout.h"
#include "text/residues.h"

/* Writes the text from `start` to `end`, whose residues are those of `frame` from `residue` on, given the bases in
 * them. It paints a few at a time, so that they stay in the processor's cache until they are laid out. */
void rlz_compose_text(const rlz_layout *text, uint64_t start, uint64_t end, const rlz_exceptions *frame,
                      uint64_t residue, const uint8_t *packed, uint8_t *out);

#endif
