#include "reads/quality_static.h"

#include <stdlib.h>

#include "core/rans.h"

#define STRIPES 4 /* Decoded in turn, so that the processor has several chains of steps to overlap. */
#define WIDEST_PACK 8

static rlz_status read_tables(rlz_rans_decoder *decoder, unsigned count, rlz_rans_table *tables) {
    for (unsigned i = 0; i < count; i++) RLZ_TRY(rlz_rans_get_table(decoder, &tables[i]));
    return RLZ_OK;
}

static rlz_status decode_ranks(rlz_read_file *file, const rlz_quality_alphabet *alphabet, rlz_cursor in,
                               rlz_rans_table *tables) {
    rlz_rans_decoder opened = rlz_rans_open(in.next, rlz_cursor_left(&in));
    RLZ_TRY(read_tables(&opened, alphabet->size, tables));
    rlz_rans_decoder decoder = opened;
    uint8_t *qualities = file->qualities.data;
    for (uint32_t i = 0, rank = 0, count = file->base_count; i < count; i++) {
        rank = rlz_rans_get_byte(&decoder, &tables[rank]);
        if (rank >= alphabet->size) return RLZ_DAMAGE("a quality lies outside its alphabet");
        qualities[i] = alphabet->symbols[rank];
    }
    return rlz_rans_exhausted(&decoder) ? RLZ_OK : RLZ_DAMAGE("the qualities have bytes left over");
}

rlz_status rlz_decode_static(rlz_read_file *file, const rlz_quality_alphabet *alphabet, rlz_cursor in) {
    rlz_rans_table *tables = malloc(alphabet->size * sizeof *tables);
    rlz_status result = tables ? decode_ranks(file, alphabet, in, tables) : RLZ_NO_MEMORY;
    free(tables);
    return result;
}

/* A pack is `width` ranks as the digits of a number, the first lowest. Its table is that of the rank before it. */
typedef struct {
    unsigned size, width, pack_count;
    size_t stripe_size;
    uint8_t symbols[RLZ_QUALITY_SYMBOLS], last_ranks[256];
    uint8_t *packs;
    rlz_rans_table tables[RLZ_QUALITY_SYMBOLS];
} packing;

static rlz_status lay_out(packing *model, uint32_t base_count) {
    for (model->pack_count = 1; model->width < WIDEST_PACK && model->pack_count * model->size <= 256; model->width++)
        model->pack_count *= model->size;
    for (unsigned pack = 0; pack < model->pack_count; pack++)
        model->last_ranks[pack] = (uint8_t)(pack / (model->pack_count / model->size));
    model->stripe_size = (base_count + STRIPES * model->width - 1) / (STRIPES * model->width);
    return (model->packs = calloc(STRIPES, model->stripe_size)) ? RLZ_OK : RLZ_NO_MEMORY;
}

static void pack_qualities(packing *model, const uint8_t *qualities, size_t count) {
    uint8_t *restrict packs = model->packs;
    for (size_t digit = 0, scale = 1, width = model->width; digit < width; digit++, scale *= model->size) {
        uint8_t values[256];
        for (unsigned rank = 0; rank < model->size; rank++) values[model->symbols[rank]] = (uint8_t)(rank * scale);
        for (size_t i = digit, pack = 0; i < count; i += width) packs[pack++] += values[qualities[i]];
    }
}

static rlz_status encode_packs(packing *model, rlz_buffer *out) {
    rlz_rans_counts *counts = calloc(model->size, sizeof *counts);
    if (!counts) return RLZ_NO_MEMORY;
    const uint8_t *end = model->packs + STRIPES * model->stripe_size;
    for (const uint8_t *stripe = model->packs; stripe < end; stripe += model->stripe_size)
        for (size_t i = 0, last = 0; i < model->stripe_size; last = model->last_ranks[stripe[i++]])
            counts[last][stripe[i]]++;
    rlz_rans_encoder encoder = {0};
    for (unsigned rank = 0; rank < model->size; rank++)
        rlz_rans_put_table(&encoder, counts[rank], &model->tables[rank]);
    rlz_rans_finish_sized(&encoder, out);
    for (const uint8_t *stripe = model->packs; stripe < end; stripe += model->stripe_size) {
        for (size_t i = 0, last = 0; i < model->stripe_size; last = model->last_ranks[stripe[i++]])
            rlz_rans_put(&encoder, &model->tables[last], stripe[i]);
        rlz_rans_finish_sized(&encoder, out);
    }
    rlz_buffer_free(&encoder.steps);
    free(counts);
    return rlz_buffer_status(out);
}

rlz_status rlz_encode_packed(const rlz_read_file *file, const rlz_quality_counts counts, rlz_buffer *out) {
    packing *model = calloc(1, sizeof *model);
    if (!model) return RLZ_NO_MEMORY;
    for (uint8_t quality = '!'; quality <= '~'; quality++)
        if (counts[quality]) model->symbols[model->size++] = quality;
    rlz_buffer_put_byte(out, (uint8_t)model->size);
    rlz_buffer_put(out, model->symbols, model->size);
    rlz_status result = lay_out(model, file->base_count);
    if (result == RLZ_OK) {
        pack_qualities(model, file->qualities.data, file->base_count);
        result = encode_packs(model, out);
    }
    free(model->packs);
    free(model);
    return result;
}

static rlz_status read_symbols(packing *model, rlz_cursor *in) {
    model->size = rlz_cursor_byte(in);
    if (!model->size || model->size > RLZ_QUALITY_SYMBOLS)
        return RLZ_DAMAGE("the size of the quality alphabet is invalid");
    for (unsigned rank = 0; rank < model->size; rank++) {
        model->symbols[rank] = rlz_cursor_byte(in);
        if (model->symbols[rank] < '!' || model->symbols[rank] > '~')
            return RLZ_DAMAGE("a symbol of the quality alphabet is invalid or missing");
    }
    return RLZ_OK;
}

RLZ_MULTIVERSIONED static rlz_status decode_packs(packing *model, rlz_cursor in) {
    rlz_rans_decoder of_tables = rlz_rans_open_sized(&in), decoders[STRIPES];
    for (unsigned stripe = 0; stripe < STRIPES; stripe++) decoders[stripe] = rlz_rans_open_sized(&in);
    if (in.failed) return RLZ_DAMAGE("the qualities end early");
    RLZ_TRY(read_tables(&of_tables, model->size, model->tables));
    const rlz_rans_table *next_tables[256], *tables[STRIPES];
    for (unsigned pack = 0; pack < 256; pack++) next_tables[pack] = &model->tables[model->last_ranks[pack]];
    for (unsigned rank = 0; rank < model->size; rank++)
        if (model->tables[rank].starts[model->pack_count] != 1 << RLZ_RANS_PRECISION)
            return RLZ_DAMAGE("a quality lies outside its alphabet");

    for (unsigned stripe = 0; stripe < STRIPES; stripe++) tables[stripe] = model->tables;
    uint8_t *packs = model->packs;
    for (size_t i = 0, size = model->stripe_size; i < size; i++)
#pragma GCC unroll 4
        for (unsigned stripe = 0; stripe < STRIPES; stripe++) {
            unsigned pack = rlz_rans_get_byte(&decoders[stripe], tables[stripe]);
            packs[stripe * size + i] = (uint8_t)pack;
            tables[stripe] = next_tables[pack];
        }
    bool exhausted = rlz_rans_exhausted(&of_tables) && !rlz_cursor_left(&in);
    for (unsigned stripe = 0; stripe < STRIPES; stripe++) exhausted &= rlz_rans_exhausted(&decoders[stripe]);
    return exhausted ? RLZ_OK : RLZ_DAMAGE("the qualities have bytes left over");
}

static rlz_status unpack_qualities(const packing *model, rlz_read_file *file) {
    uint64_t words[256] = {0};
    for (unsigned pack = 0; pack < model->pack_count; pack++)
        for (unsigned digit = 0, rest = pack; digit < model->width; digit++, rest /= model->size)
            words[pack] |= (uint64_t)model->symbols[rest % model->size] << 8 * digit;
    size_t count = STRIPES * model->stripe_size, width = model->width;
    file->qualities.size = 0;
    uint8_t *qualities = rlz_buffer_reserve(&file->qualities, count * width + sizeof *words);
    if (!qualities) return RLZ_NO_MEMORY;
    const uint8_t *packs = model->packs;
    for (size_t i = 0; i < count; i++) rlz_store_word(qualities + i * width, words[packs[i]]);
    file->qualities.size = file->base_count;
    return RLZ_OK;
}

static rlz_status decode_with(packing *model, rlz_read_file *file, rlz_cursor in) {
    RLZ_TRY(read_symbols(model, &in));
    RLZ_TRY(lay_out(model, file->base_count));
    RLZ_TRY(decode_packs(model, in));
    return unpack_qualities(model, file);
}

rlz_status rlz_decode_packed(rlz_read_file *file, rlz_cursor in) {
    packing *model = calloc(1, sizeof *model);
    if (!model) return RLZ_NO_MEMORY;
    rlz_status result = decode_with(model, file, in);
    free(model->packs);
    free(model);
    return result;
}
