/* From letters to two-bit bases, where no exception is in the way. */
#ifndef RLZARC_PACKING_H
#define RLZARC_PACKING_H

#include "core/bytes.h"

/* Packs `size` times four codes, which take a byte each. */
void rlz_pack_codes(const uint8_t *restrict codes, size_t size, uint8_t *restrict packed);

/* Packs the letters at the front, in whole steps, while they are A, C, G or `thymine`, each XORed with `lower`.
 * Returns how many, which is a multiple of 4. */
size_t rlz_pack_plain(const uint8_t *letters, size_t count, uint8_t lower, uint8_t thymine, uint8_t *packed);

#endif
