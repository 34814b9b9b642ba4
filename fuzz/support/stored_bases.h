/* Factor and pool frames in memory, behind the product's cache and reader. */
#ifndef RLZARC_FUZZ_STORED_BASES_H
#define RLZARC_FUZZ_STORED_BASES_H

#include "rlz/reader.h"
#include "support/harness.h"

#define MOST_FRAMES 8

/* A part's factor and pool frames. Starts zeroed. */
typedef struct {
    size_t counts[RLZ_CACHED_STREAMS];
    rlz_cursor payloads[RLZ_CACHED_STREAMS][MOST_FRAMES];
    uint64_t bounds[RLZ_CACHED_STREAMS][MOST_FRAMES + 1], literal_bounds[MOST_FRAMES + 1];
    rlz_frame_cache cache;
    rlz_window window;
} stored_bases;

void add_frame(stored_bases *stored, unsigned stream, uint64_t count, uint64_t literals, rlz_cursor payload);
void add_factor_frame(stored_bases *stored, const rlz_buffer *factors, unsigned block_factors);
void add_pool_frame(stored_bases *stored, const uint8_t *packed, uint64_t count, bool may_code);

/* Its cache begins afresh whenever it passes `budget`. It reads in order, if its window has any slots. */
rlz_base_reader *open_reader(stored_bases *stored, size_t budget, size_t window_slots);
void close_reader(rlz_base_reader *reader);

#endif
