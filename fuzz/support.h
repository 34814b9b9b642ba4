/* What the targets share. An input is a byte that picks the kernel, then varints and streams with a size in front. */
#ifndef RLZARC_FUZZ_SUPPORT_H
#define RLZARC_FUZZ_SUPPORT_H

#include <assert.h>
#include <stdlib.h>

#include "rlz/reader.h"

#define MUST(call) assert((call) == RLZ_OK)
#define MOST_FRAMES 8

/* Memory of exactly this size, so that ASan sees a step past its end. It lasts until `release_all`. */
void *scratch(size_t size);
void release_all(void);
rlz_cursor exact_copy(const uint8_t *data, size_t size);

/* As `exact_copy`, and frees the buffer. */
rlz_cursor take_buffer(rlz_buffer *filled);

/* The next stream of an input, cut short if the input is. */
rlz_cursor next_stream(rlz_cursor *in);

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
void add_pool_frame(stored_bases *stored, const uint8_t *packed, uint64_t count);

/* Its cache begins afresh whenever it passes `budget`. It reads in order, if its window has any slots. */
rlz_base_reader *open_reader(stored_bases *stored, size_t budget, size_t window_slots);
void close_reader(rlz_base_reader *reader);

#endif
