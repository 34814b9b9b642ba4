/* The literal bases, in pages that decode alone ("Pool frames" in the spec). */
#ifndef RLZARC_POOL_H
#define RLZARC_POOL_H

#include "core/bases.h"
#include "core/rans.h"

#define POOL_PAGE_BYTES 1024
#define MAXIMUM_POOL_PAGES 1024
#define MAXIMUM_POOL_CONTEXT 2

/* Mode 0 is stored. Mode m codes each byte given the m - 1 bases before it. */
status pool_encode(const uint8_t *packed, uint64_t count, buffer *out);

typedef struct {
    const uint8_t *data;
    size_t size; /* Of the packed bases. */
    unsigned mode;
    uint32_t *offsets;
    rans_table *tables;
} pool_frame;

/* The frame points into `payload`. Close it after a failure too. */
status pool_frame_open(pool_frame *out, cursor payload, uint64_t count);
void pool_frame_close(pool_frame *frame);

/* Decodes `count` pages from `first` on, into their place in `packed`. */
status pool_decode(const pool_frame *frame, size_t first, size_t count, uint8_t *packed);

#endif
