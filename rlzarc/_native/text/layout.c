#include "text/layout.h"

#include <stdlib.h>

#define MAXIMUM_TEXT (1ull << 62)

static bool is_header(const layout_step *step) {
    return step->operation == OPERATION_HEADER || step->operation == OPERATION_OPEN_HEADER;
}

/* Reads the operation at `step`, and moves `next` past it. */
static status read_step(cursor streams[TEXT_STREAMS], layout_step *step, layout_step *next) {
    cursor *operations = &streams[TEXT_OPERATIONS], *headers = &streams[TEXT_HEADERS];
    uint64_t size, text_size, count = 0;
    step->operation = cursor_byte(operations);
    if (step->operation == OPERATION_RAW) {
        text_size = size = cursor_varint(&streams[TEXT_LENGTHS]);
        step->data = cursor_take(&streams[TEXT_RAW], size);
    } else if (is_header(step)) {
        const uint8_t *line_end = cursor_left(headers) ? memchr(headers->next, '\n', cursor_left(headers)) : NULL;
        if (!line_end) return STATUS_TRUNCATED_STREAM;
        size = (uint64_t)(line_end - headers->next);
        step->data = cursor_take(headers, size + 1);
        size += step->operation == OPERATION_HEADER;
        text_size = size + 1;
    } else if (step->operation == OPERATION_RESIDUES) {
        count = cursor_varint(&streams[TEXT_LENGTHS]);
        step->width = cursor_varint(operations);
        size = cursor_varint(operations);
        step->data = cursor_take(operations, size);
        if (!count || count > UINT32_MAX || step->width > count || size > INT32_MAX) return STATUS_BAD_COUNT;
        if (!step->width) step->width = count;
        text_size = count + (count + step->width - 1) / step->width * size;
    } else {
        return STATUS_BAD_SYMBOL;
    }
    for (unsigned stream = 0; stream < TEXT_STREAMS; stream++)
        if (streams[stream].failed) return STATUS_TRUNCATED_STREAM;
    if (!text_size || size > INT32_MAX || text_size > MAXIMUM_TEXT - step->text_start) return STATUS_BAD_COUNT;
    step->size = (uint32_t)size;
    *next = (layout_step){.text_start = step->text_start + text_size, .residue_start = step->residue_start + count};
    return STATUS_OK;
}

status layout_open(layout *out, const cursor given[TEXT_STREAMS]) {
    cursor streams[TEXT_STREAMS];
    memcpy(streams, given, sizeof streams);
    size_t room = MIN(cursor_left(&streams[TEXT_OPERATIONS]), MAXIMUM_OPERATIONS);
    *out = (layout){.steps = malloc((room + 1) * sizeof(layout_step))};
    if (!out->steps) return STATUS_NO_MEMORY;
    out->steps[0] = (layout_step){0};
    for (; cursor_left(&streams[TEXT_OPERATIONS]) && out->count < room; out->count++) {
        TRY(read_step(streams, &out->steps[out->count], &out->steps[out->count + 1]));
        out->records += is_header(&out->steps[out->count]);
    }
    for (unsigned stream = 0; stream < TEXT_STREAMS; stream++)
        if (cursor_left(&streams[stream])) return STATUS_BAD_COUNT;
    return STATUS_OK;
}

void layout_close(layout *text) {
    free(text->steps);
    *text = (layout){0};
}

static const layout_step *step_at(const layout *text, uint64_t offset) {
    size_t low = 0, high = text->count;
    while (low < high) {
        size_t middle = (low + high + 1) / 2;
        if (text->steps[middle].text_start <= offset)
            low = middle;
        else
            high = middle - 1;
    }
    return &text->steps[low];
}

static uint64_t residue_count(const layout_step *step) { return step[1].residue_start - step->residue_start; }

uint64_t layout_residues_before(const layout *text, uint64_t offset) {
    const layout_step *step = step_at(text, offset);
    if (step->operation != OPERATION_RESIDUES) return step->residue_start;
    uint64_t within = offset - step->text_start, stride = step->width + step->size;
    uint64_t before = within / stride * step->width + MIN(within % stride, step->width);
    return step->residue_start + MIN(before, residue_count(step));
}

/* Writes `size` bytes of a residues step, from `skip` on. Returns the first residue not used. */
static const uint8_t *render_lines(const layout_step *step, uint64_t skip, uint64_t size, const uint8_t *residues,
                                   uint8_t *out) {
    uint64_t width = step->width, stride = width + step->size, column = skip % stride;
    uint64_t left = residue_count(step) - skip / stride * width;
    for (const uint8_t *end = out + size; out < end; column = 0) {
        if (!column && step->size == 1) {
            for (uint8_t separator = *step->data; left >= width && (uint64_t)(end - out) >= stride; left -= width) {
                memcpy(out, residues, width);
                out[width] = separator;
                out += stride;
                residues += width;
            }
            if (out == end) break;
        }
        uint64_t line = MIN(width, left), taken = column < line ? MIN(line - column, (uint64_t)(end - out)) : 0;
        memcpy(out, residues, taken);
        out += taken;
        residues += taken;
        uint64_t passed = column > line ? column - line : 0;
        taken = MIN(step->size - passed, (uint64_t)(end - out));
        memcpy(out, step->data + passed, taken);
        out += taken;
        left -= line;
    }
    return residues;
}

void layout_render(const layout *text, uint64_t start, uint64_t end, const uint8_t *residues, uint8_t *out) {
    for (const layout_step *step = step_at(text, start); start < end; step++) {
        uint64_t skip = start - step->text_start, size = MIN(end, step[1].text_start) - start;
        if (step->operation == OPERATION_RESIDUES) {
            residues = render_lines(step, skip, size, residues, out);
        } else if (step->operation == OPERATION_RAW) {
            memcpy(out, step->data + skip, size);
        } else if (skip) {
            memcpy(out, step->data + skip - 1, size);
        } else {
            *out = '>';
            memcpy(out + 1, step->data, size - 1);
        }
        out += size;
        start += size;
    }
}

/* How much of a step's separator or raw bytes ends the line; 0 if they do not end it. */
static uint64_t line_ending_size(const layout_step *step) {
    const uint8_t *found = memchr(step->data, '\n', step->size);
    if (!found) found = memchr(step->data, '\r', step->size);
    return found ? (uint64_t)(found - step->data) + 1 : 0;
}

bool layout_places(const layout *text, record_position *places) {
    record_position *place = NULL;
    bool complete = true;
    for (const layout_step *step = text->steps; step < text->steps + text->count; step++) {
        if (is_header(step)) {
            place = places++;
            *place = (record_position){step->residue_start, step->text_start, step[1].text_start, 0, 0};
            complete = false;
            continue;
        }
        if (complete || (step->operation == OPERATION_RAW && !place->line_residues)) continue;
        if (!place->line_residues) place->text_offset = step->text_start;
        uint64_t ending = line_ending_size(step), before = step->text_start - place->text_offset;
        complete = ending > 0;
        place->line_residues += complete ? step->width : residue_count(step);
        /* As in samtools, a line that just stops counts one byte for its end. */
        place->line_bytes = complete ? before + step->width + ending : step[1].text_start - place->text_offset + 1;
    }
    return complete;
}
