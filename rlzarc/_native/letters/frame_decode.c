#include <stdlib.h>

#include "letters/frame.h"

static rlz_status read_substitutes(rlz_rans_decoder *head, rlz_letter_frame *frame) {
    memset(frame->substitutes, 0, sizeof frame->substitutes);
    for (unsigned replaced = 0; replaced < RLZ_LETTER_COUNT; replaced++) {
        uint64_t count = rlz_rans_get_bits(head, 1) ? rlz_rans_get_bits(head, RLZ_LETTER_BITS) : 0;
        if (count > RLZ_LETTER_COUNT) return RLZ_DAMAGE("a letter has too many substitutes");
        for (unsigned rank = 0; rank < count; rank++) {
            uint64_t letter = rlz_rans_get_bits(head, RLZ_LETTER_BITS);
            if (letter >= RLZ_LETTER_COUNT) return RLZ_DAMAGE("a substitute is not a visible character");
            frame->substitutes[replaced][rank] = (uint8_t)(RLZ_FIRST_LETTER + letter);
        }
    }
    return RLZ_OK;
}

rlz_status rlz_letter_frame_open(rlz_letter_frame *frame, const uint8_t *payload, size_t size, uint64_t start,
                                 uint64_t count) {
    frame->start = start, frame->count = count, frame->payload = payload, frame->blocks = NULL;
    rlz_cursor in = rlz_cursor_over(payload, size);
    uint64_t block_count = rlz_cursor_varint(&in), head_size = rlz_cursor_varint(&in);
    const uint8_t *head_bytes = rlz_cursor_take(&in, head_size);
    if (in.failed) return RLZ_DAMAGE("its head passes the payload");
    if (block_count > RLZ_LETTER_BLOCK_LIMIT || count > RLZ_LETTER_FRAME_LIMIT || size > UINT32_MAX)
        return RLZ_DAMAGE("its count of blocks or of letters is past the limit");

    rlz_rans_decoder head = rlz_rans_open(head_bytes, head_size);
    RLZ_TRY(read_substitutes(&head, frame));
    for (unsigned model = 0; model < RLZ_LETTER_MODELS; model++)
        RLZ_TRY(rlz_rans_get_table(&head, &frame->models[model]));
    if (frame->models[RLZ_LETTER_LITERAL_MODEL].starts[RLZ_LETTER_COUNT] != 1 << RLZ_RANS_PRECISION)
        return RLZ_DAMAGE("its model of literals has a symbol that is not a visible character");

    frame->block_count = block_count;
    if (!(frame->blocks = malloc((block_count + 1) * sizeof *frame->blocks))) return RLZ_NO_MEMORY;
    rlz_letter_block next = {0, (uint32_t)(in.next - payload)};
    for (size_t block = 0; block < block_count; block++) {
        frame->blocks[block] = next;
        uint64_t length = rlz_rans_get_number(&head, &frame->models[RLZ_LETTER_BLOCK_LENGTH_MODEL]);
        uint64_t bytes = rlz_rans_get_number(&head, &frame->models[RLZ_LETTER_BLOCK_SIZE_MODEL]);
        if (!length || length > count - next.start || bytes > size - next.offset)
            return RLZ_DAMAGE("a block is empty, or passes the frame's letters or payload");
        next.start += (uint32_t)length, next.offset += (uint32_t)bytes;
    }
    frame->blocks[block_count] = next;
    if (next.start != count || next.offset != size) return RLZ_DAMAGE("its blocks do not fill it");
    return rlz_rans_exhausted(&head) ? RLZ_OK : RLZ_DAMAGE("its head has bytes left over");
}

void rlz_letter_frame_close(rlz_letter_frame *frame) {
    free(frame->blocks);
    frame->blocks = NULL;
}

/* The distance of a copy that is not a substitution. */
static inline rlz_status read_distance(rlz_rans_decoder *in, const rlz_rans_table *models,
                                       const rlz_letter_context *context, unsigned kind, uint64_t *distance) {
    if (kind == RLZ_FAR_COPY) {
        *distance = rlz_rans_get_number(in, &models[RLZ_LETTER_DISTANCE_MODEL]) + 1;
        return RLZ_OK;
    }
    if (kind - RLZ_NEAR_COPY >= context->distance_count) return RLZ_DAMAGE("a copy is near one that does not exist");
    uint64_t shift = (uint64_t)rlz_unzigzag(rlz_rans_get_number(in, &models[rlz_letter_shift_model(kind)]));
    *distance = context->distances[kind - RLZ_NEAR_COPY] + shift;
    return RLZ_OK;
}

RLZ_MULTIVERSIONED rlz_status rlz_letter_frame_decode(const rlz_letter_frame *frame, uint64_t start, uint64_t end,
                                                      rlz_buffer *factors, uint8_t *letters, uint64_t *reached) {
    if (start < frame->start || start - frame->start >= frame->count || end <= start) return RLZ_BAD_ARGUMENT;
    const rlz_letter_block *block = frame->blocks;
    for (size_t left = frame->block_count; left > 1; left -= left / 2)
        block += frame->start + block[left / 2].start <= start ? left / 2 : 0;
    uint64_t position = frame->start + block->start, block_end = frame->start + block[1].start;
    *reached = end = RLZ_MIN(end, block_end);

    rlz_rans_decoder in = rlz_rans_open(frame->payload + block->offset, block[1].offset - block->offset);
    const rlz_rans_table *models = frame->models;
    rlz_letter_context context = {0};
    uint64_t span_start = 0, distance = 0, weight = 0;
    while (position < end) {
        unsigned kind = rlz_rans_get(&in, &models[rlz_letter_kind_model(&context)]), rank = 0;
        uint64_t length = rlz_rans_get_number(&in, &models[rlz_letter_length_model(&context, kind)]);
        if (length > block_end - position || (!length && kind < RLZ_FAR_COPY))
            return RLZ_DAMAGE("a factor is empty, or passes the end of its block");
        if ((weight += 1 + (kind == RLZ_LITERAL_LETTERS ? length : 0)) > RLZ_LETTER_BLOCK_WEIGHT)
            return RLZ_DAMAGE("the factors and literals of a block are past the limit");
        uint64_t from = RLZ_MAX(position, start), to = RLZ_MIN(position + length, end);

        if (kind == RLZ_LITERAL_LETTERS) {
            for (uint64_t at = position; at < to; at++) {
                unsigned letter = RLZ_FIRST_LETTER + rlz_rans_get_byte(&in, &models[RLZ_LETTER_LITERAL_MODEL]);
                if (letters && at >= start) letters[at - start] = (uint8_t)letter;
            }
        } else if (kind == RLZ_SUBSTITUTION) {
            if (!context.in_copy) return RLZ_DAMAGE("a substitution follows no copy");
            rank = rlz_rans_get(&in, &models[rlz_letter_rank_model(&context)]);
        } else {
            RLZ_TRY(read_distance(&in, models, &context, kind, &distance));
            if (distance - 1 >= position) return RLZ_DAMAGE("the source of a copy is not before it");
            span_start = position;
        }
        if (kind != RLZ_LITERAL_LETTERS && position + length - span_start > distance)
            return RLZ_DAMAGE("a span reads its own letters");

        if (from < to) {
            bool is_whole = kind == RLZ_LITERAL_LETTERS || (kind == RLZ_SUBSTITUTION && from == position);
            rlz_letter_factor factor = {.source = from - distance,
                                        .length = (uint32_t)(to - from),
                                        .kind = (uint8_t)(is_whole ? kind : RLZ_FAR_COPY),
                                        .rank = (uint8_t)rank};
            rlz_buffer_put(factors, &factor, sizeof factor);
        } else if (!length && position >= start) { /* Substitutions that follow are not of the span before. */
            rlz_buffer_put(factors, &(rlz_letter_factor){.source = from - distance, .kind = RLZ_FAR_COPY},
                           sizeof(rlz_letter_factor));
        }
        rlz_letter_context_add(&context, kind, distance, length);
        position += length;
    }
    if (end == block_end && !rlz_rans_exhausted(&in)) return RLZ_DAMAGE("a block has bytes left over");
    return rlz_buffer_status(factors);
}
