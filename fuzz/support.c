#include "support.h"

/* ASan cannot see the ends of mapped memory, so these stand in for those of core/bytes.c. */
void *large_allocate(size_t size) { return calloc(size, 1); }

void large_free(void *memory, size_t size) { free(memory); }

void *large_grow(void *memory, size_t size, size_t new_size) {
    void *grown = large_allocate(new_size);
    if (memory) memcpy(grown, memory, size);
    free(memory);
    return grown;
}

static buffer held;

void *scratch(size_t size) {
    void *memory = calloc(size, 1);
    buffer_put(&held, &memory, sizeof memory);
    return memory;
}

void release_all(void) {
    for (size_t index = 0; index < held.size / sizeof(void *); index++) free(((void **)held.data)[index]);
    buffer_free(&held);
}

cursor exact_copy(const uint8_t *data, size_t size) {
    uint8_t *copy = scratch(size);
    if (size) memcpy(copy, data, size);
    return cursor_over(copy, size);
}

cursor take_buffer(buffer *filled) {
    cursor copy = exact_copy(filled->data, filled->size);
    buffer_free(filled);
    return copy;
}

cursor next_stream(cursor *in) {
    uint64_t size = cursor_varint(in);
    size = MIN(size, cursor_left(in));
    return exact_copy(cursor_take(in, size), size);
}

void add_frame(stored_bases *stored, unsigned stream, uint64_t count, uint64_t literals, cursor payload) {
    size_t number = stored->counts[stream]++;
    stored->payloads[stream][number] = payload;
    stored->bounds[stream][number + 1] = stored->bounds[stream][number] + count;
    if (stream == STREAM_FACTORS) stored->literal_bounds[number + 1] = stored->literal_bounds[number] + literals;
}

void add_factor_frame(stored_bases *stored, const buffer *factors, unsigned block_factors) {
    const factor *listed = (const factor *)factors->data;
    size_t count = factors->size / sizeof *listed;
    uint64_t bases = 0, literals = 0, start = stored->bounds[STREAM_FACTORS][stored->counts[STREAM_FACTORS]];
    for (size_t index = 0; index < count; index++) {
        bases += listed[index].length;
        literals += listed[index].is_copy ? 0 : listed[index].length;
    }
    if (!bases) return;
    buffer payload = {0};
    MUST(factors_encode(listed, count, start, block_factors, &payload));
    add_frame(stored, STREAM_FACTORS, bases, literals, take_buffer(&payload));
}

void add_pool_frame(stored_bases *stored, const uint8_t *packed, uint64_t count) {
    if (!count) return;
    buffer payload = {0};
    MUST(pool_encode(packed, count, &payload));
    add_frame(stored, STREAM_POOL, count, 0, take_buffer(&payload));
}

static status load_frame(void *owner, unsigned stream, size_t number, buffer *out) {
    cursor payload = ((stored_bases *)owner)->payloads[stream][number];
    /* Not `buffer_put`, whose spare room would hide a read past the end. */
    *out = (buffer){malloc(cursor_left(&payload)), cursor_left(&payload), cursor_left(&payload)};
    memcpy(out->data, payload.next, out->size);
    return STATUS_OK;
}

base_reader *open_reader(stored_bases *stored, size_t budget, uint64_t window) {
    base_reader *reader = scratch(sizeof *reader);
    reader->cache = (frame_cache){load_frame, stored, stored->literal_bounds, budget};
    for (unsigned stream = 0; stream < CACHED_STREAMS; stream++)
        reader->cache.streams[stream] = (cached_stream){stored->bounds[stream], stored->counts[stream]};
    MUST(reader_open(reader, window));
    return reader;
}
