#include "text/residues.h"

#define RUNS_PER_MARK 16

typedef struct {
    uint64_t start, end; /* In residues for an insert, else in bases. */
    uint8_t symbol;
} run;

typedef struct {
    rlz_cursor in;
    unsigned kind;
    uint64_t bases, inserted, verbatim; /* Up to the end of the last run. */
} run_reader;

static inline bool next_run(run_reader *reader, run *out) {
    if (!rlz_cursor_left(&reader->in)) return false;
    uint64_t distance = rlz_cursor_varint(&reader->in), length = rlz_cursor_varint(&reader->in);
    if ((distance | length) > UINT32_MAX || !length) reader->in.failed = true;
    out->symbol = reader->kind == RLZ_RUNS_INSERT || reader->kind == RLZ_RUNS_COVER ? rlz_cursor_byte(&reader->in) : 0;
    reader->bases += distance;
    out->start = reader->bases + reader->inserted;
    out->end = out->start + length;
    *(reader->kind == RLZ_RUNS_INSERT ? &reader->inserted : &reader->bases) += length;
    if (reader->kind == RLZ_RUNS_INSERT && out->symbol == RLZ_VERBATIM_SYMBOL) reader->verbatim += length;
    return true;
}

static inline bool is_visible(uint8_t symbol) { return (uint8_t)(symbol - '!') <= '~' - '!'; }

static rlz_status mark_runs(run_reader *reader, uint64_t base_count, rlz_buffer *marks) {
    const uint8_t *front = reader->in.next;
    for (size_t count = 0;; count++) {
        if (count % RUNS_PER_MARK == 0) {
            rlz_run_mark mark = {(uint32_t)(reader->in.next - front), (uint32_t)reader->bases,
                                 (uint32_t)reader->inserted, (uint32_t)reader->verbatim};
            rlz_buffer_put(marks, &mark, sizeof mark);
        }
        run next;
        if (!next_run(reader, &next)) return rlz_buffer_status(marks);
        if (reader->in.failed || reader->bases > base_count)
            return RLZ_DAMAGE("the distance or length of a run is invalid");
        bool is_letter = next.symbol >= 'A' && next.symbol <= 'Z';
        if (reader->kind == RLZ_RUNS_COVER ? !is_letter : next.symbol && !is_visible(next.symbol))
            return RLZ_DAMAGE("the symbol of a run is invalid");
    }
}

#define UNMATCHED_INSERTS RLZ_DAMAGE("the inserts do not match the counts of residues and of verbatim bytes")

rlz_status rlz_exceptions_open_runs(rlz_exceptions *out, const rlz_cursor streams[RLZ_RUN_KINDS],
                                    uint64_t residue_count, uint64_t base_count) {
    *out = (rlz_exceptions){0};
    if (residue_count > UINT32_MAX || base_count > residue_count)
        return RLZ_DAMAGE("the count of residues or of bases is invalid");
    for (unsigned kind = 0; kind < RLZ_RUN_KINDS; kind++) {
        run_reader reader = {.in = out->streams[kind] = streams[kind], .kind = kind};
        if (rlz_cursor_left(&reader.in) > UINT32_MAX) return RLZ_DAMAGE("a list of runs is too large");
        RLZ_TRY(mark_runs(&reader, base_count, &out->marks[kind]));
        if (kind == RLZ_RUNS_INSERT && reader.inserted != residue_count - base_count) return UNMATCHED_INSERTS;
        out->verbatim_count += reader.verbatim;
    }
    return RLZ_OK;
}

rlz_status rlz_exceptions_open(rlz_exceptions *out, const rlz_cursor streams[RLZ_RUN_KINDS], rlz_cursor verbatim,
                               uint64_t residue_count, uint64_t base_count) {
    RLZ_TRY(rlz_exceptions_open_runs(out, streams, residue_count, base_count));
    out->verbatim = verbatim.next;
    uint8_t invalid = 0;
    for (const uint8_t *symbol = verbatim.next; symbol != verbatim.end; symbol++) invalid |= !is_visible(*symbol);
    if (invalid) return RLZ_DAMAGE("a verbatim residue is not a visible character");
    return out->verbatim_count == rlz_cursor_left(&verbatim) ? RLZ_OK : UNMATCHED_INSERTS;
}

void rlz_exceptions_close(rlz_exceptions *frame) {
    for (unsigned kind = 0; kind < RLZ_RUN_KINDS; kind++) rlz_buffer_free(&frame->marks[kind]);
}

/* Reads on to the first run that ends after `position`. False if there is none. */
static inline bool find_run(const rlz_exceptions *frame, unsigned kind, uint64_t position, run_reader *reader,
                            run *out) {
    const rlz_run_mark *mark = (const rlz_run_mark *)frame->marks[kind].data;
    for (size_t left = frame->marks[kind].size / sizeof *mark; left > 1; left -= left / 2)
        mark += (uint64_t)mark[left / 2].bases + mark[left / 2].inserted <= position ? left / 2 : 0;
    *reader = (run_reader){frame->streams[kind], kind, mark->bases, mark->inserted, mark->verbatim};
    rlz_cursor_take(&reader->in, mark->offset);
    while (next_run(reader, out))
        if (out->end > position) return true;
    return false;
}

uint64_t rlz_exceptions_bases_before(const rlz_exceptions *frame, uint64_t residue) {
    run_reader reader;
    run insert;
    if (!find_run(frame, RLZ_RUNS_INSERT, residue, &reader, &insert)) return residue - reader.inserted;
    return reader.bases - (insert.start - RLZ_MIN(insert.start, residue));
}

uint64_t rlz_exceptions_verbatim_before(const rlz_exceptions *frame, uint64_t residue) {
    run_reader reader;
    run insert;
    if (!find_run(frame, RLZ_RUNS_INSERT, residue, &reader, &insert) || insert.symbol != RLZ_VERBATIM_SYMBOL)
        return reader.verbatim;
    return reader.verbatim - (insert.end - RLZ_MAX(insert.start, residue));
}

#define LETTER(byte, index) ((uint32_t)(0x54474341 >> 8 * ((byte) >> 2 * (index)&3) & 255) << 8 * (index))
#define LETTERS_1(byte) LETTER(byte, 0) | LETTER(byte, 1) | LETTER(byte, 2) | LETTER(byte, 3)
#define LETTERS_4(byte) LETTERS_1(byte), LETTERS_1(byte + 1), LETTERS_1(byte + 2), LETTERS_1(byte + 3)
#define LETTERS_16(byte) LETTERS_4(byte), LETTERS_4(byte + 4), LETTERS_4(byte + 8), LETTERS_4(byte + 12)
#define LETTERS_64(byte) LETTERS_16(byte), LETTERS_16(byte + 16), LETTERS_16(byte + 32), LETTERS_16(byte + 48)

#ifdef __x86_64__
#include <immintrin.h>

/* Spells 32 bytes at a time, and returns how many. Each half of a byte is looked up for its two letters. */
__attribute__((target("avx2"))) static size_t spell_wide(const uint8_t *packed, size_t size, uint8_t *out) {
    const __m256i firsts = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)"ACGTACGTACGTACGT"));
    const __m256i seconds = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)"AAAACCCCGGGGTTTT"));
    /* Unpacking keeps the two sides of a vector apart, so the fours of bytes are dealt out to them in turn. */
    const __m256i in_turn = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7), half = _mm256_set1_epi8(15);
    size_t done = 0;
    for (__m256i *to = (__m256i *)out; done + 32 <= size; done += 32) {
        __m256i bytes = _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i *)(packed + done)), in_turn);
        __m256i low = bytes & half, high = _mm256_srli_epi16(bytes, 4) & half;
        __m256i halves[2] = {_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)};
        for (unsigned side = 0; side < 2; side++) {
            __m256i first = _mm256_shuffle_epi8(firsts, halves[side]),
                    second = _mm256_shuffle_epi8(seconds, halves[side]);
            _mm256_storeu_si256(to++, _mm256_unpacklo_epi8(first, second));
            _mm256_storeu_si256(to++, _mm256_unpackhi_epi8(first, second));
        }
    }
    return done;
}
#endif

static void spell_bases(const uint8_t *restrict packed, uint64_t offset, size_t count, uint8_t *restrict out) {
    static const uint32_t letters[256] = {LETTERS_64(0), LETTERS_64(64), LETTERS_64(128), LETTERS_64(192)};
    for (; offset % 4 && count; offset++, count--) *out++ = (uint8_t) "ACGT"[rlz_base_at(packed, offset)];
    packed += offset / 4;
    size_t index = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) index = spell_wide(packed, count / 4, out);
#endif
#pragma GCC unroll 8
    for (; index < count / 4; index++) memcpy(out + 4 * index, &letters[packed[index]], 4);
    if (count % 4) memcpy(out + count / 4 * 4, &letters[packed[count / 4]], count % 4);
}

static inline void paint_runs(const rlz_exceptions *frame, unsigned kind, uint64_t start, uint64_t end,
                              uint8_t *letters) {
    run_reader reader;
    run next;
    for (bool found = find_run(frame, kind, start, &reader, &next); found && next.start < end;
         found = next_run(&reader, &next)) {
        size_t from = RLZ_MAX(next.start, start) - start, to = RLZ_MIN(next.end, end) - start;
        if (kind == RLZ_RUNS_COVER) memset(letters + from, next.symbol, to - from);
        if (kind == RLZ_RUNS_LOWER)
            for (size_t index = from; index < to; index++) letters[index] |= 0x20;
        if (kind == RLZ_RUNS_URACIL)
            for (size_t index = from; index < to; index++) letters[index] += letters[index] == 'T';
    }
}

RLZ_MULTIVERSIONED void rlz_exceptions_paint(const rlz_exceptions *frame, uint64_t start, uint64_t end,
                                             const uint8_t *packed, uint64_t offset, uint8_t *out) {
    /* The bases are spelled at the back of `out`, and move forward as the inserts go between them. */
    uint64_t base_start = rlz_exceptions_bases_before(frame, start), base_end = rlz_exceptions_bases_before(frame, end);
    uint8_t *letters = out + (end - start) - (base_end - base_start);
    spell_bases(packed, offset, base_end - base_start, letters);
    paint_runs(frame, RLZ_RUNS_URACIL, base_start, base_end, letters);
    paint_runs(frame, RLZ_RUNS_COVER, base_start, base_end, letters);
    paint_runs(frame, RLZ_RUNS_LOWER, base_start, base_end, letters);

    run_reader reader;
    run insert;
    for (bool found = find_run(frame, RLZ_RUNS_INSERT, start, &reader, &insert); found && out < letters;
         found = next_run(&reader, &insert)) {
        uint64_t from = RLZ_MAX(insert.start, start), bases = from - start, size = RLZ_MIN(insert.end, end) - from;
        memmove(out, letters, bases);
        letters += bases;
        if (insert.symbol == RLZ_VERBATIM_SYMBOL)
            memcpy(out + bases, frame->verbatim + (reader.verbatim - (insert.end - from) - frame->verbatim_start),
                   size);
        else
            memset(out + bases, insert.symbol, size);
        out += bases + size;
        start += bases + size;
    }
}
