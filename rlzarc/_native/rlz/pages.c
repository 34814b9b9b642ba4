#include "rlz/pages.h"

#include <stdlib.h>

#define LITERALS_PER_FACTOR 8 /* What a factor costs. */
#define TELLING_LENGTH 64     /* A shorter copy says little about its source. */
#define PATIENCE 4            /* A page is in use until a whole window has passed without a copy from it. */
#define FORGOTTEN UINT32_MAX

static rlz_page *page_at(const rlz_history *past, int64_t position) {
    return (rlz_page *)past->pages.data + (position >> past->page_bits);
}

rlz_status rlz_pages_extend(rlz_history *past) {
    rlz_page added = {.shift = past->shift};
    while (past->pages.size / sizeof added <= (size_t)(past->length >> past->page_bits) && !past->pages.failed)
        rlz_buffer_put(&past->pages, &added, sizeof added);
    return rlz_buffer_status(&past->pages);
}

void rlz_pages_account(rlz_history *past, const rlz_factor *factors, size_t count) {
    int64_t position = past->parsed, page_size = (int64_t)1 << past->page_bits;
    for (const rlz_factor *next = factors; next < factors + count; position += next++->length) {
        page_at(past, position)->factors++;
        if (!next->is_copy) {
            for (int64_t at = position, end = position + next->length, stop; at < end; at = stop) {
                stop = RLZ_MIN(end, (at | (page_size - 1)) + 1);
                page_at(past, at)->literals += (uint32_t)(stop - at);
            }
        } else if (next->length >= TELLING_LENGTH) {
            int64_t start = rlz_source_start(next->source, next->length);
            for (rlz_page *page = page_at(past, start); page <= page_at(past, start + next->length - 1); page++)
                page->idle = 0;
        }
    }
}

static int by_falling_rank(const void *one, const void *other) {
    uint64_t first = *(const uint64_t *)one, second = *(const uint64_t *)other;
    return (first < second) - (first > second);
}

/* Marks all but the `kept` worthiest of the first `count` pages. Of equals, the later ones stay. */
static rlz_status choose(const rlz_page *pages, size_t count, size_t kept, uint32_t *places) {
    uint64_t *ranks = malloc(count * sizeof *ranks);
    if (!ranks) return RLZ_NO_MEMORY;
    for (size_t index = 0; index < count; index++) {
        uint64_t cost = pages[index].literals + (uint64_t)LITERALS_PER_FACTOR * pages[index].factors;
        ranks[index] = cost / (1 + pages[index].idle) << 32 | index;
    }
    qsort(ranks, count, sizeof *ranks, by_falling_rank);
    for (size_t index = kept; index < count; index++) places[(uint32_t)ranks[index]] = FORGOTTEN;
    free(ranks);
    return RLZ_OK;
}

static void move_seeds(rlz_history *past, const uint32_t *places) {
    rlz_seed_table *table = &past->seeds;
    unsigned bits = past->page_bits + 1;
    table->count = 0;
    for (size_t number = 0; number < (size_t)1 << table->bits; number++) {
        uint64_t *bucket = table->entries + number * RLZ_SEED_BUCKET_SIZE;
        unsigned kept = 0;
        for (unsigned slot = 0; slot < RLZ_SEED_BUCKET_SIZE; slot++) {
            uint64_t entry = bucket[slot], page = (entry & RLZ_PLACE_MASK) >> bits;
            bucket[slot] = 0;
            if (entry && places[page] != FORGOTTEN) bucket[kept++] = entry - ((page - places[page]) << bits);
        }
        table->count += kept;
    }
}

/* Closes the gaps, and says in `places` where each page went. Returns by how many bases the last page moved. */
static int64_t move_pages(rlz_history *past, uint32_t *places) {
    rlz_page *pages = (rlz_page *)past->pages.data;
    size_t count = past->pages.size / sizeof *pages, page_size = (size_t)1 << past->page_bits, kept = 0;
    uint8_t *packed = past->packed + RLZ_HISTORY_MARGIN / 4, *depths = past->depths + RLZ_HISTORY_MARGIN / RLZ_GRANULE;
    past->founding_literals = 0;
    for (size_t index = 0; index < count; index++) {
        if (places[index] == FORGOTTEN) continue;
        rlz_page page = pages[index];
        if (page.idle++ < PATIENCE) past->founding_literals += page.literals;
        if (kept < index) {
            size_t from = index * page_size, to = kept * page_size, held = RLZ_MIN(page_size, past->length - from + 1);
            memcpy(packed + to / 4, packed + from / 4, rlz_packed_size(held));
            memcpy(depths + to / RLZ_GRANULE, depths + from / RLZ_GRANULE, (held + RLZ_GRANULE - 1) / RLZ_GRANULE);
            page.shift += (int64_t)(from - to);
        }
        places[index] = (uint32_t)kept;
        pages[kept++] = page;
    }
    past->pages.size = kept * sizeof *pages;
    return (int64_t)((count - kept) * page_size);
}

rlz_status rlz_pages_forget(rlz_history *past) {
    size_t parsed = (size_t)(past->parsed >> past->page_bits), older = parsed - parsed / 8;
    if (parsed < 4) return RLZ_OK;
    uint32_t *places = calloc(past->pages.size / sizeof(rlz_page), sizeof *places);
    rlz_status result = places ? choose(page_at(past, 0), older, older - parsed / 4, places) : RLZ_NO_MEMORY;
    if (result == RLZ_OK) {
        past->unbroken = RLZ_MAX(past->unbroken, (int64_t)(older << past->page_bits) + past->shift);
        int64_t moved = move_pages(past, places), *wildcards = (int64_t *)past->wildcards.data;
        move_seeds(past, places);
        for (size_t index = 0; index < past->wildcards.size / sizeof *wildcards; index++) wildcards[index] -= moved;
        past->parsed -= moved;
        past->length -= moved;
        past->shift += moved;
    }
    free(places);
    return result;
}

rlz_status rlz_pages_skip(rlz_history *past, int64_t position) {
    int64_t page_size = (int64_t)1 << past->page_bits, start = past->length;
    int64_t page = (start + page_size - 1) & -page_size, end = page + position % page_size;
    if (past->parsed != start || position < start + past->shift + page_size) return RLZ_BAD_ARGUMENT;
    RLZ_TRY(rlz_history_lengthen(past, (uint64_t)(end - start)));
    /* The bases that fill up the pages are not the part's. Nothing this deep is ever copied. */
    memset(past->depths + (start - RLZ_ORIGIN) / RLZ_GRANULE, RLZ_MAXIMUM_DEPTH,
           (size_t)((end + RLZ_GRANULE - 1) / RLZ_GRANULE - start / RLZ_GRANULE));
    page_at(past, page)->shift = past->shift = position - end;
    past->parsed = end;
    past->unbroken = position;
    return RLZ_OK;
}

rlz_status rlz_pages_export(const rlz_history *past, const rlz_buffer *factors, rlz_buffer *out) {
    int64_t page_size = (int64_t)1 << past->page_bits;
    for (size_t offset = 0; offset < factors->size; offset += sizeof(rlz_factor)) {
        rlz_factor left = *(const rlz_factor *)(factors->data + offset);
        if (!left.is_copy) rlz_buffer_put(out, &left, sizeof left);
        while (left.is_copy && left.length) {
            int64_t shift = page_at(past, rlz_source_start(left.source, 1))->shift, end = left.source;
            while (end < left.source + left.length && page_at(past, rlz_source_start(end, 1))->shift == shift)
                end = (end | (page_size - 1)) + 1;
            rlz_factor piece = {left.source + (left.source >= 0 ? shift : -shift),
                                (uint32_t)RLZ_MIN(end - left.source, left.length), true, left.change};
            rlz_buffer_put(out, &piece, sizeof piece);
            left = (rlz_factor){end, left.length - piece.length, true, 0};
        }
    }
    return rlz_buffer_status(out);
}
