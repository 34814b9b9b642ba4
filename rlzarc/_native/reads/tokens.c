#include "reads/tokens.h"

#define MAXIMUM_DIGITS 18
#define NUMBER_LIMIT 1000000000000000000ull

enum { SAME, END, TEXT, NUMBER, STEP, READ_LENGTH, RANGE_END, ACTIONS };

static const token no_token;

static bool is_digit(uint8_t byte) { return byte >= '0' && byte <= '9'; }
static bool is_hex_digit(uint8_t byte) { return is_digit(byte) || (byte >= 'a' && byte <= 'f'); }
static bool is_word_byte(uint8_t byte) { return is_digit(byte) || (uint8_t)((byte | 32) - 'a') < 26; }

static const uint8_t *text_of(const token_list *list, const token *item) {
    return span_data(list->column, (span){list->text.start + item->text.start, item->text.size});
}

/* The size of the word at `text` if it is part of a UUID or digest, else 0. Cutting those at each change
 * from digits to letters would give every name different tokens. */
static uint32_t hex_word_size(const uint8_t *text, uint32_t left, const token *above) {
    uint32_t size = 0;
    bool letters = false;
    for (; size < left && is_hex_digit(text[size]); size++) letters |= !is_digit(text[size]);
    if (size < 4 || (size < left && is_word_byte(text[size]))) return 0;
    return letters || (!above->digits && above->text.size == size) ? size : 0;
}

/* The encoder's next token: a hexadecimal word, a number, or a run of letters or of other bytes. */
static token cut_token(const uint8_t *name, uint32_t start, uint32_t end, const token *above) {
    const uint8_t *text = name + start;
    uint32_t left = end - start, size = start && is_word_byte(text[-1]) ? 0 : hex_word_size(text, left, above);
    token item = {0};
    if (!size && is_digit(*text)) {
        for (; size < MIN(left, MAXIMUM_DIGITS) && is_digit(text[size]); size++)
            item.value = 10 * item.value + (uint64_t)(text[size] - '0');
        item.digits = (uint8_t)(*text == '0' || size == above->digits ? size : 1);
    } else if (!size) {
        while (size < left && !is_digit(text[size]) && is_word_byte(text[size]) == is_word_byte(*text)) size++;
    }
    item.text = (span){start, size};
    return item;
}

static int32_t distance_bits(uint64_t one, uint64_t other) {
    return (int32_t)top_bit(zigzag((int64_t)(one - other)) + 1);
}

static bool prefers_step(token_model *model, uint64_t value, uint64_t above) {
    int32_t gain = distance_bits(value, model->old_value) - distance_bits(value, above);
    model->locality += (256 * gain - model->locality) / 64;
    if (model->uses++ % 64 == 0) model->old_value = value;
    return model->locality > 256;
}

static unsigned choose_action(const name_job *job, token_model *model, const token *item, const token *above,
                              const uint8_t *text, uint64_t last_number) {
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
static status code_text(const name_job *job, token_model *model, unsigned salt, const token *above, uint8_t *text,
                        uint32_t size) {
    const uint8_t *above_text = text_of(job->pattern, above);
    uint64_t prefix = scramble((uint64_t)salt << 32 | size);
    for (uint32_t i = 0; i < size; i++) {
        unsigned node = 1, guess = i < above->text.size ? 256 + above_text[i] : 0;
        for (unsigned left = 8; left--;) {
            uint8_t *tally = &job->tallies->tallies[tally_index(prefix) ^ node];
            unsigned hint = guess >> (left + 1) == node ? 1 + (guess >> left & 1) : 0;
            unsigned context = 4 * hint + (*tally % 16 > 0) + 2 * (*tally / 16 > 0);
            unsigned bit = code_bit(job->stream, &model->by_prefix[context][node], text[i] >> left & 1);
            tally_add(tally, bit);
            node = 2 * node + bit;
        }
        text[i] = (uint8_t)node;
        prefix = scramble(prefix + node);
        if (coder_ran_out(job->stream)) return STATUS_TRUNCATED_STREAM;
    }
    return STATUS_OK;
}

static status code_value(const name_job *job, token_model *model, unsigned salt, const token *above,
                         uint64_t last_number, token *item) {
    if (item->action == NUMBER) {
        item->digits = (uint8_t)code_symbol(job->stream, model->digits, 5, item->digits);
        item->value = code_number(job->stream, job->tallies, &model->number, salt, item->value);
    } else if (item->action == STEP) {
        uint64_t step = zigzag((int64_t)(item->value - above->value));
        step = code_number(job->stream, job->tallies, &model->step, salt + 1, step);
        item->value = above->value + (uint64_t)unzigzag(step);
        item->digits = above->digits;
    } else {
        item->value = job->read_length + (item->action == RANGE_END ? last_number : 0);
        item->digits = 1;
    }
    return item->digits && item->digits <= MAXIMUM_DIGITS && item->value < NUMBER_LIMIT ? STATUS_OK : STATUS_BAD_SYMBOL;
}

static uint32_t written_size(const token *item) {
    uint32_t size = 1;
    for (uint64_t power = 10; item->value >= power; power *= 10) size++;
    return MAX(size, item->digits);
}

/* Codes what follows the action. A decoder appends the token's text to `column`. */
static status code_token(const name_job *job, unsigned index, const token *above, uint64_t last_number, buffer *column,
                         uint32_t name_start, token *item) {
    token_model *model = &job->model->tokens[index];
    unsigned salt = FIRST_TOKEN_SALT + 4 * (2 * index + job->mate);
    uint64_t size;
    if (item->action == SAME) {
        size = above->text.size;
        item->value = above->value;
        item->digits = above->digits;
    } else if (item->action == TEXT) {
        size = code_number(job->stream, job->tallies, &model->text_size, salt + 2, item->text.size);
    } else {
        TRY(code_value(job, model, salt, above, last_number, item));
        size = written_size(item);
    }
    if (!size || size > job->room - item->text.start) return STATUS_BAD_COUNT;
    item->text.size = (uint32_t)size;

    if (is_decoding(job->stream)) {
        uint8_t *text = buffer_reserve(column, size);
        if (!text) return STATUS_NO_MEMORY;
        column->size += size;
        if (item->action == SAME)
            memcpy(text, text_of(job->pattern, above), size);
        else
            for (uint64_t rest = item->value; size--; rest /= 10) text[size] = (uint8_t)('0' + rest % 10);
    }
    if (item->action != TEXT) return STATUS_OK;
    return code_text(job, model, salt + 3, above, column->data + name_start + item->text.start, item->text.size);
}

status code_name(const name_job *job, buffer *column, span *name, token_list *result) {
    coder *stream = job->stream;
    if (is_decoding(stream)) *name = (span){(uint32_t)column->size, 0};
    uint64_t last_number = 0;
    uint32_t done = 0;
    unsigned index = 0, changed = 0;
    for (; index < MAXIMUM_TOKENS; index++) {
        token_model *model = &job->model->tokens[index];
        const token *above = index < job->pattern->count ? &job->pattern->tokens[index] : &no_token;
        token item = {.text = {done, 0}};
        if (!is_decoding(stream)) {
            const uint8_t *text = span_data(column, *name);
            if (index == MAXIMUM_TOKENS - 1)
                item.text.size = name->size - done;
            else if (done < name->size)
                item = cut_token(text, done, name->size, above);
            item.action = (uint8_t)choose_action(job, model, &item, above, text + done, last_number);
        }
        unsigned context = 4 * (above == &no_token) + 2 * changed + (model->last_action == SAME);
        if (code_bit(stream, &model->same[context], item.action == SAME))
            item.action = SAME;
        else
            item.action = (uint8_t)(1 + code_symbol(stream, model->action[context], 3, item.action - 1u));
        if (item.action >= ACTIONS) return STATUS_BAD_SYMBOL;
        model->last_action = item.action;
        if (item.action == END) break;

        TRY(code_token(job, index, above, last_number, column, name->start, &item));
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
    return STATUS_OK;
}
