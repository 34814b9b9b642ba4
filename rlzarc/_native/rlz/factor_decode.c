#include <stdlib.h>

#include "rlz/factor_model.h"

#define MAXIMUM_POSITION (1ull << 56)

rlz_status rlz_factor_frame_open(rlz_factor_frame *out, rlz_cursor payload, uint64_t start, uint64_t length,
                                 uint64_t pool_start, uint64_t pool_length) {
    out->entries = NULL;
    uint64_t block_count = rlz_cursor_varint(&payload), header_size = rlz_cursor_varint(&payload);
    const uint8_t *header_bytes = rlz_cursor_take(&payload, header_size);
    if (payload.failed) return RLZ_DAMAGE("the head ends early");
    size_t size = rlz_cursor_left(&payload);
    if (block_count > RLZ_MAXIMUM_FRAME_BLOCKS || length > RLZ_MAXIMUM_FRAME_BASES || pool_length > length ||
        size > UINT32_MAX || start > MAXIMUM_POSITION || pool_start > MAXIMUM_POSITION)
        return RLZ_DAMAGE("the count of blocks, bases or literals is past its limit");
    out->data = payload.next;
    out->start = start;
    out->pool_start = pool_start;
    out->block_count = (uint32_t)block_count;
    if (!(out->entries = calloc(block_count + 1, sizeof(rlz_block_entry)))) return RLZ_NO_MEMORY;

    rlz_rans_decoder header = rlz_rans_open(header_bytes, header_size);
    for (unsigned table = 0; table < RLZ_FACTOR_TABLES; table++)
        RLZ_TRY(rlz_rans_get_table(&header, &out->tables[table]));
    rlz_block_entry *entry = out->entries;
    for (; entry < out->entries + block_count; entry++) {
        uint64_t bases = rlz_rans_get_number(&header, &out->tables[RLZ_TABLE_BLOCK_BASES]);
        uint64_t literals = rlz_rans_get_number(&header, &out->tables[RLZ_TABLE_BLOCK_LITERALS]);
        uint64_t bytes = rlz_rans_get_number(&header, &out->tables[RLZ_TABLE_BLOCK_SIZE]);
        if (!bases || bases > length - entry->start || literals > bases || bytes > size - entry->offset)
            return RLZ_DAMAGE("the bases, literals or size of a block do not fit the frame");
        entry[1] = (rlz_block_entry){entry->start + (uint32_t)bases, entry->pool_start + (uint32_t)literals,
                                     entry->offset + (uint32_t)bytes};
    }
    bool complete = entry->start == length && entry->pool_start == pool_length && entry->offset == size;
    return complete && rlz_rans_exhausted(&header) ? RLZ_OK : RLZ_DAMAGE("the blocks do not add up to the frame");
}

static inline rlz_status read_source(rlz_rans_decoder *decoder, const rlz_rans_table *tables,
                                     const rlz_factor_model *model, unsigned kind, int64_t position, int64_t *source) {
    if (kind <= RLZ_KIND_REVERSE) {
        uint64_t distance = rlz_rans_get_number(decoder, &tables[RLZ_TABLE_DISTANCE]);
        if (distance >= (uint64_t)position) return RLZ_DAMAGE("the distance of a copy leads before the first base");
        int64_t base = position - 1 - (int64_t)distance;
        *source = kind == RLZ_KIND_FORWARD ? base : ~base;
    } else if (kind == RLZ_KIND_RESUME) {
        if (!model->diagonal_count || model->last_kind != RLZ_KIND_LITERALS)
            return RLZ_DAMAGE("a copy resumes where there was no insertion");
        *source = position + model->diagonals[0] - model->last_length;
    } else {
        unsigned rank = kind - RLZ_KIND_RECENT;
        if (rank >= model->diagonal_count) return RLZ_DAMAGE("a copy is near a diagonal that does not exist");
        uint64_t shift = rlz_rans_get_number(decoder, &tables[rlz_shift_table(model, rank)]);
        if (shift > 8 * MAXIMUM_POSITION) return RLZ_DAMAGE("the shift of a copy is too large");
        *source = position + model->diagonals[rank] + rlz_unzigzag(shift);
    }
    return RLZ_OK;
}

RLZ_MULTIVERSIONED rlz_status rlz_factor_block_decode(const rlz_factor_frame *frame, uint32_t number,
                                                      rlz_factor_block **out, size_t *size) {
    const rlz_block_entry *entry = &frame->entries[number];
    rlz_rans_decoder decoder = rlz_rans_open(frame->data + entry->offset, entry[1].offset - entry->offset);
    rlz_prefetch(frame->data + entry->offset, entry[1].offset - entry->offset);
    for (const rlz_rans_table *table = frame->tables; table < frame->tables + RLZ_TABLE_BLOCK_BASES; table++)
        rlz_prefetch(table, sizeof table->coarse + 128);
    rlz_block_span spans[RLZ_MAXIMUM_BLOCK_FACTORS + 1];
    uint32_t changes[RLZ_MAXIMUM_BLOCK_FACTORS], offset = entry->start, pool_offset = entry->pool_start;
    uint16_t span_count = 0, change_count = 0;
    rlz_factor_model model = {0};

    while (offset < entry[1].start) {
        if (span_count + change_count == RLZ_MAXIMUM_BLOCK_FACTORS)
            return RLZ_DAMAGE("a block has more than 1024 factors");
        unsigned symbol = rlz_rans_get(&decoder, &frame->tables[rlz_kind_table(&model)]), kind = symbol / 3;
        uint64_t thirds = rlz_rans_get_number(&decoder, &frame->tables[rlz_length_table(&model, kind, symbol % 3)]);
        uint64_t length = 3 * RLZ_MIN(thirds, RLZ_MAXIMUM_FRAME_BASES) + symbol % 3;
        if (length > entry[1].start - offset || (!length && kind < RLZ_KIND_FORWARD))
            return RLZ_DAMAGE("the length of a factor is zero or passes its block");
        int64_t position = (int64_t)(frame->start + offset), source = 0;
        if (rlz_is_substitution(kind)) {
            if (model.last_kind == RLZ_KIND_LITERALS) return RLZ_DAMAGE("a substitution follows no copy");
            changes[change_count++] = offset << 2 | kind;
        } else if (kind == RLZ_KIND_LITERALS) {
            spans[span_count++] =
                (rlz_block_span){(int64_t)(frame->pool_start + pool_offset), offset, false, change_count};
            pool_offset += (uint32_t)length;
        } else {
            RLZ_TRY(read_source(&decoder, frame->tables, &model, kind, position, &source));
            if (source >= position || source < -position)
                return RLZ_DAMAGE("the source of a copy lies outside the earlier bases");
            spans[span_count++] = (rlz_block_span){source, offset, true, change_count};
        }
        rlz_model_update(&model, kind, (uint32_t)length, source - position);
        offset += (uint32_t)length;
    }
    if (pool_offset != entry[1].pool_start || !rlz_rans_exhausted(&decoder))
        return RLZ_DAMAGE("a block does not use up its literals and its bytes");
    spans[span_count] = (rlz_block_span){0, offset, false, change_count};
    for (const rlz_block_span *next = spans; next < spans + span_count; next++) {
        int64_t position = (int64_t)(frame->start + next->start);
        if (next->is_copy && !rlz_source_is_earlier(next->source, next[1].start - next->start, position))
            return RLZ_DAMAGE("a copy reads bases that are not earlier than itself");
    }

    size_t spans_size = (span_count + 1u) * sizeof *spans, changes_size = change_count * sizeof *changes;
    *size = sizeof(rlz_factor_block) + spans_size + changes_size;
    rlz_factor_block *block = *out = malloc(*size);
    if (!block) return RLZ_NO_MEMORY;
    block->span_count = span_count;
    memcpy(block->spans, spans, spans_size);
    block->changes = memcpy(block->spans + span_count + 1, changes, changes_size);
    return RLZ_OK;
}
