#include "text/lines.h"
#include "text/streams.h"

#define NUMBER_LIMIT 1000000000

typedef struct {
    uint32_t mark, start; /* Where the number is in the form, and in the last line. */
    uint8_t width, size;
} number_place;

typedef struct {
    rlz_line_state state;
    uint8_t end, *out;
    size_t left, last_size;
    unsigned count;
    number_place places[RLZ_LINE_NUMBERS];
} line_decoder;

static const rlz_status too_long = RLZ_DAMAGE("a line passes the end of its stream");

static rlz_status read_new_form(line_decoder *self) {
    rlz_line_state *state = &self->state;
    uint32_t sizes[3] = {0};
    rlz_code_form_sizes(state, true, sizes);
    size_t front = sizes[0], back = sizes[1], size = front + back + sizes[2];
    if (size > 2 * self->left) return too_long;
    uint8_t *form = rlz_buffer_reserve(&state->forms, size);
    if (!form) return RLZ_NO_MEMORY;
    rlz_cursor above = rlz_form_text(state, state->form);
    if (front + back > rlz_cursor_left(&above)) return RLZ_DAMAGE("a form of lines shares more than the last one has");
    memcpy(form, above.next, front);
    memcpy(form + size - back, above.end - back, back);
    for (size_t index = front; index < size - back; index++) {
        uint32_t byte = rlz_code_form_byte(state, true, above, form, front, index);
        if (byte > UINT8_MAX) return RLZ_DAMAGE("a byte of a form of lines is out of range");
        form[index] = (uint8_t)byte;
    }
    state->form = rlz_form_count(state);
    state->forms.size += size;
    rlz_buffer_put(&state->form_ends, &(uint32_t){(uint32_t)state->forms.size}, sizeof(uint32_t));
    return rlz_buffer_status(&state->form_ends);
}

static rlz_status change_form(line_decoder *self, uint32_t choice) {
    if (choice == RLZ_NEW_FORM)
        RLZ_TRY(read_new_form(self));
    else if (choice - RLZ_KNOWN_FORMS < rlz_form_count(&self->state))
        self->state.form = choice - RLZ_KNOWN_FORMS;
    else
        return RLZ_DAMAGE("the form of a line does not exist");
    rlz_cursor form = rlz_form_text(&self->state, self->state.form);
    self->count = 0;
    for (const uint8_t *mark = form.next; (mark = memchr(mark, self->end, (size_t)(form.end - mark))); mark += 2) {
        if (self->count == RLZ_LINE_NUMBERS || mark + 1 == form.end || !mark[1] || mark[1] > RLZ_LINE_DIGITS)
            return RLZ_DAMAGE("a form of lines has too many numbers, or one of an invalid width");
        self->places[self->count++] = (number_place){.mark = (uint32_t)(mark - form.next), .width = mark[1]};
    }
    return RLZ_OK;
}

static inline unsigned written_size(uint32_t value, unsigned width) {
    static const uint32_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, NUMBER_LIMIT};
    unsigned size = (rlz_top_bit(value | 1) + 1) * 1233 >> 12;
    return RLZ_MAX(size + (value >= powers[size]), width);
}

static inline void write_digits(uint8_t *to, uint32_t value, unsigned size) {
    for (; size--; value /= 10) to[size] = (uint8_t)('0' + value % 10);
}

static rlz_status spell_line(line_decoder *self) {
    rlz_cursor form = rlz_form_text(&self->state, self->state.form);
    size_t size = rlz_cursor_left(&form) + 1, done = 0;
    for (unsigned slot = 0; slot < self->count; slot++) {
        self->places[slot].size = (uint8_t)written_size(self->state.numbers[slot], self->places[slot].width);
        size = size + self->places[slot].size - 2;
    }
    if (size > self->left) return too_long;
    uint8_t *to = self->out;
    for (unsigned slot = 0; slot < self->count; slot++) {
        number_place *place = &self->places[slot];
        memcpy(to, form.next + done, place->mark - done);
        to += place->mark - done;
        place->start = (uint32_t)(to - self->out);
        write_digits(to, self->state.numbers[slot], place->size);
        to += place->size;
        done = place->mark + 2;
    }
    memcpy(to, form.next + done, rlz_cursor_left(&form) - done);
    self->out[size - 1] = self->end;
    self->last_size = size;
    return RLZ_OK;
}

/* Most lines are the last one with a few digits changed. */
static inline rlz_status patch_line(line_decoder *self) {
    if (self->last_size > self->left) return too_long;
    memcpy(self->out, self->out - self->last_size, self->last_size);
    for (uint32_t mask = self->state.mask; mask; mask &= mask - 1) {
        unsigned slot = (unsigned)__builtin_ctz(mask);
        write_digits(self->out + self->places[slot].start, self->state.numbers[slot], self->places[slot].size);
    }
    return RLZ_OK;
}

static inline rlz_status read_line(line_decoder *self) {
    rlz_line_state *state = &self->state;
    uint32_t choice = rlz_code_form_choice(state, true, 0);
    if (choice != RLZ_SAME_FORM) RLZ_TRY(change_form(self, choice));
    uint32_t mask = rlz_code_mask(state, true, self->count, 0);
    if (mask >> self->count) return RLZ_DAMAGE("a line changes a number that it does not have");
    bool fits = choice == RLZ_SAME_FORM && self->last_size;
    for (; mask; mask &= mask - 1) {
        unsigned slot = (unsigned)__builtin_ctz(mask);
        uint64_t change = rlz_code_change(state, true, slot, 0);
        int64_t value = change >= RLZ_LINE_ECHOES ? state->numbers[slot] + rlz_unzigzag(change - RLZ_LINE_ECHOES + 1)
                        : change < slot           ? (int64_t)state->numbers[slot - 1 - change]
                                                  : -1;
        if (value < 0 || value >= NUMBER_LIMIT) return RLZ_DAMAGE("a number of a line is out of range");
        state->numbers[slot] = (uint32_t)value;
        fits &= written_size((uint32_t)value, self->places[slot].width) == self->places[slot].size;
    }
    RLZ_TRY(fits ? patch_line(self) : spell_line(self));
    self->out += self->last_size;
    self->left -= self->last_size;
    return state->coder.fault;
}

RLZ_MULTIVERSIONED rlz_status rlz_lines_decode(rlz_cursor coded, uint8_t end, uint8_t *out, size_t size) {
    if (size > 1u << 30) return RLZ_BAD_ARGUMENT;
    line_decoder self = {.end = end, .out = out, .left = size};
    rlz_status status = rlz_ranked_begin_reading(&self.state.coder, coded);
    while (status == RLZ_OK && self.left) status = read_line(&self);
    rlz_buffer_free(&self.state.forms);
    rlz_buffer_free(&self.state.form_ends);
    return rlz_ranked_end_reading(&self.state.coder, status);
}
