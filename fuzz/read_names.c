/* Tables, arrays and barcodes, which small blocks seldom choose: any text must come back from them, and any stream must
 * be refused or keep to the size of the text. */
#include "reads/arrays.h"
#include "reads/barcodes.h"
#include "reads/mates.h"
#include "reads/parse.h"
#include "support.h"

#define LEAST_BARCODED_READS 300

static rlz_read_batch parse(unsigned options, rlz_cursor first, rlz_cursor second) {
    rlz_read_batch batch = {.file_count = 1 + (options & 1), .interleaved = (options & 3) == 2};
    rlz_read_input inputs[2] = {{first.next, first.end, .complete = true}, {second.next, second.end, .complete = true}};
    MUST(rlz_parse_reads(&batch, (rlz_read_input *[]){&inputs[0], &inputs[1]}, 1 << 24, UINT32_MAX));
    return batch;
}

/* A batch as a decoder starts it, for the same text. */
static rlz_read_batch blank_like(const rlz_read_batch *batch) {
    rlz_read_batch blank = {.file_count = batch->file_count, .interleaved = batch->interleaved};
    for (unsigned i = 0; i < batch->file_count; i++) {
        blank.files[i].text_size = batch->files[i].text_size;
        MUST(rlz_column_allocate(&blank.files[i].entries, batch->files[i].entries.size));
    }
    return blank;
}

static void assert_same_names(const rlz_read_batch *batch, const rlz_read_batch *decoded) {
    for (unsigned i = 0; i < batch->file_count; i++)
        for (uint32_t row = 0; row < rlz_read_count(&batch->files[i]); row++) {
            const rlz_read_entry *own = rlz_entry_at(&batch->files[i], row),
                                 *other = rlz_entry_at(&decoded->files[i], row);
            rlz_text name = rlz_name_of(&batch->files[i], own);
            assert(rlz_span_equals(&decoded->files[i].names, other->name, name.data, name.size));
            assert(own->bases.size == other->bases.size && own->shape.size == other->shape.size);
        }
}

/* Changes a few bytes of a sound stream, which reaches far more of a decoder than bytes from nowhere. */
static rlz_cursor spoiled(rlz_cursor stream, rlz_cursor changes) {
    rlz_cursor copy = exact_copy(stream.next, rlz_cursor_left(&stream));
    while (rlz_cursor_left(&changes) && rlz_cursor_left(&copy)) {
        uint64_t place = rlz_cursor_varint(&changes) % rlz_cursor_left(&copy);
        ((uint8_t *)copy.next)[place] ^= rlz_cursor_byte(&changes);
    }
    return copy;
}

static void check_names(rlz_read_batch *batch, const rlz_read_file *lender, rlz_cursor changes) {
    rlz_read_batch rest = {0};
    rlz_buffer out = {0};
    MUST(rlz_encode_arrays(batch, &rest, &out));
    rlz_cursor arrays = take_buffer(&out);
    bool has_arrays = rlz_cursor_left(&arrays);
    MUST(rlz_encode_name_table(has_arrays ? &rest : batch, lender, &out));
    rlz_cursor table = take_buffer(&out);
    for (unsigned spoil = 0; spoil < 3 && rlz_cursor_left(&table); spoil++) {
        rlz_read_batch decoded = blank_like(batch);
        rlz_status result = rlz_decode_name_table(&decoded, lender, spoil == 1 ? spoiled(table, changes) : table);
        if (result == RLZ_OK && has_arrays)
            result = rlz_decode_arrays(&decoded, spoil == 2 ? spoiled(arrays, changes) : arrays);
        if (!spoil) {
            MUST(result);
            assert_same_names(batch, &decoded);
        }
        rlz_batch_free(&decoded);
    }
    for (unsigned i = 0; i < 2; i++) {
        rlz_buffer_free(&rest.files[i].entries);
        rlz_buffer_free(&rest.files[i].names);
    }
}

static void check_barcodes(rlz_read_file *file, rlz_cursor changes) {
    rlz_barcodes found = {0}, decoded = {0};
    rlz_buffer out = {0};
    MUST(rlz_encode_barcodes(file, &found, &out));
    rlz_cursor stream = take_buffer(&out), letters = exact_copy(file->letters.data, file->letters.size);
    if (found.length) {
        rlz_decode_barcodes(file, &decoded, spoiled(stream, changes));
        MUST(rlz_decode_barcodes(file, &decoded, stream));
        rlz_cut_barcodes(file, &found, true);
        MUST(rlz_column_allocate(&file->marks, file->base_count));
        MUST(rlz_restore_barcodes(file, &decoded, true));
        assert(file->base_count == rlz_cursor_left(&letters) &&
               !memcmp(file->letters.data, letters.next, file->base_count));
    }
    rlz_buffer_free(&found.codes);
    rlz_buffer_free(&decoded.codes);
}

static rlz_cursor repeated(rlz_cursor text, unsigned times) {
    rlz_buffer out = {0};
    while (times--) rlz_buffer_put(&out, text.next, rlz_cursor_left(&text));
    return take_buffer(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    rlz_cursor in = rlz_cursor_over(data, size);
    unsigned options = rlz_cursor_byte(&in);
    rlz_cursor changes = next_stream(&in), first = next_stream(&in), second = exact_copy(in.next, rlz_cursor_left(&in));
    rlz_read_batch batch = parse(options, first, second), lender = parse(0, second, second);
    rlz_first_pair(&batch, options & 4, 0);
    check_names(&batch, options & 8 ? lender.files : NULL, changes);
    uint32_t reads = rlz_read_count(batch.files);
    if (options & 16 && reads >= 10) {
        rlz_read_batch many = parse(0, repeated(first, LEAST_BARCODED_READS / reads + 1), second);
        check_barcodes(many.files, changes);
        rlz_batch_free(&many);
    }
    rlz_batch_free(&batch);
    rlz_batch_free(&lender);
    release_all();
    return 0;
}
