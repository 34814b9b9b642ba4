#include "reads/names.h"

#include "reads/arrays.h"
#include "reads/name_stream.h"
#include "reads/render.h"

enum { FLAG_FIRST_FASTA = 1, FLAG_SECOND_FASTA = 2, FLAG_INTERLEAVED = 4, FLAG_LIMIT = 2 * RLZ_FLAG_OWN_ENDINGS };

/* The adaptive stream is first tried on one fragment in so many, if that makes at least `LEAST_SAMPLE`. */
#define SAMPLED_SHARE 16
#define LEAST_SAMPLE 256

/* A table decodes many times faster, which is worth this part of its size. */
#define TABLE_ALLOWANCE 64

/* Whether the adaptive stream is hopeless. A sample overstates it, as it has had less time to learn. */
static rlz_status table_beats_sample(const rlz_read_batch *batch, size_t table_size, rlz_buffer *scratch, bool *beats) {
    rlz_read_batch sample = {0};
    rlz_name_columns_of(batch, &sample);
    for (unsigned i = 0; i < batch->file_count; i++)
        sample.files[i].entries.size = rlz_read_count(&batch->files[i]) / SAMPLED_SHARE * sizeof(rlz_read_entry);
    if (rlz_fragment_count(&sample) < LEAST_SAMPLE) return RLZ_OK;
    RLZ_TRY(rlz_code_name_stream(&sample, rlz_coder_writing(scratch)));
    *beats = table_size <= scratch->size * SAMPLED_SHARE;
    scratch->size = 0;
    return RLZ_OK;
}

/* Fills `table` or `stream`, and leaves the other empty. */
static rlz_status encode_either(rlz_read_batch *batch, const rlz_read_file *lender, rlz_buffer *table,
                                rlz_buffer *stream) {
    bool settled = false;
    RLZ_TRY(rlz_encode_name_table(batch, lender, table));
    if (table->size) RLZ_TRY(table_beats_sample(batch, table->size, stream, &settled));
    if (settled) return RLZ_OK;
    RLZ_TRY(rlz_code_name_stream(batch, rlz_coder_writing(stream)));
    bool is_table = table->size && table->size - table->size / TABLE_ALLOWANCE <= stream->size;
    (is_table ? stream : table)->size = 0;
    return RLZ_OK;
}

rlz_status rlz_encode_names(rlz_read_batch *batch, const rlz_read_file *lender, rlz_buffer *out) {
    rlz_read_batch rest = {0};
    rlz_buffer arrays = {0}, table = {0}, stream = {0};
    rlz_status result = rlz_encode_arrays(batch, &rest, &arrays);
    if (result == RLZ_OK) result = encode_either(arrays.size ? &rest : batch, lender, &table, &stream);

    unsigned flags = FLAG_FIRST_FASTA * batch->files[0].fasta + FLAG_SECOND_FASTA * batch->files[1].fasta;
    flags += FLAG_INTERLEAVED * batch->interleaved + RLZ_FLAG_TABLE * !!table.size + RLZ_FLAG_ARRAYS * !!arrays.size;
    flags += RLZ_FLAG_OWN_ENDINGS * (rlz_has_own_endings(&batch->files[0]) || rlz_has_own_endings(&batch->files[1]));
    rlz_buffer_put_byte(out, (uint8_t)flags);
    if (arrays.size) rlz_buffer_put_varint(out, arrays.size);
    rlz_buffer *parts[] = {&arrays, &table, &stream};
    for (unsigned i = 0; i < sizeof parts / sizeof *parts; i++) {
        rlz_buffer_put(out, parts[i]->data, parts[i]->size);
        rlz_buffer_free(parts[i]);
    }
    for (unsigned i = 0; i < 2; i++) {
        rlz_buffer_free(&rest.files[i].entries);
        rlz_buffer_free(&rest.files[i].names);
    }
    return result == RLZ_OK ? rlz_buffer_status(out) : result;
}

rlz_status rlz_decode_names(rlz_read_batch *batch, const uint32_t read_counts[2], const rlz_read_file *lender,
                            rlz_cursor payload) {
    unsigned flags = rlz_cursor_byte(&payload);
    if (payload.failed) return RLZ_DAMAGE("the flags are missing");
    unsigned forbidden = batch->file_count == 2 ? FLAG_INTERLEAVED : FLAG_SECOND_FASTA;
    if (flags >= FLAG_LIMIT || flags & forbidden) return RLZ_DAMAGE("the flags are invalid");
    batch->interleaved = flags & FLAG_INTERLEAVED;
    for (unsigned i = 0; i < batch->file_count; i++) {
        rlz_read_file *file = &batch->files[i];
        file->fasta = flags & FLAG_FIRST_FASTA << i;
        if (file->text_size > RLZ_MAXIMUM_BLOCK_TEXT ||
            read_counts[i] > RLZ_MIN(RLZ_MAXIMUM_BLOCK_READS, file->text_size))
            return RLZ_DAMAGE("the count of reads or of text bytes is past its limit");
        RLZ_TRY(rlz_column_allocate(&file->entries, read_counts[i] * sizeof(rlz_read_entry)));
    }
    uint64_t arrays_size = flags & RLZ_FLAG_ARRAYS ? rlz_cursor_varint(&payload) : 0;
    const uint8_t *arrays = rlz_cursor_take(&payload, arrays_size);
    if (payload.failed) return RLZ_DAMAGE("the arrays end early");
    RLZ_TRY(flags & RLZ_FLAG_TABLE ? rlz_decode_name_table(batch, lender, payload)
                                   : rlz_code_name_stream(batch, rlz_coder_reading(payload)));
    if (flags & RLZ_FLAG_ARRAYS) RLZ_TRY(rlz_decode_arrays(batch, rlz_cursor_over(arrays, arrays_size)));
    for (unsigned i = 0; i < batch->file_count; i++) {
        rlz_read_file *file = &batch->files[i];
        if (file->names.size && memchr(file->names.data, '\n', file->names.size))
            return RLZ_DAMAGE("a name holds a line feed");
        RLZ_TRY(rlz_measure_text(file, NULL));
        if (!(flags & RLZ_FLAG_OWN_ENDINGS) && rlz_has_own_endings(file))
            return RLZ_DAMAGE("the shape of a record is invalid");
    }
    return RLZ_OK;
}
