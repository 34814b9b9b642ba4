#include "letters/reader.h"

#include <stdlib.h>

static rlz_status frame_at(rlz_letter_reader *reader, uint64_t position, const rlz_letter_frame **frame) {
    size_t number = 0;
    for (size_t left = reader->frame_count; left > 1; left -= left / 2)
        number += reader->bounds[number + left / 2] <= position ? left / 2 : 0;
    const rlz_letter_frame **slot = &reader->slots[number % RLZ_LETTER_SLOTS];
    reader->last_frame = number;
    if (!*slot || position - (*slot)->start >= (*slot)->count) {
        *slot = NULL;
        RLZ_TRY(reader->load(reader->owner, number, slot));
    }
    *frame = *slot;
    return RLZ_OK;
}

static rlz_status resolve(rlz_letter_reader *reader, uint64_t start, uint64_t end, uint8_t *out, unsigned depth);

/* Takes what it can from the window. */
static rlz_status fetch(rlz_letter_reader *reader, uint64_t start, uint64_t end, uint8_t *out, unsigned depth) {
    uint64_t missing = start;
    for (uint64_t at = start, stop; reader->window && at < end; at = stop) {
        uint64_t page = at / RLZ_LETTER_PAGE;
        stop = RLZ_MIN(end, (page + 1) * RLZ_LETTER_PAGE);
        const uint8_t *held = rlz_window_hold(reader->window, page);
        if (!held) continue;
        memcpy(out + (at - start), held + at % RLZ_LETTER_PAGE, stop - at);
        rlz_window_release(reader->window, page);
        RLZ_TRY(resolve(reader, missing, at, out + (missing - start), depth));
        missing = stop;
    }
    return resolve(reader, missing, end, out + (missing - start), depth);
}

static rlz_status substitute(rlz_letter_reader *reader, const rlz_letter_factor *factors, size_t count,
                             uint64_t position, uint8_t *letter) {
    const rlz_letter_frame *frame;
    RLZ_TRY(frame_at(reader, position, &frame));
    for (const rlz_letter_factor *factor = factors; factor < factors + count; letter += factor++->length) {
        if (factor->kind != RLZ_SUBSTITUTION) continue;
        if (factor->rank >= RLZ_LETTER_COUNT ||
            !(*letter = frame->substitutes[*letter - RLZ_FIRST_LETTER][factor->rank]))
            return RLZ_DAMAGE("a letter has no substitute of the rank that is given");
    }
    return RLZ_OK;
}

static rlz_status resolve(rlz_letter_reader *reader, uint64_t start, uint64_t end, uint8_t *out, unsigned depth) {
    size_t first = reader->factors.size / sizeof(rlz_letter_factor);
    for (uint64_t position = start, reached; position < end;) {
        if (depth > RLZ_LETTER_DEPTH_LIMIT) return RLZ_DAMAGE("copies are chained too deeply");
        const rlz_letter_frame *frame;
        RLZ_TRY(frame_at(reader, position, &frame));
        RLZ_TRY(rlz_letter_frame_decode(frame, position, end, &reader->factors, out + (position - start), &reached));
        size_t count = reader->factors.size / sizeof(rlz_letter_factor);
        for (size_t index = first, after; index < count; index = after) {
            const rlz_letter_factor *factors = (const rlz_letter_factor *)reader->factors.data;
            uint64_t source = factors[index].source, length = factors[index].length;
            for (after = index + 1; after < count && factors[after].kind == RLZ_SUBSTITUTION; after++)
                length += factors[after].length;
            uint8_t *to = out + (position - start);
            if (factors[index].kind != RLZ_LITERAL_LETTERS && length) {
                if (reader->window && source >= start)
                    memcpy(to, out + (source - start), length);
                else
                    RLZ_TRY(fetch(reader, source, source + length, to, depth + 1));
                factors = (const rlz_letter_factor *)reader->factors.data;
                RLZ_TRY(substitute(reader, factors + index, after - index, position, to));
            }
            position += length;
        }
        reader->factors.size = first * sizeof(rlz_letter_factor);
    }
    return RLZ_OK;
}

/* Resolves the whole pages of a range, and keeps them. */
static rlz_status read_pages(rlz_letter_reader *reader, uint64_t start, uint64_t end, uint8_t *out) {
    uint64_t low = start - start % RLZ_LETTER_PAGE;
    uint64_t high = RLZ_MIN(end + -end % RLZ_LETTER_PAGE, reader->bounds[reader->frame_count]);
    uint8_t *pages = malloc(high - low);
    if (!pages) return RLZ_NO_MEMORY;
    rlz_status status = fetch(reader, low, high, pages, 0);
    if (status == RLZ_OK) memcpy(out, pages + (start - low), end - start);
    for (uint64_t at = low; status == RLZ_OK && at < high; at += RLZ_LETTER_PAGE)
        rlz_window_offer(reader->window, at / RLZ_LETTER_PAGE, RLZ_PAGE_VARIED, pages + (at - low),
                         RLZ_MIN(RLZ_LETTER_PAGE, high - at));
    free(pages);
    return status;
}

rlz_status rlz_letter_reader_read(rlz_letter_reader *reader, uint64_t start, uint64_t end, uint8_t *out) {
    if (start >= end || end > reader->bounds[reader->frame_count]) return RLZ_BAD_ARGUMENT;
    reader->factors.size = 0;
    if (reader->window) {
        rlz_status status = read_pages(reader, start, end, out);
        if (status == RLZ_OK || status == RLZ_CALLBACK_FAILED) return status;
        reader->factors.size = 0; /* The fault may lie outside the range. */
    }
    return fetch(reader, start, end, out, 0);
}

void rlz_letter_reader_close(rlz_letter_reader *reader) { rlz_buffer_free(&reader->factors); }
