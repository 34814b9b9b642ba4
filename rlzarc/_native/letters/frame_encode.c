#include <stdlib.h>

#include "letters/frame.h"

/* The blocks are gone through twice: to count their symbols, and then to code them. */
typedef struct {
    bool is_counting;
    rlz_rans_encoder coder;
    rlz_rans_counts counts[RLZ_LETTER_MODELS];
    rlz_rans_table models[RLZ_LETTER_MODELS];
    uint32_t pairs[RLZ_LETTER_COUNT][RLZ_LETTER_COUNT];
    uint8_t ranks[RLZ_LETTER_COUNT][RLZ_LETTER_COUNT];
    rlz_buffer blocks, extents; /* The length and the size of each block, as uint32_t. */
    rlz_letter_context context;
    uint64_t position, block_start;
    unsigned weight; /* Of the block so far, in half bytes. */
} encoder;

static inline void put_symbol(encoder *state, unsigned model, unsigned symbol) {
    if (state->is_counting)
        state->counts[model][symbol]++;
    else
        rlz_rans_put(&state->coder, &state->models[model], symbol);
}

static inline void put_number(encoder *state, unsigned model, uint64_t value) {
    if (state->is_counting)
        state->counts[model][rlz_number_symbol(value)]++;
    else
        rlz_rans_put_number(&state->coder, &state->models[model], value);
}

static void put_head(encoder *state, unsigned kind, uint64_t length) {
    put_symbol(state, rlz_letter_kind_model(&state->context), kind);
    put_number(state, rlz_letter_length_model(&state->context, kind), length);
    state->weight += 3;
}

static void put_literals(encoder *state, const uint8_t *literals, uint32_t length) {
    put_head(state, RLZ_LITERAL_LETTERS, length);
    for (uint32_t index = 0; index < length; index++)
        put_symbol(state, RLZ_LETTER_LITERAL_MODEL, literals[index] - RLZ_FIRST_LETTER);
    rlz_letter_context_add(&state->context, RLZ_LITERAL_LETTERS, 0, length);
    state->weight += length;
    state->position += length;
}

static void put_copy(encoder *state, uint64_t source, uint32_t length) {
    rlz_letter_context *context = &state->context;
    uint64_t distance = state->position - source, shift = 0;
    unsigned kind = RLZ_FAR_COPY, least_bits = rlz_top_bit(distance);
    for (unsigned index = 0; index < context->distance_count; index++) {
        uint64_t step = rlz_zigzag((int64_t)(distance - context->distances[index]));
        unsigned bits = rlz_top_bit(step + 1) + 3 + 2 * (index > 0);
        if (bits < least_bits) kind = RLZ_NEAR_COPY + index, least_bits = bits, shift = step;
    }
    put_head(state, kind, length);
    if (kind == RLZ_FAR_COPY)
        put_number(state, RLZ_LETTER_DISTANCE_MODEL, distance - 1);
    else
        put_number(state, rlz_letter_shift_model(kind), shift);
    rlz_letter_context_add(context, kind, distance, length);
    state->position += length;
}

static void put_substitution(encoder *state, const rlz_letter_factor *factor) {
    if (!state->context.in_copy) put_copy(state, factor->source, 0); /* A block begins here. */
    put_head(state, RLZ_SUBSTITUTION, factor->length);
    put_symbol(state, rlz_letter_rank_model(&state->context),
               state->ranks[factor->replaced - RLZ_FIRST_LETTER][factor->letter - RLZ_FIRST_LETTER]);
    rlz_letter_context_add(&state->context, RLZ_SUBSTITUTION, 0, factor->length);
    state->position += factor->length;
}

static void end_block(encoder *state) {
    if (!state->is_counting && state->position > state->block_start) {
        size_t before = state->blocks.size;
        rlz_rans_finish(&state->coder, &state->blocks);
        uint32_t extent[2] = {(uint32_t)(state->position - state->block_start),
                              (uint32_t)(state->blocks.size - before)};
        rlz_buffer_put(&state->extents, extent, sizeof extent);
    }
    state->context = (rlz_letter_context){0};
    state->block_start = state->position;
    state->weight = 0;
}

static void put_blocks(encoder *state, const rlz_letter_factor *factors, size_t count, const uint8_t *literals,
                       uint64_t start, unsigned full) {
    state->position = state->block_start = start;
    for (const rlz_letter_factor *factor = factors; factor < factors + count; factor++) {
        /* A block that ends inside a span has to give its source again, so it rather ends a little early. */
        bool is_full = state->weight >= (factor->kind == RLZ_FAR_COPY ? full * 3 / 4 : full);
        /* A decoder stops at a block's last letter, and would leave an empty copy after that unread. */
        if (is_full && factor[-1].length) end_block(state);
        if (factor->kind == RLZ_FAR_COPY) put_copy(state, factor->source, factor->length);
        if (factor->kind == RLZ_SUBSTITUTION) put_substitution(state, factor);
        for (uint32_t left = factor->kind == RLZ_LITERAL_LETTERS ? factor->length : 0; left;) {
            if (state->weight >= full) end_block(state);
            uint32_t length = RLZ_MIN(left, full - state->weight + full / 8);
            put_literals(state, literals, length);
            literals += length;
            left -= length;
        }
    }
    end_block(state);
}

/* Lists each letter's substitutes, the commonest first, and queues the lists. */
static void put_substitutes(encoder *state, rlz_rans_encoder *head) {
    for (unsigned replaced = 0; replaced < RLZ_LETTER_COUNT; replaced++) {
        const uint32_t *pairs = state->pairs[replaced];
        uint8_t sorted[RLZ_LETTER_COUNT];
        unsigned count = 0;
        for (unsigned letter = 0; letter < RLZ_LETTER_COUNT; letter++) {
            if (!pairs[letter]) continue;
            unsigned place = count++;
            for (; place && pairs[sorted[place - 1]] < pairs[letter]; place--) sorted[place] = sorted[place - 1];
            sorted[place] = (uint8_t)letter;
        }
        rlz_rans_put_bits(head, count > 0, 1);
        if (count) rlz_rans_put_bits(head, count, RLZ_LETTER_BITS);
        for (unsigned rank = 0; rank < count; rank++) {
            state->ranks[replaced][sorted[rank]] = (uint8_t)rank;
            rlz_rans_put_bits(head, sorted[rank], RLZ_LETTER_BITS);
        }
    }
}

static rlz_status put_frame(encoder *state, rlz_rans_encoder *head, rlz_buffer *out) {
    RLZ_TRY(rlz_buffer_status(&state->blocks));
    RLZ_TRY(rlz_buffer_status(&state->extents));
    const uint32_t *extents = (const uint32_t *)state->extents.data;
    size_t numbers = state->extents.size / sizeof *extents;
    if (numbers / 2 > RLZ_LETTER_BLOCK_LIMIT) return RLZ_BAD_ARGUMENT;
    for (size_t index = 0; index < numbers; index++)
        state->counts[RLZ_LETTER_BLOCK_LENGTH_MODEL + index % 2][rlz_number_symbol(extents[index])]++;
    for (unsigned model = RLZ_LETTER_BLOCK_LENGTH_MODEL; model < RLZ_LETTER_MODELS; model++)
        rlz_rans_put_table(head, state->counts[model], &state->models[model]);
    for (size_t index = 0; index < numbers; index++)
        rlz_rans_put_number(head, &state->models[RLZ_LETTER_BLOCK_LENGTH_MODEL + index % 2], extents[index]);

    size_t blocks_size = state->blocks.size;
    rlz_rans_finish(head, &state->blocks);
    RLZ_TRY(rlz_buffer_status(&state->blocks));
    rlz_buffer_put_varint(out, numbers / 2);
    rlz_buffer_put_varint(out, state->blocks.size - blocks_size);
    rlz_buffer_put(out, state->blocks.data + blocks_size, state->blocks.size - blocks_size);
    rlz_buffer_put(out, state->blocks.data, blocks_size);
    return rlz_buffer_status(out);
}

rlz_status rlz_letter_frame_encode(const rlz_letter_factor *factors, size_t count, const uint8_t *literals,
                                   uint64_t start, unsigned block_size, rlz_buffer *out) {
    if (!block_size || 3 * block_size > RLZ_LETTER_BLOCK_WEIGHT) return RLZ_BAD_ARGUMENT;
    encoder *state = calloc(1, sizeof *state);
    if (!state) return RLZ_NO_MEMORY;
    for (const rlz_letter_factor *factor = factors; factor < factors + count; factor++)
        if (factor->kind == RLZ_SUBSTITUTION)
            state->pairs[factor->replaced - RLZ_FIRST_LETTER][factor->letter - RLZ_FIRST_LETTER]++;
    rlz_rans_encoder head = {0};
    put_substitutes(state, &head);

    state->is_counting = true;
    put_blocks(state, factors, count, literals, start, 2 * block_size);
    for (unsigned model = 0; model < RLZ_LETTER_BLOCK_LENGTH_MODEL; model++)
        rlz_rans_put_table(&head, state->counts[model], &state->models[model]);
    state->is_counting = false;
    put_blocks(state, factors, count, literals, start, 2 * block_size);
    rlz_status status = put_frame(state, &head, out);

    rlz_buffer_free(&head.steps);
    rlz_buffer_free(&state->coder.steps);
    rlz_buffer_free(&state->blocks);
    rlz_buffer_free(&state->extents);
    free(state);
    return status;
}
