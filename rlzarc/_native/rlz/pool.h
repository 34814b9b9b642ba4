/* The literal bases, in pages that decode alone ("Pool frames" in the spec). */
#ifndef RLZARC_POOL_H
#define RLZARC_POOL_H

#include "core/bases.h"
#include "core/rans.h"

#define RLZ_POOL_PAGE_BYTES 1024
#define RLZ_MAXIMUM_POOL_PAGES 1024
#define RLZ_MAXIMUM_POOL_CONTEXT 2
#define RLZ_POOL_LANES 4 /* The pages that decode side by side. */

/* Mode 0 is stored. Mode m codes each byte given the m - 1 bases before it. */
rlz_status rlz_pool_encode(const uint8_t *packed, uint64_t count, rlz_buffer *out);

typedef struct {
    const uint8_t *data;
    size_t size; /* Of the packed bases. */
    unsigned mode;
    uint32_t *offsets;
    rlz_rans_table *tables;
} rlz_pool_frame;

/* The frame points into `payload`. Close it after a failure too. */
rlz_status rlz_pool_frame_open(rlz_pool_frame *out, rlz_cursor payload, uint64_t count);
void rlz_pool_frame_close(rlz_pool_frame *frame);

typedef struct {
    const rlz_pool_frame *frame;
    size_t number;
    uint8_t *packed; /* Room for a whole page. */
} rlz_pool_page;

/* Decodes up to RLZ_POOL_LANES pages, of any frames. */
rlz_status rlz_pool_decode(const rlz_pool_page *pages, unsigned count);

#endif
