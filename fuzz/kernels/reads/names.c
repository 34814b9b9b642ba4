/* The names of a block of reads as a stream, as a table and with arrays, and the text that they are parsed from. */
#include "reads/names.h"
#include "reads/arrays.h"
#include "reads/mates.h"
#include "reads/parse.h"
#include "reads/render.h"
#include "support/batches.h"

enum { FIRST_FASTA = 4, WITH_LENDER = 16 };

static uint32_t most_text(void) { return one_in(32) ? 1 << 16 : 1 << 12; }

static rlz_read_batch parse(unsigned options, const rlz_cursor *texts) {
    rlz_read_batch batch = empty_batch(options);
    rlz_read_input inputs[2] = {0};
    for (unsigned mate = 0; mate < batch.file_count; mate++) {
        batch.files[mate].fasta = options & FIRST_FASTA << mate;
        inputs[mate] = (rlz_read_input){texts[mate].next, texts[mate].end, .complete = true};
        inputs[mate].carriage_returns = !memchr(texts[mate].next, '\n', RLZ_MIN(rlz_cursor_left(&texts[mate]), 99));
    }
    MUST(rlz_parse_reads(&batch, (rlz_read_input *[]){&inputs[0], &inputs[1]}, 1 << 24, UINT32_MAX));
    return batch;
}

/* Returns the exact text, after the other styles. A file that has no letters and qualities gets zeros. */
static rlz_cursor render(rlz_read_file *file) {
    rlz_buffer text = {0};
    if (!file->letters.data) MUST(rlz_column_allocate(&file->letters, file->base_count));
    if (!file->qualities.data) MUST(rlz_column_allocate(&file->qualities, file->base_count));
    MUST(rlz_render_reads(file, 1, 1, 3, RLZ_RENDER_RECORDS, &text));
    MUST(rlz_render_reads(file, 1, 0, 1, RLZ_RENDER_FASTA, &text));
    text.size = 0;
    MUST(rlz_render_reads(file, 1, 0, UINT32_MAX, RLZ_RENDER_EXACT, &text));
    assert(text.size == file->text_size);
    return take_buffer(&text);
}

/* Any payload is refused, or gives text of the declared size. */
static void decode_anything(rlz_cursor in) {
    uint8_t options = rlz_cursor_byte(&in);
    rlz_read_batch batch = empty_batch(options & TWO_FILES), lender = parse(0, (rlz_cursor[]){next_stream(&in)});
    uint32_t read_counts[2] = {0};
    for (unsigned mate = 0; mate < batch.file_count; mate++) {
        batch.files[mate].text_size = rlz_cursor_varint(&in) % most_text();
        read_counts[mate] = rlz_cursor_varint(&in) % (most_text() / 64);
    }
    if (rlz_decode_names(&batch, read_counts, options & WITH_LENDER ? lender.files : NULL, last_stream(&in)) ==
        RLZ_OK) {
        for (unsigned mate = 0; mate < batch.file_count; mate++) render(&batch.files[mate]);
        rlz_first_pair(&batch, false, 0);
    }
    rlz_batch_free(&batch);
    rlz_batch_free(&lender);
}

/* Any shapes, in a file that has just the size that they give. One more read at the end shows what that is. */
static void render_shapes(rlz_cursor in) {
    rlz_read_batch batch = empty_batch(0);
    rlz_read_file *file = batch.files;
    file->fasta = rlz_cursor_byte(&in) & 1;
    file->text_size = most_text();
    rlz_buffer_put(&file->names, "name", 4);
    for (bool is_last = false; !is_last;) {
        is_last = !rlz_cursor_left(&in);
        add_read(file, rlz_cursor_byte(&in));
        rlz_cursor shape =
            is_last ? rlz_cursor_over((const uint8_t *)"\1\0\1\1\0\1", 6 >> file->fasta) : next_stream(&in);
        rlz_read_entry *entry = rlz_entry_at(file, rlz_read_count(file) - 1);
        entry->name = (rlz_span){0, 4};
        entry->shape = (rlz_span){(uint32_t)file->layout.size, (uint32_t)rlz_cursor_left(&shape)};
        rlz_buffer_put(&file->layout, shape.next, entry->shape.size);
    }
    rlz_buffer places = {0};
    rlz_measure_text(file, &places);
    if (places.size) {
        size_t count = places.size / sizeof(rlz_record_place) - 1;
        file->entries.size = count * sizeof(rlz_read_entry);
        file->text_size = ((const rlz_record_place *)places.data)[count].start;
        MUST(rlz_measure_text(file, NULL));
        rlz_has_own_endings(file);
        render(file);
    }
    rlz_buffer_free(&places);
    rlz_batch_free(&batch);
}

typedef rlz_cursor encoder(rlz_read_batch *batch, const rlz_read_file *lender);

static rlz_cursor encode_as_chosen(rlz_read_batch *batch, const rlz_read_file *lender) {
    rlz_buffer out = {0};
    MUST(rlz_encode_names(batch, lender, &out));
    return take_buffer(&out);
}

/* Small blocks seldom choose a table. Empty if the names cannot have one. */
static rlz_cursor encode_as_table(rlz_read_batch *batch, const rlz_read_file *lender) {
    rlz_read_batch rest = {0};
    rlz_buffer arrays = {0}, out = {0};
    MUST(rlz_encode_arrays(batch, &rest, &arrays));
    unsigned flags = batch->files[0].fasta + 2 * batch->files[1].fasta + 4 * batch->interleaved;
    rlz_buffer_put_byte(&out, flags | RLZ_FLAG_TABLE | RLZ_FLAG_OWN_ENDINGS | (arrays.size ? RLZ_FLAG_ARRAYS : 0));
    if (arrays.size) rlz_buffer_put_varint(&out, arrays.size);
    rlz_buffer_put(&out, arrays.data, arrays.size);
    size_t before = out.size;
    MUST(rlz_encode_name_table(arrays.size ? &rest : batch, lender, &out));
    if (out.size == before) out.size = 0;
    for (unsigned mate = 0; mate < 2; mate++) {
        rlz_buffer_free(&rest.files[mate].entries);
        rlz_buffer_free(&rest.files[mate].names);
    }
    rlz_buffer_free(&arrays);
    return take_buffer(&out);
}

/* Any text comes back. The second text is the mate's, or the lender's. */
static void round_trip(rlz_cursor in, encoder *encode) {
    uint8_t options = rlz_cursor_byte(&in);
    rlz_cursor changes = next_stream(&in), first = next_stream(&in), texts[] = {first, last_stream(&in)};
    rlz_read_batch batch = parse(options, texts), decoded = {.file_count = batch.file_count};
    rlz_read_batch lender = options & WITH_LENDER ? parse(0, texts + 1) : empty_batch(0);
    const rlz_read_file *lent = options & WITH_LENDER ? lender.files : NULL;
    rlz_first_pair(&batch, true, 0);
    rlz_cursor payload = encode(&batch, lent);
    uint32_t read_counts[] = {rlz_read_count(&batch.files[0]), rlz_read_count(&batch.files[1])};
    for (unsigned mate = 0; mate < 2; mate++) decoded.files[mate].text_size = batch.files[mate].text_size;
    rlz_status result = rlz_decode_names(&decoded, read_counts, lent, spoiled(payload, changes));
    for (unsigned mate = 0; rlz_cursor_left(&payload) && !rlz_cursor_left(&changes) && mate < batch.file_count;
         mate++) {
        rlz_read_file *file = &decoded.files[mate];
        MUST(result);
        rlz_buffer_put(&file->letters, batch.files[mate].letters.data, batch.files[mate].letters.size);
        rlz_buffer_put(&file->qualities, batch.files[mate].qualities.data, batch.files[mate].qualities.size);
        assert(holds(render(file), texts[mate].next, rlz_cursor_left(&texts[mate])));
    }
    rlz_batch_free(&batch);
    rlz_batch_free(&decoded);
    rlz_batch_free(&lender);
}

/* The stream's model is five megabytes to clear in each direction, so only some inputs try it. */
static void code_names(rlz_cursor in) { round_trip(in, one_in(8) ? encode_as_chosen : encode_as_table); }

CHECKS(decode_anything, render_shapes, code_names)
