#include "reads/name_stream.h"

#include <stdlib.h>

#include "reads/tokens.h"

enum { SALT_LENGTH, SALT_GAP = 2, SALT_SHAPE };

/* A shape is at most this many times as long as its record. */
#define LAYOUT_EXPANSION 8

typedef struct {
    rlz_counter repeats, bytes[256][256];
    rlz_number_model size;
} layout_model;

typedef struct {
    uint32_t last_length;
    unsigned last_outcome;
    rlz_counter as_mate[2][3], as_before[3];
    rlz_number_model length;
} length_model;

typedef struct {
    rlz_coder stream;
    rlz_tally_table tallies;
    layout_model gaps, shapes;
    length_model lengths[2];
    rlz_counter repeats_mate;
    rlz_name_model names[2];
    rlz_token_list first_mates[2], second_mate;
    rlz_span last_gaps[2], last_shapes[2];
} names_coder;

/* Codes a gap or a shape, which is likely to be the same as `*last`. */
static rlz_status code_layout(names_coder *state, layout_model *model, unsigned salt, rlz_read_file *file,
                              rlz_span *last, rlz_span *part) {
    rlz_coder *stream = &state->stream;
    rlz_buffer *layout = &file->layout;
    if (rlz_code_bit(stream, &model->repeats,
                     rlz_span_equals(layout, *last, rlz_span_data(layout, *part), part->size))) {
        *part = *last;
        return RLZ_OK;
    }
    uint64_t size = rlz_code_number(stream, &state->tallies, &model->size, salt, part->size);
    if (rlz_is_decoding(stream)) {
        if (layout->size + size > (uint64_t)LAYOUT_EXPANSION * file->text_size)
            return RLZ_DAMAGE("the layout of the records is too large for their text");
        *part = (rlz_span){(uint32_t)layout->size, (uint32_t)size};
    }
    for (unsigned i = 0, byte = 0; i < size; i++) {
        byte =
            rlz_code_symbol(stream, model->bytes[byte], 8, rlz_is_decoding(stream) ? 0 : layout->data[part->start + i]);
        if (rlz_is_decoding(stream)) rlz_buffer_put_byte(layout, (uint8_t)byte);
        if (rlz_coder_ran_out(stream)) return RLZ_DAMAGE("the layout of the records ends early");
    }
    *last = *part;
    return rlz_buffer_status(layout);
}

static uint64_t code_length(names_coder *state, unsigned mate, uint64_t length) {
    rlz_coder *stream = &state->stream;
    length_model *model = &state->lengths[mate], *first = &state->lengths[0];
    unsigned before = model->last_outcome;
    if (mate && rlz_code_bit(stream, &model->as_mate[first->last_outcome == 1][before], length == first->last_length)) {
        model->last_outcome = 2;
        return first->last_length;
    }
    model->last_outcome = rlz_code_bit(stream, &model->as_before[before], length == model->last_length);
    if (model->last_outcome) return model->last_length;
    length = rlz_code_number(stream, &state->tallies, &model->length, SALT_LENGTH + mate, length);
    model->last_length = (uint32_t)length;
    return length;
}

/* Many files give both mates the same name, which is quicker to say at once. */
static rlz_status code_mate_name(names_coder *state, const rlz_name_job *job, rlz_buffer *column, rlz_span *name) {
    rlz_span model = job->pattern->text;
    bool same = rlz_span_equals(column, *name, rlz_span_data(job->pattern->column, model), model.size);
    if (!rlz_code_bit(&state->stream, &state->repeats_mate, same))
        return rlz_code_name(job, column, name, &state->second_mate);
    if (!rlz_is_decoding(&state->stream)) return RLZ_OK;
    if (model.size > job->room) return RLZ_DAMAGE("the name of a mate is longer than the text of its block");
    if (!rlz_buffer_reserve(column, model.size)) return RLZ_NO_MEMORY; /* The mate's name may be in this column. */
    *name = (rlz_span){(uint32_t)column->size, model.size};
    rlz_buffer_put(column, rlz_span_data(job->pattern->column, model), model.size);
    return RLZ_OK;
}

static rlz_status code_read(names_coder *state, rlz_read_batch *batch, uint32_t fragment, unsigned mate) {
    rlz_read_handle read = rlz_fragment_read(batch, fragment, mate);
    if (!read.entry) return RLZ_OK;
    rlz_read_file *file = read.file;
    size_t side = (size_t)(file - batch->files);
    RLZ_TRY(code_layout(state, &state->gaps, SALT_GAP, file, &state->last_gaps[side], &read.entry->gap));
    RLZ_TRY(code_layout(state, &state->shapes, SALT_SHAPE, file, &state->last_shapes[side], &read.entry->shape));

    uint64_t length = code_length(state, mate, read.entry->bases.size);
    uint32_t room = UINT32_MAX;
    if (rlz_is_decoding(&state->stream)) {
        if (length + file->base_count + file->names.size > file->text_size)
            return RLZ_DAMAGE("the lengths of the reads pass the text size of their block");
        read.entry->bases = (rlz_span){file->base_count, (uint32_t)length};
        file->base_count += (uint32_t)length;
        room = file->text_size - file->base_count - (uint32_t)file->names.size;
    }

    /* The read that leads a fragment follows the last such read, and its mate follows it. */
    bool leads = !mate || !rlz_fragment_read(batch, fragment, 0).entry;
    rlz_token_list *leader = &state->first_mates[fragment % 2], *before = &state->first_mates[1 - fragment % 2];
    rlz_name_job job = {
        &state->stream, &state->tallies, &state->names[mate], mate, leads ? before : leader, (uint32_t)length, room};
    rlz_span *name = &read.entry->name;
    RLZ_TRY(leads ? rlz_code_name(&job, &file->names, name, leader) : code_mate_name(state, &job, &file->names, name));
    return rlz_coder_ran_out(&state->stream) ? RLZ_DAMAGE("the names end early") : RLZ_OK;
}

static rlz_status code_reads(names_coder *state, rlz_read_batch *batch) {
    state->first_mates[1].column = &batch->files[0].names;
    for (uint32_t fragment = 0; fragment < rlz_fragment_count(batch); fragment++)
        for (unsigned mate = 0; mate < 2; mate++) RLZ_TRY(code_read(state, batch, fragment, mate));
    for (unsigned i = 0; i < batch->file_count; i++) {
        rlz_read_file *file = &batch->files[i];
        RLZ_TRY(code_layout(state, &state->gaps, SALT_GAP, file, &state->last_gaps[i], &file->last_gap));
    }
    return rlz_coder_finish(&state->stream);
}

rlz_status rlz_code_name_stream(rlz_read_batch *batch, rlz_coder stream) {
    names_coder *state = rlz_table_allocate(sizeof *state);
    if (!state) return RLZ_NO_MEMORY;
    state->stream = stream;
    rlz_status result = code_reads(state, batch);
    free(state);
    return result;
}
