#include "text/layout.h"

#include <stdlib.h>

#include "text/vector.h"

#define MAXIMUM_TEXT (1ull << 62)

static bool is_header(const rlz_layout_step *step) {
    return step->operation == RLZ_OPERATION_HEADER || step->operation == RLZ_OPERATION_OPEN_HEADER;
}

/* Reads the operation at `step`, and moves `next` past it. */
static rlz_status read_step(rlz_cursor streams[RLZ_TEXT_STREAMS], rlz_layout_step *step, rlz_layout_step *next) {
    rlz_cursor *operations = &streams[RLZ_TEXT_OPERATIONS], *headers = &streams[RLZ_TEXT_HEADERS];
    uint64_t size, text_size, count = 0;
    step->operation = rlz_cursor_byte(operations);
    if (step->operation == RLZ_OPERATION_RAW) {
        text_size = size = rlz_cursor_varint(&streams[RLZ_TEXT_LENGTHS]);
        step->data = rlz_cursor_take(&streams[RLZ_TEXT_RAW], size);
    } else if (is_header(step)) {
        const uint8_t *line_end =
            rlz_cursor_left(headers) ? memchr(headers->next, '\n', rlz_cursor_left(headers)) : NULL;
        if (!line_end) return RLZ_DAMAGE("the headers end early");
        size = (uint64_t)(line_end - headers->next);
        step->data = rlz_cursor_take(headers, size + 1);
        size += step->operation == RLZ_OPERATION_HEADER;
        text_size = size + 1;
    } else if (step->operation == RLZ_OPERATION_RESIDUES) {
        count = rlz_cursor_varint(&streams[RLZ_TEXT_LENGTHS]);
        step->width = rlz_cursor_varint(operations);
        size = rlz_cursor_varint(operations);
        step->data = rlz_cursor_take(operations, size);
        if (!count || count > UINT32_MAX || step->width > count || size > INT32_MAX)
            return RLZ_DAMAGE("the length, width or separator of a run of residues is invalid");
        if (!step->width) step->width = count;
        text_size = count + (count + step->width - 1) / step->width * size;
    } else {
        return RLZ_DAMAGE("an operation is unknown");
    }
    for (unsigned stream = 0; stream < RLZ_TEXT_STREAMS; stream++)
        if (streams[stream].failed) return RLZ_DAMAGE("the operations, lengths or raw bytes end early");
    if (!text_size || size > INT32_MAX || text_size > MAXIMUM_TEXT - step->text_start)
        return RLZ_DAMAGE("the size of an operation is zero or too large");
    step->size = (uint32_t)size;
    *next = (rlz_layout_step){.text_start = step->text_start + text_size, .residue_start = step->residue_start + count};
    return RLZ_OK;
}

rlz_status rlz_layout_open(rlz_layout *out, const rlz_cursor given[RLZ_TEXT_STREAMS]) {
    rlz_cursor streams[RLZ_TEXT_STREAMS];
    memcpy(streams, given, sizeof streams);
    size_t room = RLZ_MIN(rlz_cursor_left(&streams[RLZ_TEXT_OPERATIONS]), RLZ_MAXIMUM_OPERATIONS);
    *out = (rlz_layout){.steps = malloc((room + 1) * sizeof(rlz_layout_step))};
    if (!out->steps) return RLZ_NO_MEMORY;
    out->steps[0] = (rlz_layout_step){0};
    for (; rlz_cursor_left(&streams[RLZ_TEXT_OPERATIONS]) && out->count < room; out->count++) {
        RLZ_TRY(read_step(streams, &out->steps[out->count], &out->steps[out->count + 1]));
        out->records += is_header(&out->steps[out->count]);
    }
    for (unsigned stream = 0; stream < RLZ_TEXT_STREAMS; stream++)
        if (rlz_cursor_left(&streams[stream]))
            return RLZ_DAMAGE("the operations, lengths, headers or raw bytes are not used up");
    return RLZ_OK;
}

void rlz_layout_close(rlz_layout *text) {
    free(text->steps);
    *text = (rlz_layout){0};
}

const rlz_layout_step *rlz_layout_step_at(const rlz_layout *text, uint64_t offset) {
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

static uint64_t residue_count(const rlz_layout_step *step) { return step[1].residue_start - step->residue_start; }

uint64_t rlz_layout_residues_before(const rlz_layout *text, uint64_t offset) {
    const rlz_layout_step *step = rlz_layout_step_at(text, offset);
    if (step->operation != RLZ_OPERATION_RESIDUES) return step->residue_start;
    uint64_t within = offset - step->text_start, stride = step->width + step->size;
    uint64_t before = within / stride * step->width + RLZ_MIN(within % stride, step->width);
    return step->residue_start + RLZ_MIN(before, residue_count(step));
}

/* A call of memcpy costs more than a usual line does. */
static inline void copy_line(uint8_t *to, const uint8_t *from, size_t width) {
    if (width < RLZ_WIDE_SIZE || width > 3 * RLZ_WIDE_SIZE) {
        memcpy(to, from, width);
        return;
    }
    size_t last = width - RLZ_WIDE_SIZE;
    *(rlz_wide_bytes *)to = *(const rlz_wide_bytes *)from;
    if (last > RLZ_WIDE_SIZE) ((rlz_wide_bytes *)to)[1] = ((const rlz_wide_bytes *)from)[1];
    *(rlz_wide_bytes *)(to + last) = *(const rlz_wide_bytes *)(from + last);
}

/* Writes `size` bytes of a residues step, from `skip` on. Returns the first residue not used. */
static const uint8_t *render_lines(const rlz_layout_step *step, uint64_t skip, uint64_t size, const uint8_t *residues,
                                   uint8_t *out) {
    uint64_t width = step->width, stride = width + step->size, column = skip % stride;
    uint64_t left = residue_count(step) - skip / stride * width;
    for (const uint8_t *end = out + size; out < end; column = 0) {
        if (!column && step->size == 1) {
            for (uint8_t separator = *step->data; left >= width && (uint64_t)(end - out) >= stride; left -= width) {
                copy_line(out, residues, width);
                out[width] = separator;
                out += stride;
                residues += width;
            }
            if (out == end) break;
        }
        uint64_t line = RLZ_MIN(width, left), taken = column < line ? RLZ_MIN(line - column, (uint64_t)(end - out)) : 0;
        memcpy(out, residues, taken);
        out += taken;
        residues += taken;
        uint64_t passed = column > line ? column - line : 0;
        taken = RLZ_MIN(step->size - passed, (uint64_t)(end - out));
        memcpy(out, step->data + passed, taken);
        out += taken;
        left -= line;
    }
    return residues;
}

RLZ_MULTIVERSIONED void rlz_layout_render(const rlz_layout *text, uint64_t start, uint64_t end, const uint8_t *residues,
                                          uint8_t *out) {
    for (const rlz_layout_step *step = rlz_layout_step_at(text, start); start < end; step++) {
        uint64_t skip = start - step->text_start, size = RLZ_MIN(end, step[1].text_start) - start;
        if (step->operation == RLZ_OPERATION_RESIDUES) {
            residues = render_lines(step, skip, size, residues, out);
        } else if (step->operation == RLZ_OPERATION_RAW) {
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
static uint64_t line_ending_size(const rlz_layout_step *step) {
    const uint8_t *found = memchr(step->data, '\n', step->size);
    if (!found) found = memchr(step->data, '\r', step->size);
    return found ? (uint64_t)(found - step->data) + 1 : 0;
}

bool rlz_layout_places(const rlz_layout *text, rlz_record_position *places) {
    rlz_record_position *place = NULL;
    bool complete = true;
    for (const rlz_layout_step *step = text->steps; step < text->steps + text->count; step++) {
        if (is_header(step)) {
            place = places++;
            *place = (rlz_record_position){.residue_start = step->residue_start,
                                           .header_offset = step->text_start,
                                           .text_offset = step[1].text_start,
                                           .header = step->data,
                                           .header_size = step->size + (step->operation == RLZ_OPERATION_OPEN_HEADER)};
            complete = false;
            continue;
        }
        if (complete || (step->operation == RLZ_OPERATION_RAW && !place->line_residues)) continue;
        if (!place->line_residues) place->text_offset = step->text_start;
        uint64_t ending = line_ending_size(step), before = step->text_start - place->text_offset;
        complete = ending > 0;
        place->line_residues += complete ? step->width : residue_count(step);
        /* As in samtools, a line that just stops counts one byte for its end. */
        place->line_bytes = complete ? before + step->width + ending : step[1].text_start - place->text_offset + 1;
    }
    return complete;
}
