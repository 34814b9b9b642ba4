#include <stdlib.h>

#include "rlz/factor_model.h"

/* Symbols are listed first and coded later, since the tables are fitted to the whole frame. */
typedef struct {
    uint64_t value : 56, table : 8;
} number;

typedef struct {
    uint64_t factors, bases, literals, size;
    size_t numbers_end;
} block_summary;

typedef struct {
    buffer numbers, blocks;
    block_summary block;
    factor_model model;
    rans_counts counts[FACTOR_TABLES];
    rans_table tables[FACTOR_TABLES];
} frame_encoder;

typedef struct {
    unsigned kind;
    uint64_t argument;
} pointer;

static void list_number(frame_encoder *encoder, unsigned table, uint64_t value) {
    number listed = {value, table};
    buffer_put(&encoder->numbers, &listed, sizeof listed);
    encoder->counts[table][table < TABLE_LENGTH ? value : number_symbol(value)]++;
}

static pointer cheapest_pointer(const factor_model *model, int64_t position, int64_t source) {
    int64_t diagonal = source - position;
    if (model->diagonal_count && model->last_kind == KIND_LITERALS &&
        diagonal == model->diagonals[0] - model->last_length)
        return (pointer){KIND_RESUME, 0};
    pointer best = {source >= 0 ? KIND_FORWARD : KIND_REVERSE,
                    (uint64_t)(position - 1 - (source >= 0 ? source : ~source))};
    /* A wide shift would push out a diagonal that may be wanted again, so it has to save several bits. */
    unsigned best_bits = MAX(top_bit(best.argument + 1), 14) - 6;
    for (unsigned rank = 0; rank < model->diagonal_count; rank++) {
        uint64_t shift = zigzag(diagonal - model->diagonals[rank]);
        unsigned bits = top_bit(shift + 1) + top_bit(rank + 1);
        if (bits < best_bits) {
            best = (pointer){KIND_RECENT + rank, shift};
            best_bits = bits;
        }
    }
    return best;
}

static void list_factor(frame_encoder *encoder, pointer how, uint32_t length, int64_t diagonal) {
    factor_model *model = &encoder->model;
    list_number(encoder, kind_table(model), 3 * how.kind + length % 3);
    list_number(encoder, length_table(model, how.kind, length % 3), length / 3);
    if (how.kind == KIND_FORWARD || how.kind == KIND_REVERSE) list_number(encoder, TABLE_DISTANCE, how.argument);
    if (how.kind >= KIND_RECENT) list_number(encoder, shift_table(model, how.kind - KIND_RECENT), how.argument);
    model_update(model, how.kind, length, diagonal);
    encoder->block.factors++;
    encoder->block.bases += length;
    if (how.kind == KIND_LITERALS) encoder->block.literals += length;
}

static void end_block(frame_encoder *encoder) {
    encoder->block.numbers_end = encoder->numbers.size / sizeof(number);
    buffer_put(&encoder->blocks, &encoder->block, sizeof encoder->block);
    encoder->block = (block_summary){0};
    encoder->model = (factor_model){0};
}

static status list_factors(frame_encoder *encoder, const factor *factors, size_t count, int64_t position,
                           unsigned block_factors) {
    const factor_model *model = &encoder->model;
    int64_t frame_start = position, span_start = position;
    for (const factor *next = factors; next < factors + count; position += next++->length) {
        if (!next->length || next->change > 3 || position + next->length - frame_start > MAXIMUM_FRAME_BASES)
            return STATUS_BAD_ARGUMENT;
        if (encoder->block.factors >= 2 * block_factors) end_block(encoder);
        if (!next->is_copy) {
            list_factor(encoder, (pointer){KIND_LITERALS, 0}, next->length, 0);
            continue;
        }
        if (!source_is_earlier(next->source, next->length, position)) return STATUS_BAD_ARGUMENT;
        int64_t diagonal = next->source - position;
        bool continues =
            next->change && model->last_kind != KIND_LITERALS && diagonal == model->diagonals[0] &&
            source_is_earlier(span_start + diagonal, (uint64_t)(position - span_start) + next->length, span_start);
        if (!continues) {
            pointer how = cheapest_pointer(model, position, next->source);
            /* A block begins with a full pointer, so it is free to begin where one is due anyway. */
            if (how.kind <= KIND_REVERSE && encoder->block.factors >= block_factors) end_block(encoder);
            list_factor(encoder, how, next->change ? 0 : next->length, diagonal);
            span_start = position;
        }
        if (next->change) list_factor(encoder, (pointer){next->change, 0}, next->length, diagonal);
    }
    if (encoder->block.factors) end_block(encoder);
    if (encoder->blocks.size / sizeof(block_summary) > MAXIMUM_FRAME_BLOCKS) return STATUS_BAD_ARGUMENT;
    TRY(buffer_status(&encoder->numbers));
    return buffer_status(&encoder->blocks);
}

static status code_frame(frame_encoder *encoder, buffer *out) {
    block_summary *blocks = (block_summary *)encoder->blocks.data;
    size_t block_count = encoder->blocks.size / sizeof *blocks, next = 0;
    const number *numbers = (const number *)encoder->numbers.data;
    rans_encoder header = {0}, body = {0};
    buffer header_bytes = {0}, body_bytes = {0};
    rans_table *tables = encoder->tables;

    for (unsigned table = 0; table < TABLE_BLOCK_BASES; table++)
        rans_put_table(&header, encoder->counts[table], &tables[table]);
    for (block_summary *block = blocks; block < blocks + block_count; block++) {
        for (; next < block->numbers_end; next++) {
            if (numbers[next].table < TABLE_LENGTH)
                rans_put(&body, &tables[numbers[next].table], (unsigned)numbers[next].value);
            else
                rans_put_number(&body, &tables[numbers[next].table], numbers[next].value);
        }
        size_t before = body_bytes.size;
        rans_finish(&body, &body_bytes);
        block->size = body_bytes.size - before;
        encoder->counts[TABLE_BLOCK_BASES][number_symbol(block->bases)]++;
        encoder->counts[TABLE_BLOCK_LITERALS][number_symbol(block->literals)]++;
        encoder->counts[TABLE_BLOCK_SIZE][number_symbol(block->size)]++;
    }
    for (unsigned table = TABLE_BLOCK_BASES; table < FACTOR_TABLES; table++)
        rans_put_table(&header, encoder->counts[table], &tables[table]);
    for (const block_summary *block = blocks; block < blocks + block_count; block++) {
        rans_put_number(&header, &tables[TABLE_BLOCK_BASES], block->bases);
        rans_put_number(&header, &tables[TABLE_BLOCK_LITERALS], block->literals);
        rans_put_number(&header, &tables[TABLE_BLOCK_SIZE], block->size);
    }
    rans_finish(&header, &header_bytes);

    buffer_put_varint(out, block_count);
    buffer_put_varint(out, header_bytes.size);
    buffer_put(out, header_bytes.data, header_bytes.size);
    buffer_put(out, body_bytes.data, body_bytes.size);
    out->failed |= header_bytes.failed || body_bytes.failed;
    buffer_free(&header.steps);
    buffer_free(&body.steps);
    buffer_free(&header_bytes);
    buffer_free(&body_bytes);
    return buffer_status(out);
}

status factors_encode(const factor *factors, size_t count, uint64_t start, unsigned block_factors, buffer *out) {
    if (!count || !block_factors || 2 * block_factors + 2 > MAXIMUM_BLOCK_FACTORS) return STATUS_BAD_ARGUMENT;
    frame_encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder) return STATUS_NO_MEMORY;
    status result = list_factors(encoder, factors, count, (int64_t)start, block_factors);
    if (result == STATUS_OK) result = code_frame(encoder, out);
    buffer_free(&encoder->numbers);
    buffer_free(&encoder->blocks);
    free(encoder);
    return result;
}
