#include "reads/tokens.h"

#define MAXIMUM_DIGITS 18
#define NUMBER_LIMIT 1000000000000000000ull

enum { SAME, END, TEXT, NUMBER, STEP, READ_LENGTH, RANGE_END, ACTIONS };

static const rlz_token no_token;

static bool is_digit(uint8_t byte) { return byte >= '0' && byte <= '9'; }
static bool is_hex_digit(uint8_t byte) { return is_digit(byte) || (byte >= 'a' && byte <= 'f'); }
static bool is_word_byte(uint8_t byte) { return is_digit(byte) || (uint8_t)((byte | 32) - 'a') < 26; }

static const uint8_t *text_of(const rlz_token_list *list, const rlz_token *item) {
    return rlz_span_data(list->column, (rlz_span){list->text.start + item->text.start, item->text.size});
}

/* The size of the word at `text` if it is part of a UUID or digest, else 0. Cutting those at each change
 * from digits to letters would give every name different tokens. */
static uint32_t hex_word_size(const uint8_t *text, uint32_t left, const rlz_token *above) {
    uint32_t size = 0;
    bool letters = false;
    for (; size < left && is_hex_digit(text[size]); size++) letters |= !is_digit(text[size]);
    if (size < 4 || (size < left && is_word_byte(text[size]))) return 0;
    return letters || (!above->digits && above->text.size == size) ? size : 0;
}

/* The encoder's next token: a hexadecimal word, a number, or a run of letters or of other bytes. */
static rlz_token cut_token(const uint8_t *name, uint32_t start, uint32_t end, const rlz_token *above) {
    const uint8_t *text = name + start;
    uint32_t left = end - start, size = start && is_word_byte(text[-1]) ? 0 : hex_word_size(text, left, above);
    rlz_token item = {0};
    if (!size && is_digit(*text)) {
        for (; size < RLZ_MIN(left, MAXIMUM_DIGITS) && is_digit(text[size]); size++)
            item.value = 10 * item.value + (uint64_t)(text[size] - '0');
        item.digits = (uint8_t)(*text == '0' || size == above->digits ? size : 1);
    } else if (!size) {
        while (size < left && !is_digit(text[size]) && is_word_byte(text[size]) == is_word_byte(*text)) size++;
    }
    item.text = (rlz_span){start, size};
    return item;
}

static int32_t distance_bits(uint64_t one, uint64_t other) {
    return (int32_t)rlz_top_bit(rlz_zigzag((int64_t)(one - other)) + 1);
}

static bool prefers_step(rlz_token_model *model, uint64_t value, uint64_t above) {
    int32_t gain = distance_bits(value, model->old_value) - distance_bits(value, above);
    model->locality += (256 * gain - model->locality) / 64;
    if (model->uses++ % 64 == 0) model->old_value = value;
    return model->locality > 256;
}

static unsigned choose_action(const rlz_name_job *job, rlz_token_model *model, const rlz_token *item,
                              const rlz_token *above, const uint8_t *text, uint64_t last_number) {
    if (!item->text.size) return END;
    /* Once a token follows the read's length, it stays so, even where it also repeats the one above. */
    bool is_length = item->digits == 1 && item->value == job->read_length;
    bool is_range_end = item->digits == 1 && item->value == last_number + job->read_length;
    if (is_range_end && model->last_action == RANGE_END) return RANGE_END;
    if (is_length && model->last_action == READ_LENGTH) return READ_LENGTH;
    if (item->text.size == above->text.size && !memcmp(text, text_of(job->pattern, above), item->text.size))
        return SAME;
    if (!item->digits) return TEXT;
    if (is_range_end && last_number) return RANGE_END;
    if (is_length) return READ_LENGTH;
    return item->digits == above->digits && prefers_step(model, item->value, above->value) ? STEP : NUMBER;
}

/* A bit is predicted by what followed the same prefix in this token, and by the byte above it. */
static rlz_status code_text(const rlz_name_job *job, rlz_token_model *model, unsigned salt, const rlz_token *above,
                            uint8_t *text, uint32_t size) {
    const uint8_t *above_text = text_of(job->pattern, above);
    uint64_t prefix = rlz_scramble((uint64_t)salt << 32 | size);
    for (uint32_t i = 0; i < size; i++) {
        unsigned node = 1, guess = i < above->text.size ? 256 + above_text[i] : 0;
        for (unsigned left = 8; left--;) {
            uint8_t *tally = &job->tallies->tallies[rlz_tally_index(prefix) ^ node];
            unsigned hint = guess >> (left + 1) == node ? 1 + (guess >> left & 1) : 0;
            unsigned context = 4 * hint + (*tally % 16 > 0) + 2 * (*tally / 16 > 0);
            unsigned bit = rlz_code_bit(job->stream, &model->by_prefix[context][node], text[i] >> left & 1);
            rlz_tally_add(tally, bit);
            node = 2 * node + bit;
        }
        text[i] = (uint8_t)node;
        prefix = rlz_scramble(prefix + node);
        if (rlz_coder_ran_out(job->stream)) return RLZ_DAMAGE("a word of a name ends early");
    }
    return RLZ_OK;
}

static rlz_status code_value(const rlz_name_job *job, rlz_token_model *model, unsigned salt, const rlz_token *above,
                             uint64_t last_number, rlz_token *item) {
    if (item->action == NUMBER) {
        item->digits = (uint8_t)rlz_code_symbol(job->stream, model->digits, 5, item->digits);
        item->value = rlz_code_number(job->stream, job->tallies, &model->number, salt, item->value);
    } else if (item->action == STEP) {
        uint64_t step = rlz_zigzag((int64_t)(item->value - above->value));
        step = rlz_code_number(job->stream, job->tallies, &model->step, salt + 1, step);
        item->value = above->value + (uint64_t)rlz_unzigzag(step);
        item->digits = above->digits;
    } else {
        item->value = job->read_length + (item->action == RANGE_END ? last_number : 0);
        item->digits = 1;
    }
    return item->digits && item->digits <= MAXIMUM_DIGITS && item->value < NUMBER_LIMIT
               ? RLZ_OK
               : RLZ_DAMAGE("a number in a name has an invalid value or width");
}

static uint32_t written_size(const rlz_token *item) {
    uint32_t size = 1;
    for (uint64_t power = 10; item->value >= power; power *= 10) size++;
    return RLZ_MAX(size, item->digits);
}

/* Codes what follows the action. A decoder appends the token's text to `column`. */
static rlz_status code_token(const rlz_name_job *job, unsigned index, const rlz_token *above, uint64_t last_number,
                             rlz_buffer *column, uint32_t name_start, rlz_token *item) {
    rlz_token_model *model = &job->model->tokens[index];
    unsigned salt = RLZ_FIRST_TOKEN_SALT + 4 * (2 * index + job->mate);
    uint64_t size;
    if (item->action == SAME) {
        size = above->text.size;
        item->value = above->value;
        item->digits = above->digits;
    } else if (item->action == TEXT) {
        size = rlz_code_number(job->stream, job->tallies, &model->text_size, salt + 2, item->text.size);
    } else {
        RLZ_TRY(code_value(job, model, salt, above, last_number, item));
        size = written_size(item);
    }
    if (!size || size > job->room - item->text.start) return RLZ_DAMAGE("a word of a name is empty or too long");
    item->text.size = (uint32_t)size;

    if (rlz_is_decoding(job->stream)) {
        uint8_t *text = rlz_buffer_reserve(column, size);
        if (!text) return RLZ_NO_MEMORY;
        column->size += size;
        if (item->action == SAME)
            memcpy(text, text_of(job->pattern, above), size);
        else
            for (uint64_t rest = item->value; size--; rest /= 10) text[size] = (uint8_t)('0' + rest % 10);
    }
    if (item->action != TEXT) return RLZ_OK;
    return code_text(job, model, salt + 3, above, column->data + name_start + item->text.start, item->text.size);
}

rlz_status rlz_code_name(const rlz_name_job *job, rlz_buffer *column, rlz_span *name, rlz_token_list *result) {
    rlz_coder *stream = job->stream;
    if (rlz_is_decoding(stream)) *name = (rlz_span){(uint32_t)column->size, 0};
    uint64_t last_number = 0;
    uint32_t done = 0;
    unsigned index = 0, changed = 0;
    for (; index < RLZ_MAXIMUM_TOKENS; index++) {
        rlz_token_model *model = &job->model->tokens[index];
        const rlz_token *above = index < job->pattern->count ? &job->pattern->tokens[index] : &no_token;
        rlz_token item = {.text = {done, 0}};
        if (!rlz_is_decoding(stream)) {
            const uint8_t *text = rlz_span_data(column, *name);
            if (index == RLZ_MAXIMUM_TOKENS - 1)
                item.text.size = name->size - done;
            else if (done < name->size)
                item = cut_token(text, done, name->size, above);
            item.action = (uint8_t)choose_action(job, model, &item, above, text + done, last_number);
        }
        unsigned context = 4 * (above == &no_token) + 2 * changed + (model->last_action == SAME);
        if (rlz_code_bit(stream, &model->same[context], item.action == SAME))
            item.action = SAME;
        else
            item.action = (uint8_t)(1 + rlz_code_symbol(stream, model->action[context], 3, item.action - 1u));
        if (item.action >= ACTIONS) return RLZ_DAMAGE("a token of a name has an invalid action");
        model->last_action = item.action;
        if (item.action == END) break;

        RLZ_TRY(code_token(job, index, above, last_number, column, name->start, &item));
        if (item.digits) {
            last_number = item.value;
            changed = item.action != SAME;
        }
        done += item.text.size;
        result->tokens[index] = item;
    }
    name->size = done;
    result->column = column;
    result->text = *name;
    result->count = index;
    return RLZ_OK;
}
