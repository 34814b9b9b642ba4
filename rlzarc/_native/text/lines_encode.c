#include <stdlib.h>

#include "text/lines.h"
#include "text/name_table.h"
#include "text/streams.h"

#define KNOWN_FORM_BITS 14

typedef struct {
    rlz_line_state state;
    uint8_t end;
    uint32_t known_forms[1 << KNOWN_FORM_BITS];
    /* The line in hand. `widths` stays from earlier lines where it has fewer numbers. */
    rlz_buffer form;
    unsigned count;
    uint32_t numbers[RLZ_LINE_NUMBERS];
    uint8_t widths[RLZ_LINE_NUMBERS];
} line_encoder;

static bool is_digit(uint8_t byte) { return (uint8_t)(byte - '0') < 10; }
static bool is_letter(uint8_t byte) { return (uint8_t)((byte | 32) - 'a') < 26; }

/* Identifiers that mix digits and letters at random are better spelled than cut into numbers. */
static bool is_jumble(const uint8_t *word, const uint8_t *end) {
    unsigned runs = 0;
    for (const uint8_t *at = word; at < end && (is_digit(*at) || is_letter(*at)); at++)
        runs += is_digit(*at) && (at == word || !is_digit(at[-1]));
    return runs > 2;
}

static uint8_t *add_number(line_encoder *self, const uint8_t *digits, size_t size, uint8_t *to) {
    uint32_t value = 0;
    for (size_t index = 0; index < size; index++) value = 10 * value + (digits[index] - '0');
    uint8_t *width = &self->widths[self->count];
    *width = (uint8_t)(*digits == '0' || size == *width ? size : 1);
    self->numbers[self->count++] = value;
    *to++ = self->end;
    *to++ = *width;
    return to;
}

static rlz_status cut_line(line_encoder *self, const uint8_t *line, const uint8_t *end) {
    uint8_t *front = rlz_buffer_reserve(&self->form, 2 * (size_t)(end - line) + 1), *to = front;
    if (!front) return RLZ_NO_MEMORY;
    self->count = 0;
    bool is_spelled = false, is_judged = false;
    for (const uint8_t *at = line; at < end;) {
        if (!is_digit(*at)) {
            is_judged &= is_letter(*at);
            *to++ = *at++;
            continue;
        }
        if (!is_judged) is_spelled = is_jumble(at, end);
        is_judged = true;
        const uint8_t *stop = at;
        while (stop < end && is_digit(*stop)) stop++;
        bool is_text = is_spelled || (stop - at < 3 && stop < end && is_letter(*stop));
        for (size_t size; at < stop; at += size) {
            size = (size_t)(stop - at - 1) % RLZ_LINE_DIGITS + 1;
            if (is_text || self->count == RLZ_LINE_NUMBERS)
                to = (uint8_t *)memcpy(to, at, size) + size;
            else
                to = add_number(self, at, size, to);
        }
    }
    self->form.size = (size_t)(to - front);
    return RLZ_OK;
}

static bool has_form(const line_encoder *self, uint32_t form) {
    rlz_cursor text = rlz_form_text(&self->state, form);
    return rlz_cursor_left(&text) == self->form.size && !memcmp(text.next, self->form.data, self->form.size);
}

static rlz_status write_new_form(line_encoder *self) {
    rlz_line_state *state = &self->state;
    rlz_cursor above = rlz_form_text(state, state->form);
    const uint8_t *form = self->form.data;
    uint32_t size = (uint32_t)self->form.size, most = RLZ_MIN(size, (uint32_t)rlz_cursor_left(&above));
    uint32_t front = 0, back = 0;
    while (front < most && form[front] == above.next[front]) front++;
    while (front + back < most && form[size - 1 - back] == *(above.end - 1 - back)) back++;
    rlz_code_form_sizes(state, false, (uint32_t[]){front, back, size - front - back});
    for (size_t index = front; index < size - back; index++)
        rlz_code_form_byte(state, false, above, form, front, index);
    state->form = rlz_form_count(state);
    if (!rlz_buffer_reserve(&state->forms, size)) return RLZ_NO_MEMORY;
    rlz_buffer_put(&state->forms, form, size);
    rlz_buffer_put(&state->form_ends, &(uint32_t){(uint32_t)state->forms.size}, sizeof(uint32_t));
    return rlz_buffer_status(&state->form_ends);
}

static rlz_status write_form(line_encoder *self) {
    rlz_line_state *state = &self->state;
    if (has_form(self, state->form)) {
        rlz_code_form_choice(state, false, RLZ_SAME_FORM);
        return RLZ_OK;
    }
    uint32_t *known = &self->known_forms[rlz_quick_hash(self->form.data, self->form.size) >> (64 - KNOWN_FORM_BITS)];
    if (has_form(self, *known)) {
        rlz_code_form_choice(state, false, RLZ_KNOWN_FORMS + *known);
        state->form = *known;
        return RLZ_OK;
    }
    rlz_code_form_choice(state, false, RLZ_NEW_FORM);
    *known = rlz_form_count(state);
    return write_new_form(self);
}

/* Small numbers are often equal by chance, so one echoes another only if it did so the last time. */
static uint32_t change_of(const line_encoder *self, unsigned slot) {
    uint32_t value = self->numbers[slot], last = self->state.changes[slot];
    if (last < RLZ_MIN(slot, RLZ_LINE_ECHOES) && self->numbers[slot - 1 - last] == value) return last;
    uint32_t step = RLZ_LINE_ECHOES + (uint32_t)rlz_zigzag((int64_t)value - self->state.numbers[slot]) - 1;
    for (unsigned echo = 0; value >= 100 && step != last && echo < RLZ_MIN(slot, RLZ_LINE_ECHOES); echo++)
        if (self->numbers[slot - 1 - echo] == value) return echo;
    return step;
}

static rlz_status write_lines(line_encoder *self, rlz_cursor lines) {
    rlz_line_state *state = &self->state;
    while (rlz_cursor_left(&lines)) {
        const uint8_t *end = memchr(lines.next, self->end, rlz_cursor_left(&lines));
        if (!end) return RLZ_BAD_ARGUMENT;
        self->form.size = 0;
        RLZ_TRY(cut_line(self, lines.next, end));
        RLZ_TRY(write_form(self));
        uint32_t mask = 0;
        for (unsigned slot = 0; slot < self->count; slot++)
            mask |= (uint32_t)(self->numbers[slot] != state->numbers[slot]) << slot;
        for (mask = rlz_code_mask(state, false, self->count, mask); mask; mask &= mask - 1) {
            unsigned slot = (unsigned)__builtin_ctz(mask);
            rlz_code_change(state, false, slot, change_of(self, slot));
            state->numbers[slot] = self->numbers[slot];
        }
        lines.next = end + 1;
    }
    return RLZ_OK;
}

rlz_status rlz_lines_encode(rlz_cursor lines, uint8_t end, rlz_buffer *out) {
    if (rlz_cursor_left(&lines) > 1u << 30) return RLZ_BAD_ARGUMENT;
    line_encoder *self = calloc(1, sizeof *self);
    if (!self) return RLZ_NO_MEMORY;
    self->end = end;
    rlz_status status = rlz_ranked_begin_writing(&self->state.coder, RLZ_MIN(rlz_cursor_left(&lines), 8191));
    status = rlz_ranked_end_writing(&self->state.coder, status == RLZ_OK ? write_lines(self, lines) : status, out);
    rlz_buffer_free(&self->state.forms);
    rlz_buffer_free(&self->state.form_ends);
    rlz_buffer_free(&self->form);
    free(self);
    return status;
}
