#include <stdlib.h>

#include "rlz/factor_model.h"

#define MAXIMUM_POSITION (1ull << 56)

status factor_frame_open(factor_frame *out, cursor payload, uint64_t start, uint64_t length, uint64_t pool_start,
                         uint64_t pool_length) {
    out->entries = NULL;
    uint64_t block_count = cursor_varint(&payload), header_size = cursor_varint(&payload);
    const uint8_t *header_bytes = cursor_take(&payload, header_size);
    if (payload.failed) return STATUS_TRUNCATED_STREAM;
    size_t size = cursor_left(&payload);
    if (block_count > MAXIMUM_FRAME_BLOCKS || length > MAXIMUM_FRAME_BASES || pool_length > length ||
        size > UINT32_MAX || start > MAXIMUM_POSITION || pool_start > MAXIMUM_POSITION)
        return STATUS_BAD_COUNT;
    out->data = payload.next;
    out->start = start;
    out->pool_start = pool_start;
    out->block_count = (uint32_t)block_count;
    if (!(out->entries = calloc(block_count + 1, sizeof(block_entry)))) return STATUS_NO_MEMORY;

    rans_decoder header = rans_open(header_bytes, header_size);
    for (unsigned table = 0; table < FACTOR_TABLES; table++) TRY(rans_get_table(&header, &out->tables[table]));
    block_entry *entry = out->entries;
    for (; entry < out->entries + block_count; entry++) {
        uint64_t bases = rans_get_number(&header, &out->tables[TABLE_BLOCK_BASES]);
        uint64_t literals = rans_get_number(&header, &out->tables[TABLE_BLOCK_LITERALS]);
        uint64_t bytes = rans_get_number(&header, &out->tables[TABLE_BLOCK_SIZE]);
        if (!bases || bases > length - entry->start || literals > bases || bytes > size - entry->offset)
            return STATUS_BAD_COUNT;
        entry[1] = (block_entry){entry->start + (uint32_t)bases, entry->pool_start + (uint32_t)literals,
                                 entry->offset + (uint32_t)bytes};
    }
    bool complete = entry->start == length && entry->pool_start == pool_length && entry->offset == size;
    return complete && rans_exhausted(&header) ? STATUS_OK : STATUS_BAD_COUNT;
}

static inline status read_source(rans_decoder *decoder, const rans_table *tables, const factor_model *model,
                                 unsigned kind, int64_t position, int64_t *source) {
    if (kind <= KIND_REVERSE) {
        uint64_t distance = rans_get_number(decoder, &tables[TABLE_DISTANCE]);
        if (distance >= (uint64_t)position) return STATUS_BAD_SOURCE;
        int64_t base = position - 1 - (int64_t)distance;
        *source = kind == KIND_FORWARD ? base : ~base;
    } else if (kind == KIND_RESUME) {
        if (!model->diagonal_count || model->last_kind != KIND_LITERALS) return STATUS_BAD_SYMBOL;
        *source = position + model->diagonals[0] - model->last_length;
    } else {
        unsigned rank = kind - KIND_RECENT;
        if (rank >= model->diagonal_count) return STATUS_BAD_SYMBOL;
        uint64_t shift = rans_get_number(decoder, &tables[shift_table(model, rank)]);
        if (shift > 8 * MAXIMUM_POSITION) return STATUS_BAD_SOURCE;
        *source = position + model->diagonals[rank] + unzigzag(shift);
    }
    return STATUS_OK;
}

status factor_block_decode(const factor_frame *frame, uint32_t number, factor_block **out, size_t *size) {
    const block_entry *entry = &frame->entries[number];
    rans_decoder decoder = rans_open(frame->data + entry->offset, entry[1].offset - entry->offset);
    block_span spans[MAXIMUM_BLOCK_FACTORS + 1];
    uint32_t changes[MAXIMUM_BLOCK_FACTORS], offset = entry->start, pool_offset = entry->pool_start;
    uint16_t span_count = 0, change_count = 0;
    factor_model model = {0};

    while (offset < entry[1].start) {
        if (span_count + change_count == MAXIMUM_BLOCK_FACTORS) return STATUS_BAD_COUNT;
        unsigned symbol = rans_get(&decoder, &frame->tables[kind_table(&model)]), kind = symbol / 3;
        uint64_t thirds = rans_get_number(&decoder, &frame->tables[length_table(&model, kind, symbol % 3)]);
        uint64_t length = 3 * MIN(thirds, MAXIMUM_FRAME_BASES) + symbol % 3;
        if (length > entry[1].start - offset || (!length && kind < KIND_FORWARD)) return STATUS_BAD_COUNT;
        int64_t position = (int64_t)(frame->start + offset), source = 0;
        if (is_substitution(kind)) {
            if (model.last_kind == KIND_LITERALS) return STATUS_BAD_SYMBOL;
            changes[change_count++] = offset << 2 | kind;
        } else if (kind == KIND_LITERALS) {
            spans[span_count++] = (block_span){(int64_t)(frame->pool_start + pool_offset), offset, false, change_count};
            pool_offset += (uint32_t)length;
        } else {
            TRY(read_source(&decoder, frame->tables, &model, kind, position, &source));
            if (source >= position || source < -position) return STATUS_BAD_SOURCE;
            spans[span_count++] = (block_span){source, offset, true, change_count};
        }
        model_update(&model, kind, (uint32_t)length, source - position);
        offset += (uint32_t)length;
    }
    if (pool_offset != entry[1].pool_start || !rans_exhausted(&decoder)) return STATUS_BAD_COUNT;
    spans[span_count] = (block_span){0, offset, false, change_count};
    for (const block_span *next = spans; next < spans + span_count; next++) {
        int64_t position = (int64_t)(frame->start + next->start);
        if (next->is_copy && !source_is_earlier(next->source, next[1].start - next->start, position))
            return STATUS_BAD_SOURCE;
    }

    size_t spans_size = (span_count + 1u) * sizeof *spans, changes_size = change_count * sizeof *changes;
    *size = sizeof(factor_block) + spans_size + changes_size;
    factor_block *block = *out = malloc(*size);
    if (!block) return STATUS_NO_MEMORY;
    block->span_count = span_count;
    block->factor_count = span_count + change_count;
    memcpy(block->spans, spans, spans_size);
    block->changes = memcpy(block->spans + span_count + 1, changes, changes_size);
    return STATUS_OK;
}
