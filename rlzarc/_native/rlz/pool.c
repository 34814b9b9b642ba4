#include "rlz/pool.h"

#include <stdlib.h>

#define MAXIMUM_TABLES (1u << 2 * MAXIMUM_POOL_CONTEXT)
#define LANES 4

static unsigned table_count(unsigned mode) { return 1u << 2 * (mode - 1); }
static unsigned context_of(uint8_t previous, unsigned mode) { return previous >> (10 - 2 * mode); }
static size_t page_count(size_t size) { return (size + POOL_PAGE_BYTES - 1) / POOL_PAGE_BYTES; }

typedef struct {
    rans_counts finest[MAXIMUM_TABLES], counts[MAXIMUM_TABLES], sizes;
    rans_table tables[MAXIMUM_TABLES], size_table;
    rans_encoder header, page;
    buffer header_bytes, pages;
} pool_encoder;

/* In 256ths of a bit, and without floating point, whose last digit could differ between machines. */
static uint64_t logarithm(uint64_t value) {
    unsigned top = top_bit(value), result = top;
    value = value << (63 - top) >> 33;
    for (unsigned digit = 0; digit < 8; digit++) {
        value = value * value >> 30;
        result = 2 * result + (unsigned)(value >> 31);
        value >>= value >> 31;
    }
    return result;
}

/* Queues the tables of a mode, and estimates the bytes that they and the bases would take. */
static uint64_t fit_tables(pool_encoder *encoder, unsigned mode) {
    memset(encoder->counts, 0, sizeof encoder->counts);
    for (unsigned context = 0; context < MAXIMUM_TABLES; context++)
        for (unsigned byte = 0; byte < RANS_SYMBOLS; byte++)
            encoder->counts[context * table_count(mode) / MAXIMUM_TABLES][byte] += encoder->finest[context][byte];
    encoder->header.steps.size = 0;
    uint64_t cost = 0, whole = logarithm(1u << RANS_PRECISION);
    for (unsigned context = 0; context < table_count(mode); context++) {
        rans_put_table(&encoder->header, encoder->counts[context], &encoder->tables[context]);
        const uint16_t *starts = encoder->tables[context].starts;
        for (unsigned byte = 0; byte < RANS_SYMBOLS; byte++)
            if (encoder->counts[context][byte])
                cost += encoder->counts[context][byte] * (whole - logarithm(starts[byte + 1] - starts[byte]));
    }
    const rans_step *steps = (const rans_step *)encoder->header.steps.data;
    for (size_t step = 0; step < encoder->header.steps.size / sizeof *steps; step++)
        cost += whole - 256 * top_bit(steps[step].frequency);
    return cost / (256 * 8);
}

static void code_pages(pool_encoder *encoder, const uint8_t *packed, size_t size, unsigned mode, buffer *out) {
    size_t sizes[MAXIMUM_POOL_PAGES];
    fit_tables(encoder, mode);
    for (size_t page = 0; page < page_count(size); page++) {
        uint8_t previous = 0;
        for (size_t index = page * POOL_PAGE_BYTES; index < MIN(size, (page + 1) * POOL_PAGE_BYTES); index++) {
            rans_put(&encoder->page, &encoder->tables[context_of(previous, mode)], packed[index]);
            previous = packed[index];
        }
        size_t before = encoder->pages.size;
        rans_finish(&encoder->page, &encoder->pages);
        sizes[page] = encoder->pages.size - before;
        encoder->sizes[number_symbol(sizes[page])]++;
    }
    rans_put_table(&encoder->header, encoder->sizes, &encoder->size_table);
    for (size_t page = 0; page < page_count(size); page++)
        rans_put_number(&encoder->header, &encoder->size_table, sizes[page]);
    rans_finish(&encoder->header, &encoder->header_bytes);
    buffer_put_varint(out, encoder->header_bytes.size);
    buffer_put(out, encoder->header_bytes.data, encoder->header_bytes.size);
    buffer_put(out, encoder->pages.data, encoder->pages.size);
    out->failed |= encoder->header_bytes.failed || encoder->pages.failed;
}

status pool_encode(const uint8_t *packed, uint64_t count, buffer *out) {
    size_t size = packed_size(count);
    if (page_count(size) > MAXIMUM_POOL_PAGES) return STATUS_BAD_ARGUMENT;
    pool_encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder) return STATUS_NO_MEMORY;
    for (size_t index = 0; index < size; index++) {
        uint8_t previous = index % POOL_PAGE_BYTES ? packed[index - 1] : 0;
        encoder->finest[context_of(previous, MAXIMUM_POOL_CONTEXT + 1)][packed[index]]++;
    }
    unsigned best_mode = 0;
    uint64_t best = size;
    for (unsigned mode = 1; mode <= MAXIMUM_POOL_CONTEXT + 1; mode++) {
        uint64_t estimate = fit_tables(encoder, mode) + 3 * page_count(size) + 16;
        if (estimate < best) {
            best = estimate;
            best_mode = mode;
        }
    }
    buffer_put_byte(out, (uint8_t)best_mode);
    if (best_mode)
        code_pages(encoder, packed, size, best_mode, out);
    else
        buffer_put(out, packed, size);
    buffer_free(&encoder->header.steps);
    buffer_free(&encoder->page.steps);
    buffer_free(&encoder->header_bytes);
    buffer_free(&encoder->pages);
    free(encoder);
    return buffer_status(out);
}

status pool_frame_open(pool_frame *out, cursor payload, uint64_t count) {
    *out = (pool_frame){.mode = cursor_byte(&payload), .size = packed_size(count)};
    if (count > 4ull * POOL_PAGE_BYTES * MAXIMUM_POOL_PAGES) return STATUS_BAD_COUNT;
    if (out->mode > MAXIMUM_POOL_CONTEXT + 1) return STATUS_BAD_SYMBOL;
    uint64_t header_size = out->mode ? cursor_varint(&payload) : 0;
    const uint8_t *header_bytes = cursor_take(&payload, header_size);
    if (payload.failed) return STATUS_TRUNCATED_STREAM;
    out->data = payload.next;
    if (!out->mode) return cursor_left(&payload) == out->size ? STATUS_OK : STATUS_BAD_COUNT;

    size_t pages = page_count(out->size);
    out->tables = malloc((table_count(out->mode) + 1) * sizeof(rans_table));
    out->offsets = calloc(pages + 1, sizeof(uint32_t));
    if (!out->tables || !out->offsets) return STATUS_NO_MEMORY;
    rans_decoder header = rans_open(header_bytes, header_size);
    for (unsigned table = 0; table <= table_count(out->mode); table++)
        TRY(rans_get_table(&header, &out->tables[table]));
    for (size_t page = 0; page < pages; page++) {
        uint64_t size = rans_get_number(&header, &out->tables[table_count(out->mode)]);
        if (size > 2 * POOL_PAGE_BYTES) return STATUS_BAD_COUNT;
        out->offsets[page + 1] = out->offsets[page] + (uint32_t)size;
    }
    return rans_exhausted(&header) && out->offsets[pages] == cursor_left(&payload) ? STATUS_OK : STATUS_BAD_COUNT;
}

void pool_frame_close(pool_frame *frame) {
    free(frame->offsets);
    free(frame->tables);
    *frame = (pool_frame){0};
}

/* Each byte waits for the one before it, so several pages side by side keep the processor busy. */
ALWAYS_INLINE status decode_pages(const pool_frame *frame, size_t first, unsigned lanes, size_t size,
                                  uint8_t *restrict packed) {
    rans_decoder decoders[LANES];
    uint8_t previous[LANES] = {0};
    const uint32_t *offsets = frame->offsets + first;
    const rans_table *tables = frame->tables;
    unsigned mode = frame->mode;
    for (unsigned lane = 0; lane < lanes; lane++)
        decoders[lane] = rans_open(frame->data + offsets[lane], offsets[lane + 1] - offsets[lane]);
    for (size_t index = 0; index < size; index++) {
#pragma GCC unroll 4
        for (unsigned lane = 0; lane < lanes; lane++) {
            previous[lane] = (uint8_t)rans_get_byte(&decoders[lane], &tables[context_of(previous[lane], mode)]);
            packed[(first + lane) * POOL_PAGE_BYTES + index] = previous[lane];
        }
    }
    for (unsigned lane = 0; lane < lanes; lane++)
        if (!rans_exhausted(&decoders[lane])) return STATUS_BAD_COUNT;
    return STATUS_OK;
}

status pool_decode(const pool_frame *frame, size_t first, size_t count, uint8_t *packed) {
    size_t start = first * POOL_PAGE_BYTES, end = MIN(frame->size, start + count * POOL_PAGE_BYTES);
    if (!frame->mode) {
        memcpy(packed + start, frame->data + start, end - start);
        return STATUS_OK;
    }
    for (; start + LANES * POOL_PAGE_BYTES <= end; start += LANES * POOL_PAGE_BYTES)
        TRY(decode_pages(frame, start / POOL_PAGE_BYTES, LANES, POOL_PAGE_BYTES, packed));
    for (; start < end; start += POOL_PAGE_BYTES)
        TRY(decode_pages(frame, start / POOL_PAGE_BYTES, 1, MIN(POOL_PAGE_BYTES, end - start), packed));
    return STATUS_OK;
}
