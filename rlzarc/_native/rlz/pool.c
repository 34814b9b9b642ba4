#include "rlz/pool.h"

#include <stdlib.h>

#define MAXIMUM_TABLES (1u << 2 * RLZ_MAXIMUM_POOL_CONTEXT)

static unsigned table_count(unsigned mode) { return 1u << 2 * (mode - 1); }
static unsigned context_of(uint8_t previous, unsigned mode) { return previous >> (10 - 2 * mode); }
static size_t page_count(size_t size) { return (size + RLZ_POOL_PAGE_BYTES - 1) / RLZ_POOL_PAGE_BYTES; }

typedef struct {
    rlz_rans_counts finest[MAXIMUM_TABLES], counts[MAXIMUM_TABLES], sizes;
    rlz_rans_table tables[MAXIMUM_TABLES], size_table;
    rlz_rans_encoder header, page;
    rlz_buffer header_bytes, pages;
} pool_encoder;

/* In 256ths of a bit, and without floating point, whose last digit could differ between machines. */
static uint64_t logarithm(uint64_t value) {
    unsigned top = rlz_top_bit(value), result = top;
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
        for (unsigned byte = 0; byte < RLZ_RANS_SYMBOLS; byte++)
            encoder->counts[context * table_count(mode) / MAXIMUM_TABLES][byte] += encoder->finest[context][byte];
    encoder->header.steps.size = 0;
    uint64_t cost = 0, whole = logarithm(1u << RLZ_RANS_PRECISION);
    for (unsigned context = 0; context < table_count(mode); context++) {
        rlz_rans_put_table(&encoder->header, encoder->counts[context], &encoder->tables[context]);
        const uint16_t *starts = encoder->tables[context].starts;
        for (unsigned byte = 0; byte < RLZ_RANS_SYMBOLS; byte++)
            if (encoder->counts[context][byte])
                cost += encoder->counts[context][byte] * (whole - logarithm(starts[byte + 1] - starts[byte]));
    }
    const rlz_rans_step *steps = (const rlz_rans_step *)encoder->header.steps.data;
    for (size_t step = 0; step < encoder->header.steps.size / sizeof *steps; step++)
        cost += whole - 256 * rlz_top_bit(steps[step].frequency);
    return cost / (256 * 8);
}

static void code_pages(pool_encoder *encoder, const uint8_t *packed, size_t size, unsigned mode, rlz_buffer *out) {
    size_t sizes[RLZ_MAXIMUM_POOL_PAGES];
    fit_tables(encoder, mode);
    for (size_t page = 0; page < page_count(size); page++) {
        uint8_t previous = 0;
        for (size_t index = page * RLZ_POOL_PAGE_BYTES; index < RLZ_MIN(size, (page + 1) * RLZ_POOL_PAGE_BYTES);
             index++) {
            rlz_rans_put(&encoder->page, &encoder->tables[context_of(previous, mode)], packed[index]);
            previous = packed[index];
        }
        size_t before = encoder->pages.size;
        rlz_rans_finish(&encoder->page, &encoder->pages);
        sizes[page] = encoder->pages.size - before;
        encoder->sizes[rlz_number_symbol(sizes[page])]++;
    }
    rlz_rans_put_table(&encoder->header, encoder->sizes, &encoder->size_table);
    for (size_t page = 0; page < page_count(size); page++)
        rlz_rans_put_number(&encoder->header, &encoder->size_table, sizes[page]);
    rlz_rans_finish(&encoder->header, &encoder->header_bytes);
    rlz_buffer_put_varint(out, encoder->header_bytes.size);
    rlz_buffer_put(out, encoder->header_bytes.data, encoder->header_bytes.size);
    rlz_buffer_put(out, encoder->pages.data, encoder->pages.size);
    out->failed |= encoder->header_bytes.failed || encoder->pages.failed;
}

rlz_status rlz_pool_encode(const uint8_t *packed, uint64_t count, rlz_buffer *out) {
    size_t size = rlz_packed_size(count);
    if (page_count(size) > RLZ_MAXIMUM_POOL_PAGES) return RLZ_BAD_ARGUMENT;
    pool_encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder) return RLZ_NO_MEMORY;
    for (size_t index = 0; index < size; index++) {
        uint8_t previous = index % RLZ_POOL_PAGE_BYTES ? packed[index - 1] : 0;
        encoder->finest[context_of(previous, RLZ_MAXIMUM_POOL_CONTEXT + 1)][packed[index]]++;
    }
    unsigned best_mode = 0;
    uint64_t best = size;
    for (unsigned mode = 1; mode <= RLZ_MAXIMUM_POOL_CONTEXT + 1; mode++) {
        uint64_t estimate = fit_tables(encoder, mode) + 3 * page_count(size) + 16;
        if (estimate < best) {
            best = estimate;
            best_mode = mode;
        }
    }
    rlz_buffer_put_byte(out, (uint8_t)best_mode);
    if (best_mode)
        code_pages(encoder, packed, size, best_mode, out);
    else
        rlz_buffer_put(out, packed, size);
    rlz_buffer_free(&encoder->header.steps);
    rlz_buffer_free(&encoder->page.steps);
    rlz_buffer_free(&encoder->header_bytes);
    rlz_buffer_free(&encoder->pages);
    free(encoder);
    return rlz_buffer_status(out);
}

rlz_status rlz_pool_frame_open(rlz_pool_frame *out, rlz_cursor payload, uint64_t count) {
    *out = (rlz_pool_frame){.mode = rlz_cursor_byte(&payload), .size = rlz_packed_size(count)};
    if (count > 4ull * RLZ_POOL_PAGE_BYTES * RLZ_MAXIMUM_POOL_PAGES)
        return RLZ_DAMAGE("the count of literals is past its limit");
    if (out->mode > RLZ_MAXIMUM_POOL_CONTEXT + 1) return RLZ_DAMAGE("the mode is unknown");
    uint64_t header_size = out->mode ? rlz_cursor_varint(&payload) : 0;
    const uint8_t *header_bytes = rlz_cursor_take(&payload, header_size);
    if (payload.failed) return RLZ_DAMAGE("the head ends early");
    out->data = payload.next;
    if (!out->mode)
        return rlz_cursor_left(&payload) == out->size ? RLZ_OK
                                                      : RLZ_DAMAGE("the packed literals do not match their count");

    size_t pages = page_count(out->size);
    out->tables = malloc((table_count(out->mode) + 1) * sizeof(rlz_rans_table));
    out->offsets = calloc(pages + 1, sizeof(uint32_t));
    if (!out->tables || !out->offsets) return RLZ_NO_MEMORY;
    rlz_rans_decoder header = rlz_rans_open(header_bytes, header_size);
    for (unsigned table = 0; table <= table_count(out->mode); table++)
        RLZ_TRY(rlz_rans_get_table(&header, &out->tables[table]));
    for (size_t page = 0; page < pages; page++) {
        uint64_t size = rlz_rans_get_number(&header, &out->tables[table_count(out->mode)]);
        if (size > 2 * RLZ_POOL_PAGE_BYTES) return RLZ_DAMAGE("the size of a page is past its limit");
        out->offsets[page + 1] = out->offsets[page] + (uint32_t)size;
    }
    return rlz_rans_exhausted(&header) && out->offsets[pages] == rlz_cursor_left(&payload)
               ? RLZ_OK
               : RLZ_DAMAGE("the head and its pages do not fill the payload");
}

void rlz_pool_frame_close(rlz_pool_frame *frame) {
    free(frame->offsets);
    free(frame->tables);
    *frame = (rlz_pool_frame){0};
}

/* Each byte waits for the one before it, so several pages side by side keep the processor busy. */
RLZ_ALWAYS_INLINE rlz_status decode_lanes(const rlz_pool_page *pages, unsigned lanes, size_t size) {
    rlz_rans_decoder decoders[RLZ_POOL_LANES];
    const rlz_rans_table *tables[RLZ_POOL_LANES];
    uint8_t previous[RLZ_POOL_LANES] = {0}, modes[RLZ_POOL_LANES], packed[RLZ_POOL_LANES][RLZ_POOL_PAGE_BYTES];
    for (unsigned lane = 0; lane < lanes; lane++) {
        const rlz_pool_frame *frame = pages[lane].frame;
        const uint32_t *offsets = frame->offsets + pages[lane].number;
        decoders[lane] = rlz_rans_open(frame->data + offsets[0], offsets[1] - offsets[0]);
        tables[lane] = frame->tables;
        modes[lane] = (uint8_t)frame->mode;
        rlz_prefetch(frame->data + offsets[0], offsets[1] - offsets[0]);
        /* After a jump, every line of the tables would otherwise be waited for in turn. */
        if (!lane || tables[lane] != tables[lane - 1])
            rlz_prefetch(frame->tables, table_count(frame->mode) * sizeof *frame->tables);
    }
    for (size_t index = 0; index < size; index++) {
#pragma GCC unroll 4
        for (unsigned lane = 0; lane < lanes; lane++) {
            const rlz_rans_table *table = &tables[lane][context_of(previous[lane], modes[lane])];
            packed[lane][index] = previous[lane] = (uint8_t)rlz_rans_get_byte(&decoders[lane], table);
        }
    }
    for (unsigned lane = 0; lane < lanes; lane++) {
        if (!rlz_rans_exhausted(&decoders[lane])) return RLZ_DAMAGE("a page has bytes left over");
        memcpy(pages[lane].packed, packed[lane], size);
    }
    return RLZ_OK;
}

RLZ_MULTIVERSIONED rlz_status rlz_pool_decode(const rlz_pool_page *pages, unsigned count) {
    rlz_pool_page whole[RLZ_POOL_LANES];
    unsigned lanes = 0;
    for (const rlz_pool_page *page = pages; page < pages + count; page++) {
        size_t start = page->number * RLZ_POOL_PAGE_BYTES,
               size = RLZ_MIN(page->frame->size - start, RLZ_POOL_PAGE_BYTES);
        if (!page->frame->mode)
            memcpy(page->packed, page->frame->data + start, size);
        else if (size < RLZ_POOL_PAGE_BYTES)
            RLZ_TRY(decode_lanes(page, 1, size));
        else
            whole[lanes++] = *page;
    }
    return lanes == 4   ? decode_lanes(whole, 4, RLZ_POOL_PAGE_BYTES)
           : lanes == 3 ? decode_lanes(whole, 3, RLZ_POOL_PAGE_BYTES)
           : lanes == 2 ? decode_lanes(whole, 2, RLZ_POOL_PAGE_BYTES)
           : lanes == 1 ? decode_lanes(whole, 1, RLZ_POOL_PAGE_BYTES)
                        : RLZ_OK;
}
