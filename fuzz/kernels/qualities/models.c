/* Every model of qualities. The two kernels of the lane models must agree on all that they are given. */
#include "reads/qualities.h"

#include "reads/quality_lanes.h"
#include "reads/quality_static.h"
#include "support/batches.h"

#define ENCODED_MODELS (RLZ_QUALITY_MODELS - RLZ_QUALITIES_PACKED)

/* A model's tables grow with its alphabet, to twenty megabytes. */
static unsigned most_symbols(void) { return one_in(128) ? 255 : one_in(16) ? 20 : 8; }

/* One file, whose letters and marks repeat a pattern. */
static rlz_read_batch take_reads(rlz_cursor *in) {
    uint8_t options = rlz_cursor_byte(in);
    rlz_read_batch batch = batch_of_lengths(options & INTERLEAVED, next_stream(in), one_in(32) ? 4096 : 256);
    rlz_read_file *file = batch.files;
    rlz_cursor pattern = next_stream(in), left = pattern;
    MUST(rlz_column_allocate(&file->letters, file->base_count));
    MUST(rlz_column_allocate(&file->marks, file->base_count));
    for (uint32_t i = 0; i < file->base_count; i++) {
        if (!rlz_cursor_left(&left)) left = pattern;
        uint8_t byte = rlz_cursor_byte(&left);
        file->letters.data[i] = (uint8_t) "ACGT"[byte % 4];
        file->marks.data[i] = byte / 4 % RLZ_MARKS;
    }
    return batch;
}

static rlz_status decode_with(bool portable, rlz_read_batch *batch, rlz_cursor payload) {
    rlz_lanes_stay_portable = portable;
    rlz_buffer_free(&batch->files->qualities);
    return rlz_decode_qualities(batch->files, batch->interleaved, payload);
}

/* A lane model may refuse a stream only at its end, so what it has decoded by then is compared too. */
static void decode_on_both(rlz_read_batch *batch, rlz_cursor payload) {
    rlz_buffer *qualities = &batch->files->qualities;
    rlz_status result = decode_with(false, batch, payload);
    for (size_t i = 0; result == RLZ_OK && i < batch->files->base_count; i++)
        assert(qualities->data[i] >= '!' && qualities->data[i] <= '~');
    if (rlz_cursor_byte(&(rlz_cursor){payload.next, payload.end}) <= RLZ_QUALITIES_PACKED) return;
    bool has_ended = result == RLZ_OK || strstr(result, "wrong state");
    rlz_cursor first = take_buffer(qualities);
    rlz_status other = decode_with(true, batch, payload);
    assert(result && other ? !strcmp(result, other) : result == other);
    assert(!has_ended || holds(first, qualities->data, qualities->size));
}

static void decode_anything(rlz_cursor in) {
    rlz_read_batch batch = take_reads(&in);
    rlz_cursor payload = last_stream(&in);
    if (rlz_cursor_left(&payload) > 1) ((uint8_t *)payload.next)[1] = RLZ_MIN(payload.next[1], most_symbols());
    decode_on_both(&batch, payload);
    rlz_batch_free(&batch);
}

/* What one kernel writes, the other must read. Small files would get few of the models, so the input can name one. */
static void round_trip(rlz_cursor in) {
    uint8_t choice = rlz_cursor_byte(&in), portable = choice % 2, way = choice / 2 % (ENCODED_MODELS + RLZ_EFFORTS);
    rlz_read_batch batch = take_reads(&in);
    rlz_read_file *file = batch.files;
    rlz_cursor changes = next_stream(&in), left = in;
    rlz_quality_counts counts = {0};
    MUST(rlz_column_allocate(&file->qualities, file->base_count));
    for (uint32_t i = 0, size = RLZ_MIN(most_symbols(), RLZ_QUALITY_SYMBOLS); i < file->base_count; i++) {
        if (!rlz_cursor_left(&left)) left = in;
        counts[file->qualities.data[i] = '!' + rlz_cursor_byte(&left) % size]++;
    }
    rlz_buffer out = {0};
    rlz_lanes_stay_portable = portable;
    if (way < RLZ_EFFORTS) {
        MUST(rlz_encode_qualities(file, batch.interleaved, way, &out));
    } else if (file->base_count) {
        rlz_quality_model model = RLZ_QUALITIES_PACKED + way - RLZ_EFFORTS;
        rlz_buffer_put_byte(&out, model);
        MUST(model == RLZ_QUALITIES_PACKED ? rlz_encode_packed(file, counts, &out)
                                           : rlz_encode_in_lanes(file, batch.interleaved, model, counts, &out));
    }
    rlz_cursor original = take_buffer(&file->qualities);
    rlz_status result = decode_with(!portable, &batch, spoiled(take_buffer(&out), changes));
    assert(rlz_cursor_left(&changes) ||
           (result == RLZ_OK && holds(original, file->qualities.data, file->qualities.size)));
    rlz_batch_free(&batch);
}

CHECKS(decode_anything, round_trip)
