#include "reads/qualities.h"

#include "reads/quality_context.h"
#include "reads/quality_lanes.h"
#include "reads/quality_static.h"

#define WEIGHT_SCALE 4096
#define LONG_READ 1000
#define MOST_BINS 9

static void count_qualities(const rlz_read_file *file, rlz_quality_counts totals) {
    uint32_t counts[8][256] = {{0}}; /* Several, so that a run of one quality does not wait on one count. */
    const uint8_t *qualities = file->qualities.data;
    size_t done = 0;
    for (; done + 8 <= file->base_count; done += 8)
        for (unsigned i = 0; i < 8; i++) counts[i][qualities[done + i]]++;
    for (; done < file->base_count; done++) counts[0][qualities[done]]++;
    for (unsigned i = 0; i < 8; i++)
        for (unsigned quality = 0; quality < 256; quality++) totals[quality] += counts[i][quality];
}

static rlz_quality_model choose_model(const rlz_read_file *file, const rlz_quality_counts counts,
                                      rlz_quality_effort effort) {
    unsigned size = 0;
    for (unsigned quality = 0; quality < 256; quality++) size += counts[quality] > 0;
    if (effort == RLZ_EFFORT_LEAST) return RLZ_QUALITIES_PACKED;
    if (file->base_count > (uint64_t)LONG_READ * rlz_read_count(file)) return RLZ_QUALITIES_LANES_LONG;
    if (effort == RLZ_EFFORT_BEST) return RLZ_QUALITIES_LANES_ALL;
    /* Binning hides most of what the fifth context, of six bases, would find. */
    return effort == RLZ_EFFORT_FAST || size <= MOST_BINS ? RLZ_QUALITIES_LANES_FOUR : RLZ_QUALITIES_LANES_FIVE;
}

rlz_status rlz_encode_qualities(rlz_read_file *file, bool interleaved, rlz_quality_effort effort, rlz_buffer *out) {
    if (effort >= RLZ_EFFORTS || file->marks.size != file->base_count) return RLZ_BAD_ARGUMENT;
    if (file->fasta || !file->base_count) return RLZ_OK;
    rlz_quality_counts counts = {0};
    count_qualities(file, counts);
    rlz_quality_model model = choose_model(file, counts, effort);
    rlz_buffer_put_byte(out, (uint8_t)model);
    if (model == RLZ_QUALITIES_PACKED) return rlz_encode_packed(file, counts, out);
    return rlz_encode_in_lanes(file, interleaved, model, counts, out);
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

rlz_status rlz_decode_qualities(rlz_read_file *file, bool interleaved, rlz_cursor payload) {
    if (file->marks.size != file->base_count) return RLZ_BAD_ARGUMENT;
    if (file->fasta || !file->base_count)
        return rlz_cursor_left(&payload) ? RLZ_DAMAGE("there are qualities for reads that have none") : RLZ_OK;
    rlz_quality_model model = rlz_cursor_byte(&payload);
    if (model >= RLZ_QUALITY_MODELS) return RLZ_DAMAGE("the quality model is unknown");
    if (model > RLZ_QUALITIES_PACKED) return rlz_decode_in_lanes(file, interleaved, model, payload);
    if (model == RLZ_QUALITIES_PACKED) return rlz_decode_packed(file, payload);
    rlz_quality_alphabet alphabet = {0};
    RLZ_TRY(get_alphabet(&payload, &alphabet));
    RLZ_TRY(rlz_column_allocate(&file->qualities, file->base_count));
    if (model == RLZ_QUALITIES_STATIC) return rlz_decode_static(file, &alphabet, payload);
    return rlz_decode_in_context(file, interleaved, model, &alphabet, payload);
}
