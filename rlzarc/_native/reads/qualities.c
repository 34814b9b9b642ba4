#include "reads/qualities.h"

#include <stdlib.h>

#include "core/rans.h"
#include "reads/quality_context.h"

#define WEIGHT_SCALE 4096

/* The static model has a table for each previous quality. */
typedef struct {
    rans_counts counts[QUALITY_SYMBOLS];
    rans_table tables[QUALITY_SYMBOLS];
} static_model;

static void put_alphabet(const read_file *file, quality_alphabet *alphabet, buffer *out) {
    uint32_t counts[4][256] = {{0}}; /* Several, so that a run of one quality does not wait on one count. */
    for (uint32_t i = 0; i < file->base_count; i++) counts[i % 4][file->qualities.data[i]]++;
    for (unsigned symbol = '!'; symbol <= '~'; symbol++) {
        uint64_t count = counts[0][symbol] + counts[1][symbol] + counts[2][symbol] + counts[3][symbol];
        if (!count) continue;
        alphabet->ranks[symbol] = (uint8_t)alphabet->size;
        alphabet->symbols[alphabet->size] = (uint8_t)symbol;
        alphabet->weights[alphabet->size++] = (uint32_t)MAX(count * WEIGHT_SCALE / file->base_count, 1);
    }
    buffer_put_byte(out, (uint8_t)alphabet->size);
    for (unsigned rank = 0; rank < alphabet->size; rank++) {
        buffer_put_byte(out, alphabet->symbols[rank]);
        buffer_put_varint(out, alphabet->weights[rank]);
    }
}

static status get_alphabet(cursor *in, quality_alphabet *alphabet) {
    alphabet->size = cursor_byte(in);
    if (!alphabet->size || alphabet->size > QUALITY_SYMBOLS) return STATUS_BAD_TABLE;
    for (unsigned rank = 0, least = '!'; rank < alphabet->size; rank++) {
        uint8_t symbol = cursor_byte(in);
        uint64_t weight = cursor_varint(in);
        if (symbol < least || symbol > '~' || !weight || weight > WEIGHT_SCALE) return STATUS_BAD_TABLE;
        alphabet->symbols[rank] = symbol;
        alphabet->weights[rank] = (uint32_t)weight;
        least = symbol + 1u;
    }
    return STATUS_OK;
}

static status encode_static(const read_file *file, const quality_alphabet *alphabet, buffer *out) {
    static_model *model = calloc(1, sizeof *model);
    if (!model) return STATUS_NO_MEMORY;
    const uint8_t *qualities = file->qualities.data, *ranks = alphabet->ranks;
    for (uint32_t i = 0, last = 0; i < file->base_count; last = ranks[qualities[i++]])
        model->counts[last][ranks[qualities[i]]]++;
    rans_encoder encoder = {0};
    for (unsigned rank = 0; rank < alphabet->size; rank++)
        rans_put_table(&encoder, model->counts[rank], &model->tables[rank]);
    for (uint32_t i = 0, last = 0; i < file->base_count; last = ranks[qualities[i++]])
        rans_put(&encoder, &model->tables[last], ranks[qualities[i]]);
    rans_finish(&encoder, out);
    buffer_free(&encoder.steps);
    free(model);
    return buffer_status(out);
}

static status decode_static(read_file *file, const quality_alphabet *alphabet, cursor in, rans_table *tables) {
    rans_decoder decoder = rans_open(in.next, cursor_left(&in));
    for (unsigned rank = 0; rank < alphabet->size; rank++) TRY(rans_get_table(&decoder, &tables[rank]));
    uint8_t *qualities = file->qualities.data;
    for (uint32_t i = 0, rank = 0, count = file->base_count; i < count; i++) {
        rank = rans_get_byte(&decoder, &tables[rank]);
        if (rank >= alphabet->size) return STATUS_BAD_SYMBOL;
        qualities[i] = alphabet->symbols[rank];
    }
    return rans_exhausted(&decoder) ? STATUS_OK : STATUS_BAD_COUNT;
}

status encode_qualities(read_file *file, bool interleaved, quality_model model, buffer *out) {
    if (model >= QUALITY_MODELS || file->marks.size != file->base_count) return STATUS_BAD_ARGUMENT;
    if (file->fasta || !file->base_count) return STATUS_OK;
    quality_alphabet alphabet = {0};
    buffer_put_byte(out, (uint8_t)model);
    put_alphabet(file, &alphabet, out);
    if (model == QUALITIES_STATIC) return encode_static(file, &alphabet, out);
    return code_in_context(file, interleaved, model, &alphabet, coder_writing(out));
}

status decode_qualities(read_file *file, bool interleaved, cursor payload) {
    if (file->marks.size != file->base_count) return STATUS_BAD_ARGUMENT;
    if (file->fasta || !file->base_count) return cursor_left(&payload) ? STATUS_BAD_COUNT : STATUS_OK;
    quality_alphabet alphabet = {0};
    unsigned model = cursor_byte(&payload);
    if (model >= QUALITY_MODELS) return STATUS_BAD_SYMBOL;
    TRY(get_alphabet(&payload, &alphabet));
    TRY(column_allocate(&file->qualities, file->base_count));
    if (model != QUALITIES_STATIC)
        return code_in_context(file, interleaved, (quality_model)model, &alphabet, coder_reading(payload));
    rans_table *tables = malloc(alphabet.size * sizeof *tables);
    status result = tables ? decode_static(file, &alphabet, payload, tables) : STATUS_NO_MEMORY;
    free(tables);
    return result;
}
