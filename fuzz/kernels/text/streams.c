/* The codecs of a bundle's streams. An input picks lines that end in NUL or LF, or rows of one to three numbers. */
#include "text/streams.h"

#include "support/harness.h"

enum { NUL_LINES, LINES, CODECS = LINES + 4 };

static rlz_status decode(unsigned codec, rlz_cursor coded, uint8_t *out, size_t size) {
    return codec > LINES ? rlz_rows_decode(coded, codec - LINES, out, size)
                         : rlz_lines_decode(coded, codec == LINES ? '\n' : 0, out, size);
}

static void decode_anything(rlz_cursor in) {
    unsigned codec = rlz_cursor_byte(&in) % CODECS;
    size_t size = rlz_cursor_varint(&in) % (one_in(64) ? 1 << 15 : 1 << 10);
    decode(codec, last_stream(&in), scratch(size), size);
}

/* What the encoder takes must come back. */
static void round_trip(rlz_cursor in) {
    unsigned codec = rlz_cursor_byte(&in) % CODECS;
    rlz_cursor changes = next_stream(&in), plain = last_stream(&in);
    rlz_buffer out = {0};
    rlz_status result = codec > LINES ? rlz_rows_encode(plain, codec - LINES, &out)
                                      : rlz_lines_encode(plain, codec == LINES ? '\n' : 0, &out);
    rlz_cursor coded = take_buffer(&out);
    if (result != RLZ_OK) return;
    size_t size = rlz_cursor_left(&plain);
    uint8_t *restored = scratch(size);
    result = decode(codec, spoiled(coded, changes), restored, size);
    assert(rlz_cursor_left(&changes) || (result == RLZ_OK && holds(plain, restored, size)));
}

CHECKS(decode_anything, round_trip)
