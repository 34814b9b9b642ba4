#include <stdlib.h>

#include "text/residues.h"

typedef struct {
    uint64_t bases, inserted, verbatim;
} tally;

static status read_run(cursor *in, unsigned kind, uint64_t base_count, tally *seen, run *out) {
    uint64_t distance = cursor_varint(in), length = cursor_varint(in);
    uint8_t symbol = kind == RUNS_INSERT || kind == RUNS_COVER ? cursor_byte(in) : 0;
    if (in->failed) return STATUS_TRUNCATED_STREAM;
    if (!length || length > UINT32_MAX || distance > base_count - seen->bases) return STATUS_BAD_COUNT;
    if (kind == RUNS_COVER && (symbol < 'A' || symbol > 'Z')) return STATUS_BAD_SYMBOL;
    if (symbol != VERBATIM_SYMBOL && (symbol < '!' || symbol > '~')) return STATUS_BAD_SYMBOL;
    seen->bases += distance;
    uint64_t start = seen->bases + seen->inserted;
    *out = (run){(uint32_t)start, (uint32_t)(start + length), (uint32_t)seen->bases, (uint32_t)seen->verbatim, symbol};
    if (kind == RUNS_INSERT) {
        seen->inserted += length;
        if (symbol == VERBATIM_SYMBOL) seen->verbatim += length;
    } else if ((seen->bases += length) > base_count) {
        return STATUS_BAD_COUNT;
    }
    return STATUS_OK;
}

status exceptions_open(exceptions *out, const cursor streams[RUN_KINDS], cursor verbatim, uint64_t residue_count,
                       uint64_t base_count) {
    *out = (exceptions){.verbatim = verbatim.next};
    if (residue_count > UINT32_MAX || base_count > residue_count) return STATUS_BAD_COUNT;
    uint8_t invalid = 0;
    for (const uint8_t *symbol = verbatim.next; symbol != verbatim.end; symbol++)
        invalid |= (uint8_t)(*symbol - '!') > '~' - '!';
    if (invalid) return STATUS_BAD_SYMBOL;

    for (unsigned kind = 0; kind < RUN_KINDS; kind++) {
        cursor in = streams[kind];
        size_t room = MIN(cursor_left(&in) / 2, MAXIMUM_RUNS);
        if (!(out->runs[kind] = malloc((room + 1) * sizeof(run)))) return STATUS_NO_MEMORY;
        tally seen = {0, 0, 0};
        while (cursor_left(&in) && out->counts[kind] < room)
            TRY(read_run(&in, kind, base_count, &seen, &out->runs[kind][out->counts[kind]++]));
        if (cursor_left(&in)) return STATUS_BAD_COUNT;
        if (kind == RUNS_INSERT &&
            (seen.inserted != residue_count - base_count || seen.verbatim != cursor_left(&verbatim)))
            return STATUS_BAD_COUNT;
    }
    return STATUS_OK;
}

void exceptions_close(exceptions *frame) {
    for (unsigned kind = 0; kind < RUN_KINDS; kind++) free(frame->runs[kind]);
    *frame = (exceptions){0};
}

/* The number of the first run that ends after `position`. */
static size_t first_run(const exceptions *frame, unsigned kind, uint64_t position) {
    size_t low = 0, high = frame->counts[kind];
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (frame->runs[kind][middle].end <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint64_t exceptions_bases_before(const exceptions *frame, uint64_t residue) {
    const run *inserts = frame->runs[RUNS_INSERT];
    size_t next = first_run(frame, RUNS_INSERT, residue);
    if (next < frame->counts[RUNS_INSERT] && inserts[next].start <= residue) return inserts[next].bases_before;
    return next ? inserts[next - 1].bases_before + residue - inserts[next - 1].end : residue;
}

#define LETTER(byte, index) ((uint32_t)(0x54474341 >> 8 * ((byte) >> 2 * (index) & 3) & 255) << 8 * (index))
#define LETTERS_1(byte) LETTER(byte, 0) | LETTER(byte, 1) | LETTER(byte, 2) | LETTER(byte, 3)
#define LETTERS_4(byte) LETTERS_1(byte), LETTERS_1(byte + 1), LETTERS_1(byte + 2), LETTERS_1(byte + 3)
#define LETTERS_16(byte) LETTERS_4(byte), LETTERS_4(byte + 4), LETTERS_4(byte + 8), LETTERS_4(byte + 12)
#define LETTERS_64(byte) LETTERS_16(byte), LETTERS_16(byte + 16), LETTERS_16(byte + 32), LETTERS_16(byte + 48)

static void spell_bases(const uint8_t *restrict packed, size_t count, uint8_t *restrict out) {
    static const uint32_t letters[256] = {LETTERS_64(0), LETTERS_64(64), LETTERS_64(128), LETTERS_64(192)};
#pragma GCC unroll 8
    for (size_t index = 0; index < count / 4; index++) memcpy(out + 4 * index, &letters[packed[index]], 4);
    if (count % 4) memcpy(out + count / 4 * 4, &letters[packed[count / 4]], count % 4);
}

static void paint_runs(const exceptions *frame, unsigned kind, uint64_t start, uint64_t end, uint8_t *letters) {
    const run *last = frame->runs[kind] + frame->counts[kind];
    for (const run *next = frame->runs[kind] + first_run(frame, kind, start); next < last && next->start < end;
         next++) {
        size_t from = MAX(next->start, start) - start, to = MIN(next->end, end) - start;
        if (kind == RUNS_COVER) memset(letters + from, next->symbol, to - from);
        if (kind == RUNS_LOWER)
            for (size_t index = from; index < to; index++) letters[index] |= 0x20;
        if (kind == RUNS_URACIL)
            for (size_t index = from; index < to; index++) letters[index] += letters[index] == 'T';
    }
}

void exceptions_paint(const exceptions *frame, uint64_t start, uint64_t end, const uint8_t *packed, uint8_t *out) {
    /* The bases are spelled at the back of `out`, and move forward as the inserts go between them. */
    uint64_t base_start = exceptions_bases_before(frame, start), base_end = exceptions_bases_before(frame, end);
    uint8_t *letters = out + (end - start) - (base_end - base_start);
    spell_bases(packed, base_end - base_start, letters);
    paint_runs(frame, RUNS_URACIL, base_start, base_end, letters);
    paint_runs(frame, RUNS_COVER, base_start, base_end, letters);
    paint_runs(frame, RUNS_LOWER, base_start, base_end, letters);

    for (const run *next = frame->runs[RUNS_INSERT] + first_run(frame, RUNS_INSERT, start); out < letters; next++) {
        size_t bases = MAX(next->start, start) - start, size = MIN(next->end, end) - (start + bases);
        memmove(out, letters, bases);
        letters += bases;
        if (next->symbol == VERBATIM_SYMBOL)
            memcpy(out + bases, frame->verbatim + next->verbatim_start + (start + bases - next->start), size);
        else
            memset(out + bases, next->symbol, size);
        out += bases + size;
        start += bases + size;
    }
}
