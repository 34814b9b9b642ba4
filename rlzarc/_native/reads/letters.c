#include "reads/letters.h"

#define CASE_BIT 32
#define VECTOR_SIZE 32

static bool is_lower(uint8_t letter) { return letter >= 'a' && letter <= 'z'; }

static bool is_plain(const rlz_read_letters *read) {
    uint8_t others = 0;
    for (uint32_t i = 0; i < read->length; i++) {
        uint8_t letter = read->letters[i];
        others |= (letter != 'A') & (letter != 'C') & (letter != 'G') & (letter != 'T');
    }
    return !others;
}

static bool is_rna(const rlz_read_letters *read) {
    int64_t surplus = 0;
    for (uint32_t i = 0; i < read->length; i++)
        surplus += ((read->letters[i] | CASE_BIT) == 'u') - ((read->letters[i] | CASE_BIT) == 't');
    return surplus > 0;
}

/* What the encoder makes runs of: the symbol, or 0 for lower case, or -1 for a letter in no run. */
static int run_key(const rlz_read_letters *read, uint32_t position, bool of_case) {
    uint8_t letter = read->letters[position];
    if (of_case) return is_lower(letter) ? 0 : -1;
    if (is_lower(letter)) letter -= CASE_BIT;
    return letter == 'A' || letter == 'C' || letter == 'G' || letter == (read->rna ? 'U' : 'T') ? -1 : letter;
}

static rlz_status code_runs(rlz_coder *stream, rlz_tally_table *tallies, rlz_letter_model *model,
                            rlz_read_letters *read, bool of_case) {
    rlz_run_model *runs = of_case ? &model->lower_case : &model->others;
    unsigned salt = RLZ_FIRST_LETTER_SALT + 2 * of_case;
    for (uint32_t done = 0, count = 0; done < read->length; count++) {
        uint64_t start = done, end = done;
        int key = 0;
        if (!rlz_is_decoding(stream)) {
            while (start < read->length && (key = run_key(read, (uint32_t)start, of_case)) < 0) start++;
            for (end = start; end < read->length && run_key(read, (uint32_t)end, of_case) == key;) end++;
        }
        if (!rlz_code_bit(stream, &runs->more[RLZ_MIN(count, 2)], start < read->length)) break;
        uint64_t size = end == read->length ? 0 : end - start;
        start = done + rlz_code_number(stream, tallies, &runs->gap, salt, start - done);
        size = rlz_code_number(stream, tallies, &runs->size, salt + 1, size);
        if (start >= read->length || size > read->length - start)
            return RLZ_DAMAGE("a run of letters passes the end of its read");
        if (!size) size = read->length - start;
        uint8_t bits = of_case ? CASE_BIT : (uint8_t)rlz_code_symbol(stream, model->symbols, 8, (unsigned)key);
        if (!of_case) memset(read->marks + start, RLZ_MARK_NOT_A_BASE, size);
        for (uint64_t i = start; rlz_is_decoding(stream) && i < start + size; i++) read->letters[i] |= bits;
        done = (uint32_t)(start + size);
    }
    return RLZ_OK;
}

rlz_status rlz_code_letters(rlz_coder *stream, rlz_tally_table *tallies, rlz_letter_model *model,
                            rlz_read_letters *read) {
    read->rna = false;
    model->was_plain =
        rlz_code_bit(stream, &model->plain[model->was_plain], !rlz_is_decoding(stream) && is_plain(read));
    if (model->was_plain) return RLZ_OK;
    read->rna = rlz_code_bit(stream, &model->rna, !rlz_is_decoding(stream) && is_rna(read));
    RLZ_TRY(code_runs(stream, tallies, model, read, true));
    return code_runs(stream, tallies, model, read, false);
}

RLZ_ALWAYS_INLINE void spell(uint8_t *restrict letters, const uint8_t *marks, const uint8_t *codes, uint8_t last,
                             size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint8_t code = codes[i], letter = code & 2 ? (code & 1 ? last : 'G') : (code & 1 ? 'C' : 'A');
        letters[i] |= marks[i] == RLZ_MARK_NOT_A_BASE ? 0 : letter;
    }
}

RLZ_MULTIVERSIONED void rlz_spell_bases(const rlz_read_letters *read, const uint8_t *codes) {
    uint8_t *letters = read->letters, last = read->rna ? 'U' : 'T';
    const uint8_t *marks = read->marks;
    size_t length = read->length;
    if (length < VECTOR_SIZE) spell(letters, marks, codes, last, length);
    /* Spelling a base twice does no harm, so the last vector overlaps the one before. */
    for (size_t done = 0; length >= VECTOR_SIZE && done < length; done += VECTOR_SIZE) {
        size_t at = RLZ_MIN(done, length - VECTOR_SIZE);
        spell(letters + at, marks + at, codes + at, last, VECTOR_SIZE);
    }
}
