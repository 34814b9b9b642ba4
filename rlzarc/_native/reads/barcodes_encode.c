/* A barcode is given as a pair of halves, since kits make their millions of barcodes from a few thousand of those. */
#include <stdlib.h>

#include "reads/barcodes.h"
#include "reads/columns.h"

#define START_BASES 28 /* What is compared of each read. */
#define SHORTEST_BARCODE 8
#define PROBED_BASES 12
#define UNIQUE_BASES 8 /* So many bases after a barcode must tell its reads apart. */
#define LEAST_READS 256
#define SAMPLED_READS 1024
#define LEAST_SAVING 3 /* In bits a read. */

/* `repeats[n]` counts the reads whose first `n` bases are those of another. */
typedef struct {
    uint32_t count, repeats[START_BASES + 1];
} start_survey;

/* Shorter reads are padded with A. */
static uint64_t code_of(const rlz_read_file *file, uint32_t row, unsigned length) {
    rlz_span bases = rlz_entry_at(file, row)->bases;
    const uint8_t *letters = rlz_span_data(&file->letters, bases);
    uint64_t code = 0;
    unsigned known = RLZ_MIN(length, bases.size), others = 0;
    for (unsigned i = 0; i < known; i++) {
        code = 4 * code + rlz_letter_code(letters[i]);
        others |= letters[i] ^ (uint8_t) "ACGT"[code & 3];
    }
    return others ? RLZ_NO_BARCODE : code << 2 * (length - known);
}

/* Sorts by the lowest `bits`, a byte at a time. `values` has room for twice the count. */
static void sort_codes(uint64_t *values, uint32_t count, unsigned bits) {
    uint64_t *from = values, *to = values + count;
    for (unsigned shift = 0; shift < bits; shift += 8) {
        uint32_t starts[257] = {0};
        for (uint32_t i = 0; i < count; i++) starts[1 + (from[i] >> shift & 255)]++;
        for (unsigned byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
        for (uint32_t i = 0; i < count; i++) to[starts[from[i] >> shift & 255]++] = from[i];
        uint64_t *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != values) memcpy(values, from, count * sizeof *values);
}

static start_survey survey_starts(const rlz_read_file *file, uint32_t step, uint64_t *starts) {
    start_survey survey = {0};
    for (uint32_t row = 0; row < rlz_read_count(file); row += step) {
        starts[survey.count] = code_of(file, row, START_BASES);
        survey.count += starts[survey.count] != RLZ_NO_BARCODE;
    }
    sort_codes(starts, survey.count, 2 * START_BASES);
    for (uint32_t i = 1; i < survey.count; i++)
        survey.repeats[START_BASES - (rlz_top_bit(2 * (starts[i] ^ starts[i - 1]) + 1) + 1) / 2]++;
    for (unsigned length = START_BASES; length--;) survey.repeats[length] += survey.repeats[length + 1];
    return survey;
}

/* Reads of a genome or an amplicon that start alike go on alike, and the reference codes those better. */
static bool ends_at(const start_survey *survey, unsigned length, unsigned only_length) {
    uint32_t later = only_length ? 0 : survey->repeats[RLZ_MIN(length + UNIQUE_BASES, START_BASES)];
    return survey->repeats[length] >= 2 * later + survey->count / 200 + 1;
}

/* What a list of the distinct starts of this length saves, with each read's number in it. */
static int64_t saving(const start_survey *survey, const uint64_t *starts, unsigned length) {
    uint64_t count = survey->count, distinct = count - survey->repeats[length], cost = count * rlz_logarithm(count);
    for (uint32_t first = 0, end; first < count; first = end) {
        for (end = first; end < count && !((starts[end] ^ starts[first]) >> 2 * (START_BASES - length));) end++;
        cost -= (end - first) * rlz_logarithm(end - first);
    }
    cost += distinct * ((2 * length + 3) * RLZ_ONE_BIT - rlz_logarithm(distinct));
    return (int64_t)(count * 2 * length * RLZ_ONE_BIT) - (int64_t)cost;
}

/* The length of all the reads, if they are short enough to be nothing but barcodes. Otherwise 0. */
static unsigned only_length_of(const rlz_read_file *file) {
    uint32_t length = rlz_entry_at(file, 0)->bases.size;
    for (uint32_t row = 0; row < rlz_read_count(file) && length <= RLZ_LONGEST_BARCODE; row++)
        if (rlz_entry_at(file, row)->bases.size != length) return 0;
    return length <= RLZ_LONGEST_BARCODE ? length : 0;
}

static unsigned choose_length(const rlz_read_file *file, uint64_t *starts) {
    unsigned only_length = only_length_of(file), best = 0;
    start_survey survey = survey_starts(file, rlz_read_count(file) / SAMPLED_READS + 1, starts);
    if (!ends_at(&survey, PROBED_BASES, only_length)) return 0;
    survey = survey_starts(file, 1, starts);
    int64_t most = (int64_t)(LEAST_SAVING * RLZ_ONE_BIT * rlz_read_count(file));
    for (unsigned length = SHORTEST_BARCODE; length <= (only_length ? only_length : RLZ_LONGEST_BARCODE); length++) {
        int64_t saved = saving(&survey, starts, length);
        if (saved > most) most = saved, best = length;
    }
    return best && ends_at(&survey, best, only_length) ? best : 0;
}

static rlz_status put_column(rlz_rans_encoder *encoder, uint64_t *values, uint32_t rows) {
    return rlz_encode_columns(encoder, &(rlz_columns){rows, 1, {values}, {UINT32_MAX}});
}

/* Queues the distinct values of one half, and takes each read's rank among them into its pair. */
static rlz_status put_half(rlz_rans_encoder *encoder, const uint64_t *codes, uint32_t rows, unsigned shift,
                           unsigned bits, uint64_t *scratch, uint64_t *pairs) {
    uint64_t mask = (1ull << bits) - 1;
    uint32_t count = 0, distinct = 0;
    for (uint64_t row = 0; row < rows; row++)
        if (codes[row] != RLZ_NO_BARCODE) scratch[count++] = row << 32 | (codes[row] >> shift & mask);
    sort_codes(scratch, count, bits);
    uint64_t *halves = scratch + count;
    for (uint32_t i = 0; i < count; i++) {
        if (!distinct || halves[distinct - 1] != (scratch[i] & mask)) halves[distinct++] = scratch[i] & mask;
        scratch[i] = (scratch[i] & ~mask) | (distinct - 1);
    }
    for (uint32_t i = 0; i < count; i++)
        pairs[scratch[i] >> 32] = pairs[scratch[i] >> 32] * distinct + (uint32_t)scratch[i];
    rlz_put_lone(encoder, distinct);
    return put_column(encoder, halves, distinct);
}

static rlz_status put_barcodes(rlz_rans_encoder *encoder, const rlz_read_file *file, rlz_barcodes *barcodes,
                               uint64_t *scratch) {
    uint32_t rows = rlz_read_count(file);
    unsigned length = barcodes->length, low_bits = 2 * (length / 2);
    RLZ_TRY(rlz_column_allocate(&barcodes->codes, rows * sizeof(uint64_t)));
    uint64_t *codes = (uint64_t *)barcodes->codes.data, *pairs = scratch + 2 * (size_t)rows;
    for (uint32_t row = 0; row < rows; row++)
        codes[row] = rlz_entry_at(file, row)->bases.size < length ? RLZ_NO_BARCODE : code_of(file, row, length);
    rlz_rans_put_bits(encoder, length, RLZ_BARCODE_LENGTH_BITS);
    RLZ_TRY(put_half(encoder, codes, rows, low_bits, 2 * length - low_bits, scratch, pairs));
    RLZ_TRY(put_half(encoder, codes, rows, 0, low_bits, scratch, pairs));
    for (uint32_t row = 0; row < rows; row++) pairs[row] += codes[row] != RLZ_NO_BARCODE;
    return put_column(encoder, pairs, rows);
}

rlz_status rlz_encode_barcodes(const rlz_read_file *file, rlz_barcodes *barcodes, rlz_buffer *out) {
    if (rlz_read_count(file) < LEAST_READS) return RLZ_OK;
    uint64_t *scratch = calloc(3 * (size_t)rlz_read_count(file), sizeof *scratch);
    if (!scratch) return RLZ_NO_MEMORY;
    rlz_rans_encoder encoder = {0};
    barcodes->length = choose_length(file, scratch);
    rlz_status result = barcodes->length ? put_barcodes(&encoder, file, barcodes, scratch) : RLZ_OK;
    if (result == RLZ_OK) rlz_rans_finish(&encoder, out);
    rlz_buffer_free(&encoder.steps);
    free(scratch);
    return result == RLZ_OK ? rlz_buffer_status(out) : result;
}
