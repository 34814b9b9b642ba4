/* Residue frames, text frames and plain text frames. What decodes must give the same in pieces as whole. */
#include "text/layout.h"
#include "support/harness.h"
#include "text/name_table.h"
#include "text/residues.h"

#define MOST_OUTPUT 2048

static uint8_t *paint(const rlz_exceptions *frame, range wanted, uint8_t packed_byte) {
    size_t size = rlz_packed_size(rlz_exceptions_bases_before(frame, wanted.end) -
                                  rlz_exceptions_bases_before(frame, wanted.start));
    uint8_t *out = scratch(wanted.end - wanted.start);
    rlz_exceptions_paint(frame, wanted.start, wanted.end, memset(scratch(size), packed_byte, size), 0, out);
    return out;
}

static void paint_residues(rlz_cursor in) {
    uint64_t residue_count = rlz_cursor_varint(&in), base_count = rlz_cursor_varint(&in);
    rlz_cursor streams[RLZ_RUN_KINDS];
    for (unsigned kind = 0; kind < RLZ_RUN_KINDS; kind++) streams[kind] = next_stream(&in);
    rlz_exceptions frame;
    if (rlz_exceptions_open(&frame, streams, next_stream(&in), residue_count, base_count) == RLZ_OK) {
        range outer, inner;
        choose_ranges(&in, residue_count, MOST_OUTPUT, &outer, &inner);
        const uint8_t *whole = paint(&frame, outer, 0xff), *piece = paint(&frame, inner, 0xff);
        assert(!memcmp(whole + (inner.start - outer.start), piece, inner.end - inner.start));
        assert(rlz_exceptions_verbatim_before(&frame, inner.start) <=
               rlz_exceptions_verbatim_before(&frame, inner.end));
        assert(rlz_exceptions_verbatim_before(&frame, residue_count) == frame.verbatim_count);
        for (uint64_t index = 0; index < outer.end - outer.start; index++)
            assert(whole[index] >= '!' && whole[index] <= '~');
    }
    rlz_exceptions_close(&frame);
}

static uint8_t *render(const rlz_layout *text, range wanted) {
    uint64_t first = rlz_layout_residues_before(text, wanted.start),
             count = rlz_layout_residues_before(text, wanted.end) - first;
    uint8_t *residues = scratch(count), *out = scratch(wanted.end - wanted.start);
    for (uint64_t index = 0; index < count; index++) residues[index] = (uint8_t)(first + index);
    rlz_layout_render(text, wanted.start, wanted.end, residues, out);
    return out;
}

static void render_text(rlz_cursor in) {
    rlz_cursor streams[RLZ_TEXT_STREAMS];
    for (unsigned stream = 0; stream < RLZ_TEXT_STREAMS; stream++) streams[stream] = next_stream(&in);
    rlz_layout text;
    if (rlz_layout_open(&text, streams) == RLZ_OK) {
        range outer, inner;
        choose_ranges(&in, text.steps[text.count].text_start, MOST_OUTPUT, &outer, &inner);
        const uint8_t *whole = render(&text, outer), *piece = render(&text, inner);
        assert(!memcmp(whole + (inner.start - outer.start), piece, inner.end - inner.start));
        rlz_layout_places(&text, scratch(text.records * sizeof(rlz_record_position)));
    }
    rlz_layout_close(&text);
    rlz_buffer found = {0};
    MUST(rlz_hash_names(streams[RLZ_TEXT_HEADERS], &found));
    const uint64_t *hashes = (const uint64_t *)found.data;
    rlz_name_table table;
    MUST(rlz_name_table_open(&table, hashes, found.size / sizeof *hashes));
    for (size_t number = 0; number < found.size / sizeof *hashes; number++)
        assert(rlz_name_table_next(&table, hashes[number], number) == (int64_t)number);
    rlz_name_table_close(&table);
    MUST(rlz_find_name(streams[RLZ_TEXT_HEADERS], (const uint8_t *)"chr1", 4, &found));
    rlz_buffer_free(&found);
}

/* A plain frame is split as it is read, and its stretches may cut the text anywhere. */
static void split_plain(rlz_cursor in) {
    rlz_cursor stretches = next_stream(&in), whole = last_stream(&in), left = whole;
    size_t size = rlz_cursor_left(&whole);
    uint8_t *residues = scratch(size + 16), *restored = scratch(size);
    rlz_scanned_text scanned = {0};
    while (rlz_cursor_left(&left)) {
        uint64_t raw_size = rlz_cursor_varint(&stretches), both = raw_size + rlz_cursor_varint(&stretches);
        both = stretches.failed ? rlz_cursor_left(&left) : RLZ_MIN(both, rlz_cursor_left(&left));
        const uint8_t *start = rlz_cursor_take(&left, both);
        MUST(rlz_scan_text(rlz_cursor_over(start, 0), start, both, RLZ_MIN(raw_size, both), false, '\n', residues,
                           &scanned));
    }
    rlz_cursor streams[RLZ_TEXT_STREAMS];
    for (unsigned stream = 0; stream < RLZ_TEXT_STREAMS; stream++)
        streams[stream] = take_buffer(&scanned.streams[stream]);
    rlz_layout text;
    MUST(rlz_layout_open(&text, streams));
    assert(text.steps[text.count].text_start == size && text.steps[text.count].residue_start == scanned.residue_count);
    rlz_layout_render(&text, 0, size, residues, restored);
    assert(holds(whole, restored, size));
    rlz_layout_places(&text, scratch(text.records * sizeof(rlz_record_position)));
    rlz_layout_close(&text);
}

CHECKS(paint_residues, render_text, split_plain)
