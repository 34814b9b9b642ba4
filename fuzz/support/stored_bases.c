#include "support/stored_bases.h"

void add_frame(stored_bases *stored, unsigned stream, uint64_t count, uint64_t literals, rlz_cursor payload) {
    size_t number = stored->counts[stream]++;
    stored->payloads[stream][number] = payload;
    stored->bounds[stream][number + 1] = stored->bounds[stream][number] + count;
    if (stream == RLZ_STREAM_FACTORS) stored->literal_bounds[number + 1] = stored->literal_bounds[number] + literals;
}

void add_factor_frame(stored_bases *stored, const rlz_buffer *factors, unsigned block_factors) {
    const rlz_factor *listed = (const rlz_factor *)factors->data;
    size_t count = factors->size / sizeof *listed;
    uint64_t bases = 0, literals = 0, start = stored->bounds[RLZ_STREAM_FACTORS][stored->counts[RLZ_STREAM_FACTORS]];
    for (size_t index = 0; index < count; index++) {
        bases += listed[index].length;
        literals += listed[index].is_copy ? 0 : listed[index].length;
    }
    if (!bases) return;
    rlz_buffer payload = {0};
    MUST(rlz_factors_encode(listed, count, start, block_factors, &payload));
    add_frame(stored, RLZ_STREAM_FACTORS, bases, literals, take_buffer(&payload));
}

void add_pool_frame(stored_bases *stored, const uint8_t *packed, uint64_t count, bool may_code) {
    if (!count) return;
    rlz_buffer payload = {0};
    if (may_code) {
        MUST(rlz_pool_encode(packed, count, &payload));
    } else {
        rlz_buffer_put_byte(&payload, 0);
        rlz_buffer_put(&payload, packed, rlz_packed_size(count));
    }
    add_frame(stored, RLZ_STREAM_POOL, count, 0, take_buffer(&payload));
}

static rlz_status load_frame(void *owner, unsigned stream, size_t number, rlz_buffer *out) {
    rlz_cursor payload = ((stored_bases *)owner)->payloads[stream][number];
    /* Not `rlz_buffer_put`, whose spare room would hide a read past the end. */
    *out = (rlz_buffer){malloc(rlz_cursor_left(&payload)), rlz_cursor_left(&payload), rlz_cursor_left(&payload)};
    memcpy(out->data, payload.next, out->size);
    return RLZ_OK;
}

static rlz_status renew_cache(void *owner) {
    stored_bases *stored = owner;
    rlz_cache_close(&stored->cache);
    return rlz_cache_open(&stored->cache, stored->bounds[RLZ_STREAM_FACTORS], stored->literal_bounds,
                          stored->counts[RLZ_STREAM_FACTORS], stored->bounds[RLZ_STREAM_POOL],
                          stored->counts[RLZ_STREAM_POOL], 0);
}

rlz_base_reader *open_reader(stored_bases *stored, size_t budget, size_t window_slots) {
    rlz_base_reader *reader = scratch(sizeof *reader);
    MUST(renew_cache(stored));
    if (window_slots) MUST(rlz_window_open(&stored->window, window_slots));
    *reader = (rlz_base_reader){.cache = &stored->cache,
                                .loader = {load_frame, stored},
                                .limit = budget,
                                .make_room = renew_cache,
                                .window = window_slots ? &stored->window : NULL,
                                .in_order = window_slots};
    return reader;
}

void close_reader(rlz_base_reader *reader) {
    rlz_cache_close(reader->cache);
    if (reader->window) rlz_window_close(reader->window);
    rlz_reader_close(reader);
}
