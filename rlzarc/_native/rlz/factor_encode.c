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
    rlz_buffer numbers, blocks;
    block_summary block;
    rlz_factor_model model;
    rlz_rans_counts counts[RLZ_FACTOR_TABLES];
    rlz_rans_table tables[RLZ_FACTOR_TABLES];
} frame_encoder;

typedef struct {
    unsigned kind;
    uint64_t argument;
} pointer;

static void list_number(frame_encoder *encoder, unsigned table, uint64_t value) {
    number listed = {value, table};
    rlz_buffer_put(&encoder->numbers, &listed, sizeof listed);
    encoder->counts[table][table < RLZ_TABLE_LENGTH ? value : rlz_number_symbol(value)]++;
}

static pointer cheapest_pointer(const rlz_factor_model *model, int64_t position, int64_t source) {
    int64_t diagonal = source - position;
    if (model->diagonal_count && model->last_kind == RLZ_KIND_LITERALS &&
        diagonal == model->diagonals[0] - model->last_length)
        return (pointer){RLZ_KIND_RESUME, 0};
    pointer best = {source >= 0 ? RLZ_KIND_FORWARD : RLZ_KIND_REVERSE,
                    (uint64_t)(position - 1 - (source >= 0 ? source : ~source))};
    /* A wide shift would push out a diagonal that may be wanted again, so it has to save several bits. */
    unsigned best_bits = RLZ_MAX(rlz_top_bit(best.argument + 1), 14) - 6;
    for (unsigned rank = 0; rank < model->diagonal_count; rank++) {
        uint64_t shift = rlz_zigzag(diagonal - model->diagonals[rank]);
        unsigned bits = rlz_top_bit(shift + 1) + rlz_top_bit(rank + 1);
        if (bits < best_bits) {
            best = (pointer){RLZ_KIND_RECENT + rank, shift};
            best_bits = bits;
        }
    }
    return best;
}

static void list_factor(frame_encoder *encoder, pointer how, uint32_t length, int64_t diagonal) {
    rlz_factor_model *model = &encoder->model;
    list_number(encoder, rlz_kind_table(model), 3 * how.kind + length % 3);
    list_number(encoder, rlz_length_table(model, how.kind, length % 3), length / 3);
    if (how.kind == RLZ_KIND_FORWARD || how.kind == RLZ_KIND_REVERSE)
        list_number(encoder, RLZ_TABLE_DISTANCE, how.argument);
    if (how.kind >= RLZ_KIND_RECENT)
        list_number(encoder, rlz_shift_table(model, how.kind - RLZ_KIND_RECENT), how.argument);
    rlz_model_update(model, how.kind, length, diagonal);
    encoder->block.factors++;
    encoder->block.bases += length;
    if (how.kind == RLZ_KIND_LITERALS) encoder->block.literals += length;
}

static void end_block(frame_encoder *encoder) {
    encoder->block.numbers_end = encoder->numbers.size / sizeof(number);
    rlz_buffer_put(&encoder->blocks, &encoder->block, sizeof encoder->block);
    encoder->block = (block_summary){0};
    encoder->model = (rlz_factor_model){0};
}

static bool goes_on(const rlz_factor *copy, const rlz_factor *next, int64_t position) {
    uint64_t length = (uint64_t)copy->length + next->length;
    return !next->change && next->source == copy->source + copy->length && copy->is_copy && next->is_copy &&
           length <= RLZ_MAXIMUM_FRAME_BASES && rlz_source_is_earlier(copy->source, length, position);
}

static rlz_status list_factors(frame_encoder *encoder, const rlz_factor *factors, size_t count, int64_t position,
                               unsigned block_factors) {
    const rlz_factor_model *model = &encoder->model;
    int64_t frame_start = position, span_start = position;
    rlz_factor joined, *next = &joined;
    for (const rlz_factor *given = factors, *last = factors + count; given < last; position += next->length) {
        /* A copy that only the end of a chunk has cut is made whole again. */
        for (joined = *given++; given < last && goes_on(next, given, position); given++) next->length += given->length;
        if (!next->length || next->change > 3 || position + next->length - frame_start > RLZ_MAXIMUM_FRAME_BASES)
            return RLZ_BAD_ARGUMENT;
        if (encoder->block.factors >= 2 * block_factors) end_block(encoder);
        if (!next->is_copy) {
            list_factor(encoder, (pointer){RLZ_KIND_LITERALS, 0}, next->length, 0);
            continue;
        }
        if (!rlz_source_is_earlier(next->source, next->length, position)) return RLZ_BAD_ARGUMENT;
        int64_t diagonal = next->source - position;
        bool continues =
            next->change && model->last_kind != RLZ_KIND_LITERALS && diagonal == model->diagonals[0] &&
            rlz_source_is_earlier(span_start + diagonal, (uint64_t)(position - span_start) + next->length, span_start);
        if (!continues) {
            pointer how = cheapest_pointer(model, position, next->source);
            /* A block begins with a full pointer, so it is free to begin where one is due anyway. */
            if (how.kind <= RLZ_KIND_REVERSE && encoder->block.factors >= block_factors) end_block(encoder);
            list_factor(encoder, how, next->change ? 0 : next->length, diagonal);
            span_start = position;
        }
        if (next->change) list_factor(encoder, (pointer){next->change, 0}, next->length, diagonal);
    }
    if (encoder->block.factors) end_block(encoder);
    if (encoder->blocks.size / sizeof(block_summary) > RLZ_MAXIMUM_FRAME_BLOCKS) return RLZ_BAD_ARGUMENT;
    RLZ_TRY(rlz_buffer_status(&encoder->numbers));
    return rlz_buffer_status(&encoder->blocks);
}

static rlz_status code_frame(frame_encoder *encoder, rlz_buffer *out) {
    block_summary *blocks = (block_summary *)encoder->blocks.data;
    size_t block_count = encoder->blocks.size / sizeof *blocks, next = 0;
    const number *numbers = (const number *)encoder->numbers.data;
    rlz_rans_encoder header = {0}, body = {0};
    rlz_buffer header_bytes = {0}, body_bytes = {0};
    rlz_rans_table *tables = encoder->tables;

    for (unsigned table = 0; table < RLZ_TABLE_BLOCK_BASES; table++)
        rlz_rans_put_table(&header, encoder->counts[table], &tables[table]);
    for (block_summary *block = blocks; block < blocks + block_count; block++) {
        for (; next < block->numbers_end; next++) {
            if (numbers[next].table < RLZ_TABLE_LENGTH)
                rlz_rans_put(&body, &tables[numbers[next].table], (unsigned)numbers[next].value);
            else
                rlz_rans_put_number(&body, &tables[numbers[next].table], numbers[next].value);
        }
        size_t before = body_bytes.size;
        rlz_rans_finish(&body, &body_bytes);
        block->size = body_bytes.size - before;
        encoder->counts[RLZ_TABLE_BLOCK_BASES][rlz_number_symbol(block->bases)]++;
        encoder->counts[RLZ_TABLE_BLOCK_LITERALS][rlz_number_symbol(block->literals)]++;
        encoder->counts[RLZ_TABLE_BLOCK_SIZE][rlz_number_symbol(block->size)]++;
    }
    for (unsigned table = RLZ_TABLE_BLOCK_BASES; table < RLZ_FACTOR_TABLES; table++)
        rlz_rans_put_table(&header, encoder->counts[table], &tables[table]);
    for (const block_summary *block = blocks; block < blocks + block_count; block++) {
        rlz_rans_put_number(&header, &tables[RLZ_TABLE_BLOCK_BASES], block->bases);
        rlz_rans_put_number(&header, &tables[RLZ_TABLE_BLOCK_LITERALS], block->literals);
        rlz_rans_put_number(&header, &tables[RLZ_TABLE_BLOCK_SIZE], block->size);
    }
    rlz_rans_finish(&header, &header_bytes);

    rlz_buffer_put_varint(out, block_count);
    rlz_buffer_put_varint(out, header_bytes.size);
    rlz_buffer_put(out, header_bytes.data, header_bytes.size);
    rlz_buffer_put(out, body_bytes.data, body_bytes.size);
    out->failed |= header_bytes.failed || body_bytes.failed;
    rlz_buffer_free(&header.steps);
    rlz_buffer_free(&body.steps);
    rlz_buffer_free(&header_bytes);
    rlz_buffer_free(&body_bytes);
    return rlz_buffer_status(out);
}

rlz_status rlz_factors_encode(const rlz_factor *factors, size_t count, uint64_t start, unsigned block_factors,
                              rlz_buffer *out) {
    if (!count || !block_factors || 2 * block_factors + 2 > RLZ_MAXIMUM_BLOCK_FACTORS) return RLZ_BAD_ARGUMENT;
    frame_encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder) return RLZ_NO_MEMORY;
    rlz_status result = list_factors(encoder, factors, count, (int64_t)start, block_factors);
    if (result == RLZ_OK) result = code_frame(encoder, out);
    rlz_buffer_free(&encoder->numbers);
    rlz_buffer_free(&encoder->blocks);
    free(encoder);
    return result;
}
