#include "reads/qualities.h"

#include <stdlib.h>

#include "core/rans.h"
#include "reads/quality_context.h"

#define WEIGHT_SCALE 4096

/* The static model has a table for each previous quality. */
typedef struct {
    rlz_rans_counts counts[RLZ_QUALITY_SYMBOLS];
    rlz_rans_table tables[RLZ_QUALITY_SYMBOLS];
} static_model;

static void put_alphabet(const rlz_read_file *file, rlz_quality_alphabet *alphabet, rlz_buffer *out) {
    uint32_t counts[4][256] = {{0}}; /* Several, so that a run of one quality does not wait on one count. */
    for (uint32_t i = 0; i < file->base_count; i++) counts[i % 4][file->qualities.data[i]]++;
    for (unsigned symbol = '!'; symbol <= '~'; symbol++) {
        uint64_t count = counts[0][symbol] + counts[1][symbol] + counts[2][symbol] + counts[3][symbol];
        if (!count) continue;
        alphabet->ranks[symbol] = (uint8_t)alphabet->size;
        alphabet->symbols[alphabet->size] = (uint8_t)symbol;
        alphabet->weights[alphabet->size++] = (uint32_t)RLZ_MAX(count * WEIGHT_SCALE / file->base_count, 1);
    }
    rlz_buffer_put_byte(out, (uint8_t)alphabet->size);
    for (unsigned rank = 0; rank < alphabet->size; rank++) {
        rlz_buffer_put_byte(out, alphabet->symbols[rank]);
        rlz_buffer_put_varint(out, alphabet->weights[rank]);
    }
}

static rlz_status get_alphabet(rlz_cursor *in, rlz_quality_alphabet *alphabet) {
    alphabet->size = rlz_cursor_byte(in);
    if (!alphabet->size || alphabet->size > RLZ_QUALITY_SYMBOLS)
        return RLZ_DAMAGE("the size of the quality alphabet is invalid");
    for (unsigned rank = 0, least = '!'; rank < alphabet->size; rank++) {
        uint8_t symbol = rlz_cursor_byte(in);
        uint64_t weight = rlz_cursor_varint(in);
        if (symbol < least || symbol > '~' || !weight || weight > WEIGHT_SCALE)
            return RLZ_DAMAGE("a symbol or a weight of the quality alphabet is invalid");
        alphabet->symbols[rank] = symbol;
        alphabet->weights[rank] = (uint32_t)weight;
        least = symbol + 1u;
    }
    return RLZ_OK;
}

static rlz_status encode_static(const rlz_read_file *file, const rlz_quality_alphabet *alphabet, rlz_buffer *out) {
    static_model *model = calloc(1, sizeof *model);
    if (!model) return RLZ_NO_MEMORY;
    const uint8_t *qualities = file->qualities.data, *ranks = alphabet->ranks;
    for (uint32_t i = 0, last = 0; i < file->base_count; last = ranks[qualities[i++]])
        model->counts[last][ranks[qualities[i]]]++;
    rlz_rans_encoder encoder = {0};
    for (unsigned rank = 0; rank < alphabet->size; rank++)
        rlz_rans_put_table(&encoder, model->counts[rank], &model->tables[rank]);
    for (uint32_t i = 0, last = 0; i < file->base_count; last = ranks[qualities[i++]])
        rlz_rans_put(&encoder, &model->tables[last], ranks[qualities[i]]);
    rlz_rans_finish(&encoder, out);
    rlz_buffer_free(&encoder.steps);
    free(model);
    return rlz_buffer_status(out);
}

static rlz_status decode_static(rlz_read_file *file, const rlz_quality_alphabet *alphabet, rlz_cursor in,
                                rlz_rans_table *tables) {
    rlz_rans_decoder decoder = rlz_rans_open(in.next, rlz_cursor_left(&in));
    for (unsigned rank = 0; rank < alphabet->size; rank++) RLZ_TRY(rlz_rans_get_table(&decoder, &tables[rank]));
    uint8_t *qualities = file->qualities.data;
    for (uint32_t i = 0, rank = 0, count = file->base_count; i < count; i++) {
        rank = rlz_rans_get_byte(&decoder, &tables[rank]);
        if (rank >= alphabet->size) return RLZ_DAMAGE("a quality lies outside its alphabet");
        qualities[i] = alphabet->symbols[rank];
    }
    return rlz_rans_exhausted(&decoder) ? RLZ_OK : RLZ_DAMAGE("the qualities have bytes left over");
}

rlz_status rlz_encode_qualities(rlz_read_file *file, bool interleaved, rlz_quality_model model, rlz_buffer *out) {
    if (model >= RLZ_QUALITY_MODELS || file->marks.size != file->base_count) return RLZ_BAD_ARGUMENT;
    if (file->fasta || !file->base_count) return RLZ_OK;
    rlz_quality_alphabet alphabet = {0};
    rlz_buffer_put_byte(out, (uint8_t)model);
    put_alphabet(file, &alphabet, out);
    if (model == RLZ_QUALITIES_STATIC) return encode_static(file, &alphabet, out);
    return rlz_code_in_context(file, interleaved, model, &alphabet, rlz_coder_writing(out));
}

rlz_status rlz_decode_qualities(rlz_read_file *file, bool interleaved, rlz_cursor payload) {
    if (file->marks.size != file->base_count) return RLZ_BAD_ARGUMENT;
    if (file->fasta || !file->base_count)
        return rlz_cursor_left(&payload) ? RLZ_DAMAGE("there are qualities for reads that have none") : RLZ_OK;
    rlz_quality_alphabet alphabet = {0};
    unsigned model = rlz_cursor_byte(&payload);
    if (model >= RLZ_QUALITY_MODELS) return RLZ_DAMAGE("the quality model is unknown");
    RLZ_TRY(get_alphabet(&payload, &alphabet));
    RLZ_TRY(rlz_column_allocate(&file->qualities, file->base_count));
    if (model != RLZ_QUALITIES_STATIC)
        return rlz_code_in_context(file, interleaved, (rlz_quality_model)model, &alphabet, rlz_coder_reading(payload));
    rlz_rans_table *tables = malloc(alphabet.size * sizeof *tables);
    rlz_status result = tables ? decode_static(file, &alphabet, payload, tables) : RLZ_NO_MEMORY;
    free(tables);
    return result;
}
