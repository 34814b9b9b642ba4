#include "reads/names.h"

#include <stdlib.h>

#include "reads/render.h"
#include "reads/tokens.h"

enum { FLAG_FIRST_FASTA = 1, FLAG_SECOND_FASTA = 2, FLAG_INTERLEAVED = 4, FLAG_LIMIT = 8 };
enum { SALT_LENGTH, SALT_GAP = 2, SALT_SHAPE };

/* A shape is at most this many times as long as its record. */
#define LAYOUT_EXPANSION 8

typedef struct {
    counter repeats, bytes[256][256];
    number_model size;
} layout_model;

typedef struct {
    uint32_t last_length;
    unsigned last_outcome;
    counter as_mate[2][3], as_before[3];
    number_model length;
} length_model;

typedef struct {
    coder stream;
    tally_table tallies;
    layout_model gaps, shapes;
    length_model lengths[2];
    counter repeats_mate;
    name_model names[2];
    token_list first_mates[2], second_mate;
    span last_gaps[2], last_shapes[2];
} names_coder;

/* Codes a gap or a shape, which is likely to be the same as `*last`. */
static status code_layout(names_coder *state, layout_model *model, unsigned salt, read_file *file, span *last,
                          span *part) {
    coder *stream = &state->stream;
    buffer *layout = &file->layout;
    if (code_bit(stream, &model->repeats, span_equals(layout, *last, span_data(layout, *part), part->size))) {
        *part = *last;
        return STATUS_OK;
    }
    uint64_t size = code_number(stream, &state->tallies, &model->size, salt, part->size);
    if (is_decoding(stream)) {
        if (layout->size + size > (uint64_t)LAYOUT_EXPANSION * file->text_size) return STATUS_BAD_COUNT;
        *part = (span){(uint32_t)layout->size, (uint32_t)size};
    }
    for (unsigned i = 0, byte = 0; i < size; i++) {
        byte = code_symbol(stream, model->bytes[byte], 8, is_decoding(stream) ? 0 : layout->data[part->start + i]);
        if (is_decoding(stream)) buffer_put_byte(layout, (uint8_t)byte);
        if (coder_ran_out(stream)) return STATUS_TRUNCATED_STREAM;
    }
    *last = *part;
    return buffer_status(layout);
}

static uint64_t code_length(names_coder *state, unsigned mate, uint64_t length) {
    coder *stream = &state->stream;
    length_model *model = &state->lengths[mate], *first = &state->lengths[0];
    unsigned before = model->last_outcome;
    if (mate && code_bit(stream, &model->as_mate[first->last_outcome == 1][before], length == first->last_length)) {
        model->last_outcome = 2;
        return first->last_length;
    }
    model->last_outcome = code_bit(stream, &model->as_before[before], length == model->last_length);
    if (model->last_outcome) return model->last_length;
    length = code_number(stream, &state->tallies, &model->length, SALT_LENGTH + mate, length);
    model->last_length = (uint32_t)length;
    return length;
}

/* Many files give both mates the same name, which is quicker to say at once. */
static status code_mate_name(names_coder *state, const name_job *job, buffer *column, span *name) {
    span model = job->pattern->text;
    bool same = span_equals(column, *name, span_data(job->pattern->column, model), model.size);
    if (!code_bit(&state->stream, &state->repeats_mate, same)) return code_name(job, column, name, &state->second_mate);
    if (!is_decoding(&state->stream)) return STATUS_OK;
    if (model.size > job->room) return STATUS_BAD_COUNT;
    if (!buffer_reserve(column, model.size)) return STATUS_NO_MEMORY; /* The mate's name may be in this column. */
    *name = (span){(uint32_t)column->size, model.size};
    buffer_put(column, span_data(job->pattern->column, model), model.size);
    return STATUS_OK;
}

static status code_read(names_coder *state, read_batch *batch, uint32_t fragment, unsigned mate) {
    read_handle read = fragment_read(batch, fragment, mate);
    if (!read.entry) return STATUS_OK;
    read_file *file = read.file;
    size_t side = (size_t)(file - batch->files);
    TRY(code_layout(state, &state->gaps, SALT_GAP, file, &state->last_gaps[side], &read.entry->gap));
    TRY(code_layout(state, &state->shapes, SALT_SHAPE, file, &state->last_shapes[side], &read.entry->shape));

    uint64_t length = code_length(state, mate, read.entry->bases.size);
    uint32_t room = UINT32_MAX;
    if (is_decoding(&state->stream)) {
        if (length + file->base_count + file->names.size > file->text_size) return STATUS_BAD_COUNT;
        read.entry->bases = (span){file->base_count, (uint32_t)length};
        file->base_count += (uint32_t)length;
        room = file->text_size - file->base_count - (uint32_t)file->names.size;
    }

    /* The read that leads a fragment follows the last such read, and its mate follows it. */
    bool leads = !mate || !fragment_read(batch, fragment, 0).entry;
    token_list *leader = &state->first_mates[fragment % 2], *before = &state->first_mates[1 - fragment % 2];
    name_job job = {
        &state->stream, &state->tallies, &state->names[mate], mate, leads ? before : leader, (uint32_t)length, room};
    span *name = &read.entry->name;
    TRY(leads ? code_name(&job, &file->names, name, leader) : code_mate_name(state, &job, &file->names, name));
    return coder_ran_out(&state->stream) ? STATUS_TRUNCATED_STREAM : STATUS_OK;
}

static status code_reads(names_coder *state, read_batch *batch) {
    state->first_mates[1].column = &batch->files[0].names;
    for (uint32_t fragment = 0; fragment < fragment_count(batch); fragment++)
        for (unsigned mate = 0; mate < 2; mate++) TRY(code_read(state, batch, fragment, mate));
    for (unsigned i = 0; i < batch->file_count; i++) {
        read_file *file = &batch->files[i];
        TRY(code_layout(state, &state->gaps, SALT_GAP, file, &state->last_gaps[i], &file->last_gap));
    }
    return coder_finish(&state->stream);
}

static status code_names(read_batch *batch, coder stream) {
    names_coder *state = table_allocate(sizeof *state);
    if (!state) return STATUS_NO_MEMORY;
    state->stream = stream;
    status result = code_reads(state, batch);
    free(state);
    return result;
}

status encode_names(read_batch *batch, buffer *out) {
    unsigned flags = FLAG_FIRST_FASTA * batch->files[0].fasta + FLAG_SECOND_FASTA * batch->files[1].fasta;
    buffer_put_byte(out, (uint8_t)(flags + FLAG_INTERLEAVED * batch->interleaved));
    return code_names(batch, coder_writing(out));
}

status decode_names(read_batch *batch, const uint32_t read_counts[2], cursor payload) {
    unsigned flags = cursor_byte(&payload);
    if (payload.failed) return STATUS_TRUNCATED_STREAM;
    unsigned forbidden = batch->file_count == 2 ? FLAG_INTERLEAVED : FLAG_SECOND_FASTA;
    if (flags >= FLAG_LIMIT || flags & forbidden) return STATUS_BAD_SYMBOL;
    batch->interleaved = flags & FLAG_INTERLEAVED;
    for (unsigned i = 0; i < batch->file_count; i++) {
        read_file *file = &batch->files[i];
        file->fasta = flags & FLAG_FIRST_FASTA << i;
        if (file->text_size > MAXIMUM_BLOCK_TEXT || read_counts[i] > MIN(MAXIMUM_BLOCK_READS, file->text_size))
            return STATUS_BAD_COUNT;
        TRY(column_allocate(&file->entries, read_counts[i] * sizeof(read_entry)));
    }
    TRY(code_names(batch, coder_reading(payload)));
    for (unsigned i = 0; i < batch->file_count; i++) {
        read_file *file = &batch->files[i];
        if (file->names.size && memchr(file->names.data, '\n', file->names.size)) return STATUS_BAD_SYMBOL;
        TRY(measure_text(file, NULL));
    }
    return STATUS_OK;
}
