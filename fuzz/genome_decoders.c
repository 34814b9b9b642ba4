/* Any bytes as factor, pool, letter, residue and text frames. What decodes must give the same in pieces as whole. */
#include "letters/reader.h"
#include "rlz/depth.h"
#include "support.h"
#include "text/layout.h"
#include "text/residues.h"
#include "text/streams.h"

#define MOST_OUTPUT (1u << 17)

typedef struct {
    uint64_t start, end;
} range;

/* Some range of a sequence of `length`, and a range inside that. */
static void choose_ranges(rlz_cursor *in, uint64_t length, range *outer, range *inner) {
    outer->start = rlz_cursor_varint(in) % (length + 1);
    outer->end = RLZ_MIN(length, outer->start + MOST_OUTPUT);
    inner->start = outer->start + rlz_cursor_varint(in) % (outer->end - outer->start + 1);
    inner->end = inner->start + rlz_cursor_varint(in) % (outer->end - inner->start + 1);
}

static void read_bases(rlz_cursor in) {
    stored_bases stored = {0};
    uint8_t options = rlz_cursor_byte(&in);
    for (unsigned stream = 0; stream < RLZ_CACHED_STREAMS; stream++)
        for (unsigned left = rlz_cursor_byte(&in) % MOST_FRAMES; left; left--) {
            uint64_t count = rlz_cursor_varint(&in) % (1ull << 52), literals = rlz_cursor_varint(&in) % (1ull << 52);
            add_frame(&stored, stream, count, literals, next_stream(&in));
        }
    range outer, inner;
    choose_ranges(&in, stored.bounds[RLZ_STREAM_FACTORS][stored.counts[RLZ_STREAM_FACTORS]], &outer, &inner);
    rlz_base_reader *reader = open_reader(&stored, options & 1 ? 120000 : 1 << 20, options & 2);
    uint8_t *whole = scratch(rlz_packed_size(outer.end - outer.start));
    uint8_t *piece = scratch(rlz_packed_size(inner.end - inner.start));
    rlz_status first = rlz_reader_read(reader, outer.start, outer.end - outer.start, whole);
    if (rlz_reader_read(reader, inner.start, inner.end - inner.start, piece) == RLZ_OK && first == RLZ_OK)
        for (uint64_t base = inner.start; base < inner.end; base++)
            assert(rlz_base_at(piece, base - inner.start) == rlz_base_at(whole, base - outer.start));

    rlz_buffer factors = {0};
    size_t granules = outer.end / 64 + 1;
    if (outer.end && outer.end <= MOST_OUTPUT && rlz_reader_factors(reader, 0, outer.end, &factors) == RLZ_OK)
        MUST(rlz_depths_add(scratch(granules), granules, (rlz_factor *)factors.data, factors.size / sizeof(rlz_factor),
                            0));
    rlz_buffer_free(&factors);
    close_reader(reader);
}

/* Valid factors that no parser would choose, against a copy made base by base. */
static void read_any_factors(rlz_cursor in) {
    uint8_t options = rlz_cursor_byte(&in), *bases = scratch(MOST_OUTPUT), *depths = scratch(MOST_OUTPUT), deepest = 0;
    uint8_t *pool = scratch(MOST_OUTPUT / 4 + RLZ_PACKED_SLACK);
    stored_bases stored = {0};
    rlz_buffer factors = {0};
    int64_t position = 0, literals = 0, diagonal = 0;
    while (rlz_cursor_left(&in) && deepest < RLZ_MAXIMUM_DEPTH) {
        uint8_t kind = rlz_cursor_byte(&in);
        uint32_t length = 1 + rlz_cursor_varint(&in) % (kind & 128 ? 20000 : 128);
        int64_t shift = rlz_unzigzag(rlz_cursor_varint(&in)) % MOST_OUTPUT,
                source = (kind & 8 ? position + diagonal : 0) + shift;
        bool is_copy = kind & 4 && rlz_source_is_earlier(source, length, position);
        rlz_factor next = {is_copy ? source : 0, length, is_copy, is_copy && kind & 8 && !shift ? kind & 3 : 0};
        const rlz_factor *last = factors.size ? (const rlz_factor *)(factors.data + factors.size) - 1 : NULL;
        if (!last || !last->is_copy) next.change = 0;
        if (position + length > MOST_OUTPUT) break;
        if (is_copy) diagonal = source - position;
        for (uint32_t offset = 0; offset < length; offset++, position++, source++) {
            if (is_copy) {
                bases[position] = (source < 0 ? bases[~source] ^ 3 : bases[source]) ^ (offset ? 0 : next.change);
                depths[position] = depths[source < 0 ? ~source : source] + 1;
                deepest = RLZ_MAX(deepest, depths[position]);
            } else {
                bases[position] = (uint64_t)shift * (offset % 37 + 1) >> 3 & 3;
                pool[literals / 4] |= bases[position] << literals % 4 * 2;
                literals++;
            }
        }
        rlz_buffer_put(&factors, &next, sizeof next);
        if (kind >> 4 == 7 && stored.counts[RLZ_STREAM_FACTORS] < MOST_FRAMES - 1) {
            add_factor_frame(&stored, &factors, 1 + options / 4);
            factors.size = 0;
        }
    }
    add_factor_frame(&stored, &factors, 1 + options / 4);
    add_pool_frame(&stored, pool, literals);
    rlz_buffer_free(&factors);

    rlz_base_reader *reader = open_reader(&stored, options & 1 ? 200000 : 1 << 24, options & 2);
    for (int64_t start = 0, step = 1; start < position; start += step, step = 3 * step + 1) {
        step = RLZ_MIN(step, position - start);
        uint8_t *packed = scratch(rlz_packed_size(step));
        MUST(rlz_reader_read(reader, start, step, packed));
        for (int64_t offset = 0; offset < step; offset++) assert(rlz_base_at(packed, offset) == bases[start + offset]);
    }
    close_reader(reader);
}

static uint8_t *paint(const rlz_exceptions *frame, range wanted, uint8_t packed_byte) {
    size_t size = rlz_packed_size(rlz_exceptions_bases_before(frame, wanted.end) -
                                  rlz_exceptions_bases_before(frame, wanted.start));
    uint8_t *out = scratch(wanted.end - wanted.start);
    rlz_exceptions_paint(frame, wanted.start, wanted.end, memset(scratch(size), packed_byte, size), out);
    return out;
}

static void paint_residues(rlz_cursor in) {
    uint64_t residue_count = rlz_cursor_varint(&in), base_count = rlz_cursor_varint(&in);
    rlz_cursor streams[RLZ_RUN_KINDS];
    for (unsigned kind = 0; kind < RLZ_RUN_KINDS; kind++) streams[kind] = next_stream(&in);
    rlz_exceptions frame;
    if (rlz_exceptions_open(&frame, streams, next_stream(&in), residue_count, base_count) == RLZ_OK) {
        range outer, inner;
        choose_ranges(&in, residue_count, &outer, &inner);
        const uint8_t *whole = paint(&frame, outer, 0xff), *piece = paint(&frame, inner, 0xff);
        assert(!memcmp(whole + (inner.start - outer.start), piece, inner.end - inner.start));
        for (uint64_t index = 0; index < RLZ_MIN(outer.end - outer.start, 4096); index++)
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
        choose_ranges(&in, text.steps[text.count].text_start, &outer, &inner);
        const uint8_t *whole = render(&text, outer), *piece = render(&text, inner);
        assert(!memcmp(whole + (inner.start - outer.start), piece, inner.end - inner.start));
        rlz_layout_places(&text, scratch(text.records * sizeof(rlz_record_position)));
    }
    rlz_layout_close(&text);
    rlz_buffer found = {0};
    MUST(rlz_hash_names(streams[RLZ_TEXT_HEADERS], &found));
    MUST(rlz_find_name(streams[RLZ_TEXT_HEADERS], (const uint8_t *)"chr1", 4, &found));
    rlz_buffer_free(&found);
}

/* Any bytes as a coded stream, and then as a plain one, which must come back if the encoder takes it. */
static void code_stream(rlz_cursor in) {
    unsigned choice = rlz_cursor_byte(&in) % 5, width = choice > 1 ? choice - 1 : 0;
    uint8_t end = choice ? '\n' : 0;
    size_t size = rlz_cursor_varint(&in) % MOST_OUTPUT;
    uint8_t *out = scratch(size);
    (void)(width ? rlz_rows_decode(in, width, out, size) : rlz_lines_decode(in, end, out, size));

    rlz_buffer coded = {0};
    if ((width ? rlz_rows_encode(in, width, &coded) : rlz_lines_encode(in, end, &coded)) == RLZ_OK) {
        rlz_cursor back = rlz_cursor_over(coded.data, coded.size);
        out = scratch(size = rlz_cursor_left(&in));
        MUST(width ? rlz_rows_decode(back, width, out, size) : rlz_lines_decode(back, end, out, size));
        assert(!size || !memcmp(out, in.next, size));
    }
    rlz_buffer_free(&coded);
}

static rlz_status give_letter_frame(void *owner, size_t number, const rlz_letter_frame **frame) {
    *frame = (const rlz_letter_frame *)owner + number;
    return RLZ_OK;
}

static void read_letters(rlz_cursor in) {
    uint64_t bounds[2] = {0, rlz_cursor_varint(&in)};
    rlz_cursor payload = next_stream(&in);
    rlz_letter_frame *frame = scratch(sizeof *frame);
    if (rlz_letter_frame_open(frame, payload.next, rlz_cursor_left(&payload), 0, bounds[1]) == RLZ_OK) {
        rlz_letter_reader reader = {.bounds = bounds, .frame_count = 1, .load = give_letter_frame, .owner = frame};
        range outer, inner;
        choose_ranges(&in, bounds[1], &outer, &inner);
        uint8_t *whole = scratch(outer.end - outer.start), *piece = scratch(inner.end - inner.start);
        if (inner.start < inner.end && rlz_letter_reader_read(&reader, outer.start, outer.end, whole) == RLZ_OK) {
            MUST(rlz_letter_reader_read(&reader, inner.start, inner.end, piece));
            assert(!memcmp(whole + (inner.start - outer.start), piece, inner.end - inner.start));
        }
        rlz_letter_reader_close(&reader);
    }
    rlz_letter_frame_close(frame);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static void (*const kernels[])(rlz_cursor) = {read_bases,  read_any_factors, paint_residues,
                                                  render_text, code_stream,      read_letters};
    rlz_cursor in = rlz_cursor_over(data, size);
    unsigned kernel = rlz_cursor_byte(&in) % (sizeof kernels / sizeof *kernels);
    kernels[kernel](in);
    release_all();
    return 0;
}
