#include "reads/scatter.h"

#define LEAST_SAMPLE 1024 /* Fewer anchors do not repay a table. */
#define LARGEST_SAMPLE 8192

/* An anchor is stored zigzagged, and the top eight bits of that are a symbol. */
static unsigned low_bits_for(uint64_t extent) { return rlz_top_bit(2 * extent | 128) - 7; }

bool rlz_reads_are_scattered(const rlz_read_batch *batch, const rlz_alignment *placed, uint64_t extent) {
    if ((uint64_t)batch->files[0].base_count + batch->files[1].base_count > 2 * extent) return false;
    /* Each symbol's range is cut into 256 bins. Anchors must share bins about as seldom as even ones would. */
    bool taken[256][256] = {{false}};
    uint32_t taken_counts[256] = {0}, count = 0, repeats = 0, expected = 0;
    unsigned low_bits = low_bits_for(extent);
    for (uint32_t fragment = 0; fragment < rlz_fragment_count(batch) && count < LARGEST_SAMPLE; fragment++) {
        rlz_span segments = rlz_segments_of(placed, fragment, 0);
        if (!segments.size) continue;
        uint64_t number = rlz_zigzag(rlz_segment_at(placed, segments.start)->anchor);
        uint8_t symbol = (uint8_t)(number >> low_bits), bin = (uint8_t)(number << 8 >> low_bits);
        count++;
        expected += taken_counts[symbol];
        repeats += taken[symbol][bin];
        taken_counts[symbol] += !taken[symbol][bin];
        taken[symbol][bin] = true;
    }
    expected /= 256;
    return count >= LEAST_SAMPLE && repeats <= count / 4 && repeats <= expected + expected / 8 + count / 32;
}

void rlz_put_scattered(const rlz_buffer *anchors, uint64_t extent, rlz_buffer *out) {
    const rlz_site *sites = (const rlz_site *)anchors->data;
    size_t count = anchors->size / sizeof *sites;
    unsigned low_bits = low_bits_for(extent);
    rlz_rans_counts counts = {0};
    for (size_t i = 0; i < count; i++) counts[rlz_zigzag(sites[i]) >> low_bits]++;
    rlz_rans_encoder encoder = {0};
    rlz_rans_table table;
    rlz_rans_put_table(&encoder, counts, &table);
    for (size_t i = 0; i < count; i++) {
        rlz_rans_put(&encoder, &table, (unsigned)(rlz_zigzag(sites[i]) >> low_bits));
        rlz_rans_put_bits(&encoder, rlz_zigzag(sites[i]), low_bits);
    }
    rlz_rans_finish_sized(&encoder, out);
    out->failed |= anchors->failed;
    rlz_buffer_free(&encoder.steps);
}

static void look_ahead(rlz_scatter_reader *reader) {
    reader->after_next = reader->decoder;
    uint64_t number = (uint64_t)rlz_rans_get_byte(&reader->after_next, &reader->table) << reader->low_bits;
    number |= rlz_rans_get_bits(&reader->after_next, reader->low_bits);
    reader->next = rlz_unzigzag(number);
}

rlz_status rlz_open_scattered(rlz_scatter_reader *reader, uint64_t extent, rlz_cursor *in) {
    reader->decoder = rlz_rans_open_sized(in);
    if (in->failed) return RLZ_DAMAGE("the anchors end early");
    reader->low_bits = low_bits_for(extent);
    RLZ_TRY(rlz_rans_get_table(&reader->decoder, &reader->table));
    look_ahead(reader);
    return RLZ_OK;
}

rlz_site rlz_take_scattered(rlz_scatter_reader *reader) {
    rlz_site anchor = reader->next;
    reader->decoder = reader->after_next;
    look_ahead(reader);
    return anchor;
}
