/* Letter frames, and the parser that makes them. */
#include "letters/history.h"
#include "letters/reader.h"
#include "support/harness.h"

#define MOST_FRAMES 3

/* Starts zeroed. */
typedef struct {
    size_t count;
    uint64_t bounds[MOST_FRAMES + 1];
    rlz_cursor payloads[MOST_FRAMES];
    rlz_letter_frame *frames[MOST_FRAMES];
    rlz_status faults[MOST_FRAMES];
    rlz_window window;
} stored_letters;

static void add_frame(stored_letters *stored, uint64_t length, rlz_cursor payload) {
    stored->payloads[stored->count] = payload;
    stored->bounds[stored->count + 1] = stored->bounds[stored->count] + length;
    stored->count++;
}

static rlz_status load_frame(void *owner, size_t number, const rlz_letter_frame **frame) {
    stored_letters *stored = owner;
    rlz_cursor payload = stored->payloads[number];
    const uint64_t *bounds = stored->bounds + number;
    if (!stored->frames[number])
        stored->faults[number] = rlz_letter_frame_open(stored->frames[number] = scratch(sizeof **frame), payload.next,
                                                       rlz_cursor_left(&payload), bounds[0], bounds[1] - bounds[0]);
    RLZ_TRY(stored->faults[number]);
    *frame = stored->frames[number];
    return RLZ_OK;
}

/* The letters of `outer`, or NULL if they are refused. Those of `inner` must then be the same. */
static const uint8_t *read_letters(stored_letters *stored, bool has_window, range outer, range inner) {
    if (has_window) MUST(rlz_window_open(&stored->window, 2));
    rlz_letter_reader reader = {stored->bounds, stored->count, load_frame, stored, has_window ? &stored->window : NULL};
    uint8_t *whole = scratch(outer.end - outer.start), *piece = scratch(inner.end - inner.start);
    if (rlz_letter_reader_read(&reader, outer.start, outer.end, whole) != RLZ_OK) whole = NULL;
    if (rlz_letter_reader_read(&reader, inner.start, inner.end, piece) == RLZ_OK)
        assert(!whole || !memcmp(whole + (inner.start - outer.start), piece, inner.end - inner.start));
    else /* A window hides the depth of what it holds. */
        assert(!whole || inner.start == inner.end || has_window);
    rlz_letter_reader_close(&reader);
    rlz_window_close(&stored->window);
    for (size_t number = 0; number < stored->count; number++)
        if (stored->frames[number]) rlz_letter_frame_close(stored->frames[number]);
    return whole;
}

static void read_payloads(rlz_cursor in) {
    stored_letters stored = {0};
    uint8_t options = rlz_cursor_byte(&in);
    for (unsigned left = 1 + options / 2 % MOST_FRAMES; left; left--) {
        uint64_t length = 1 + rlz_cursor_varint(&in) % (1ull << 40);
        add_frame(&stored, length, next_stream(&in));
    }
    range outer, inner;
    choose_ranges(&in, stored.bounds[stored.count], one_in(64) ? 3 * RLZ_LETTER_PAGE : 512, &outer, &inner);
    read_letters(&stored, options & 1, outer, inner);
}

enum { SEEDS, DEPTH, BLOCKS, CHUNKS, WAYS, OPTIONS };
enum { WITH_WINDOW = 1, FORGETTING = 2 };

/* Parses two chunks side by side, as threads would, and makes them a frame. */
static void add_round(stored_letters *stored, rlz_letter_history *history, const uint8_t *options, rlz_cursor changes) {
    uint64_t start = history->committed, middle = start + (history->end - start) * options[CHUNKS] / 256;
    uint64_t bounds[] = {start, middle, history->end};
    rlz_letter_chunk chunks[2] = {0}, *first = chunks + (middle == start);
    rlz_buffer factors = {0}, literals = {0}, out = {0};
    for (rlz_letter_chunk *chunk = first; chunk < chunks + 2; chunk++)
        MUST(rlz_letter_parse(history, bounds[chunk - chunks], bounds[chunk - chunks + 1], chunk));
    for (rlz_letter_chunk *chunk = first; chunk < chunks + 2; chunk++) {
        MUST(rlz_letter_history_commit(history, chunk));
        rlz_letter_history_index(history, chunk, 0, 1);
        rlz_buffer_put(&factors, chunk->factors.data, chunk->factors.size);
        rlz_buffer_put(&literals, chunk->literals.data, chunk->literals.size);
        rlz_letter_chunk_close(chunk);
    }
    size_t count = factors.size / sizeof(rlz_letter_factor), granules = history->end / RLZ_LETTER_GRANULE + 1;
    const rlz_letter_factor *listed = (const rlz_letter_factor *)take_buffer(&factors).next;
    MUST(rlz_letter_add_depths(scratch(granules), granules, listed, count, start));
    MUST(rlz_letter_frame_encode(listed, count, take_buffer(&literals).next, start, 1 + options[BLOCKS], &out));
    add_frame(stored, history->end - start, spoiled(take_buffer(&out), changes));
}

/* Any letters come back, and spoiled frames do no harm. */
static void round_trip(rlz_cursor in) {
    const uint8_t *options = rlz_cursor_take(&in, OPTIONS);
    if (!options) return;
    rlz_cursor changes = next_stream(&in);
    rlz_letter_history history = {1 + options[SEEDS] % 8, options[SEEDS] / 8 % 4, 1 + options[DEPTH] % 200};
    stored_letters stored = {0};
    uint8_t *letters = scratch(rlz_cursor_left(&in));
    while (stored.count < 2) {
        rlz_cursor text = stored.count ? last_stream(&in) : next_stream(&in);
        size_t size = rlz_cursor_left(&text);
        if (!size) break;
        uint8_t *added = letters + history.end;
        for (size_t i = 0; i < size; i++) added[i] = RLZ_FIRST_LETTER + (text.next[i] + 61) % RLZ_LETTER_COUNT;
        MUST(rlz_letter_history_append(&history, added, size));
        if (options[WAYS] & FORGETTING)
            MUST(rlz_letter_history_forget(&history, history.committed / 2 & -(uint64_t)RLZ_LETTER_GRANULE));
        MUST(rlz_letter_history_size_table(&history, 4 + (unsigned)stored.count));
        add_round(&stored, &history, options, changes);
    }
    uint64_t count = history.end;
    const uint8_t *restored =
        read_letters(&stored, options[WAYS] & WITH_WINDOW, (range){0, count}, (range){count / 2, count * 5 / 8});
    assert(!count || rlz_cursor_left(&changes) || (restored && !memcmp(restored, letters, count)));
    rlz_letter_history_close(&history);
}

CHECKS(read_payloads, round_trip)
