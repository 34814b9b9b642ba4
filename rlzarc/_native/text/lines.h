/* What the two ends of the codec of lines share ("Lines" in spec/STREAMS.md).
 *
 * A line is a form with numbers put in it. A form is the rest of its text, in which the byte that ends lines, and then
 * a least count of digits, stand for each number. */
#ifndef RLZARC_LINES_H
#define RLZARC_LINES_H

#include "text/ranked.h"

#define RLZ_LINE_NUMBERS 24
#define RLZ_LINE_DIGITS 9
#define RLZ_LINE_ECHOES 8 /* A change below this repeats an earlier number of the line. The others are steps. */
#define RLZ_SMALL_NUMBER 4096

enum { RLZ_FIELD_FORM, RLZ_FIELD_SIZES, RLZ_FIELD_BYTE = 4, RLZ_FIELD_MASK, RLZ_FIELD_CHANGE = 8 };
enum { RLZ_BY_FORM, RLZ_BY_SIZE, RLZ_BY_BYTE_ABOVE, RLZ_BY_BYTES, RLZ_BY_MASK, RLZ_BY_NUMBER, RLZ_BY_CHANGE };

/* Starts zeroed. */
typedef struct {
    rlz_ranked_coder coder;
    rlz_buffer forms, form_ends; /* Their bytes, and as uint32_t where each ends. Form 0 is empty. */
    uint32_t form, choice, mask, numbers[RLZ_LINE_NUMBERS], changes[RLZ_LINE_NUMBERS];
} rlz_line_state;

enum { RLZ_SAME_FORM, RLZ_NEW_FORM, RLZ_KNOWN_FORMS };

static inline uint32_t rlz_form_count(const rlz_line_state *state) { return (uint32_t)(state->form_ends.size / 4) + 1; }

static inline rlz_cursor rlz_form_text(const rlz_line_state *state, uint32_t form) {
    const uint32_t *ends = (const uint32_t *)state->form_ends.data;
    if (!form) return rlz_cursor_over((const uint8_t *)"", 0);
    uint32_t start = form > 1 ? ends[form - 2] : 0;
    return rlz_cursor_over(state->forms.data + start, ends[form - 1] - start);
}

RLZ_ALWAYS_INLINE uint32_t rlz_code_form_choice(rlz_line_state *state, bool reads, uint32_t choice) {
    rlz_context contexts[] = {{RLZ_BY_FORM, state->form, 1 + RLZ_MIN(state->choice, RLZ_KNOWN_FORMS)},
                              {RLZ_BY_FORM, RLZ_MIN(state->choice, RLZ_KNOWN_FORMS), 0}};
    return state->choice = rlz_code_ranked(&state->coder, reads, RLZ_FIELD_FORM, contexts, 2, choice);
}

/* How much a new form shares with the front and the back of the one above, and how much it has between. */
RLZ_ALWAYS_INLINE void rlz_code_form_sizes(rlz_line_state *state, bool reads, uint32_t sizes[3]) {
    for (unsigned index = 0; index < 3; index++) {
        rlz_context context = {RLZ_BY_SIZE, index, index == 2 ? sizes[0] + sizes[1] : 0};
        sizes[index] = rlz_code_ranked(&state->coder, reads, RLZ_FIELD_SIZES + index, &context, 1, sizes[index]);
    }
}

/* The byte at `index` of a new form, of which the first `front` bytes are those of `above`. */
RLZ_ALWAYS_INLINE uint32_t rlz_code_form_byte(rlz_line_state *state, bool reads, rlz_cursor above, const uint8_t *form,
                                              size_t front, size_t index) {
    rlz_context context = {RLZ_BY_BYTE_ABOVE, front < rlz_cursor_left(&above) ? above.next[front] : 256u, 0};
    if (index > front) {
        context = (rlz_context){RLZ_BY_BYTES, 0, 0};
        for (size_t at = index - RLZ_MIN(index, 3); at < index; at++) context.first = context.first << 8 | form[at];
    }
    return rlz_code_ranked(&state->coder, reads, RLZ_FIELD_BYTE, &context, 1, reads ? 0 : form[index]);
}

/* Which numbers change, as a bit for each. */
RLZ_ALWAYS_INLINE uint32_t rlz_code_mask(rlz_line_state *state, bool reads, unsigned count, uint32_t mask) {
    rlz_context context = {RLZ_BY_MASK, state->mask, 4 * count + RLZ_MIN(state->choice, RLZ_KNOWN_FORMS)};
    return state->mask = count ? rlz_code_ranked(&state->coder, reads, RLZ_FIELD_MASK, &context, 1, mask) : 0;
}

/* Small numbers recur, as years do, and so does what follows them. */
RLZ_ALWAYS_INLINE uint32_t rlz_code_change(rlz_line_state *state, bool reads, unsigned slot, uint32_t change) {
    rlz_context contexts[] = {{RLZ_BY_NUMBER, slot, state->numbers[slot]}, {RLZ_BY_CHANGE, slot, state->changes[slot]}};
    unsigned skipped = state->numbers[slot] >= RLZ_SMALL_NUMBER;
    return state->changes[slot] =
               rlz_code_ranked(&state->coder, reads, RLZ_FIELD_CHANGE + slot, contexts + skipped, 2 - skipped, change);
}

#endif
