#include "reads/render.h"

#include "reads/shape.h"

/* Follows a shape. Without `out` it only counts the bytes. */
typedef struct {
    cursor shape;
    buffer *out;
    uint64_t size;
} pen;

static void put(pen *writer, const buffer *column, span part) {
    if (writer->out) buffer_put(writer->out, span_data(column, part), part.size);
    writer->size += part.size;
}

static void put_text(pen *writer, const void *text, size_t size) {
    if (writer->out) buffer_put(writer->out, text, size);
    writer->size += size;
}

static void put_ending(pen *writer, uint64_t ending) {
    if (ending > ENDING_CRLF)
        writer->shape.failed = true;
    else
        put_text(writer, &"\r\n"[ENDING_CRLF - ending], ending);
}

/* Returns the description of the first line that holds a symbol, or 0. */
static uint64_t put_field(pen *writer, const buffer *column, span symbols, uint32_t *first_offset) {
    uint64_t first_line = 0, rule = 0;
    *first_offset = (uint32_t)writer->size;
    for (bool listed = true; !writer->shape.failed;) {
        uint64_t line = listed ? cursor_varint(&writer->shape) : 0;
        if (listed && !line) {
            listed = false;
            rule = cursor_varint(&writer->shape);
        }
        if (!listed) {
            if (!symbols.size) break;
            line = 4 * (rule / 4 ? MIN(rule / 4, symbols.size) : (uint64_t)symbols.size) + rule % 4;
        }
        if (line / 4 > symbols.size) {
            writer->shape.failed = true;
            break;
        }
        uint32_t size = (uint32_t)(line / 4);
        if (size && !first_line) {
            first_line = line;
            *first_offset = (uint32_t)writer->size;
        }
        put(writer, column, (span){symbols.start, size});
        put_ending(writer, line % 4);
        symbols = (span){symbols.start + size, symbols.size - size};
    }
    return first_line;
}

static void put_plus(pen *writer, const read_file *file, const read_entry *entry) {
    uint64_t plus = cursor_varint(&writer->shape);
    put_text(writer, "+", 1);
    if (plus / 4 == PLUS_NAME) {
        put(writer, &file->names, entry->name);
    } else if (plus / 4 == PLUS_OWN_TEXT) {
        uint64_t size = cursor_varint(&writer->shape);
        const uint8_t *text = cursor_take(&writer->shape, size);
        if (text) put_text(writer, text, size);
    } else if (plus / 4 != PLUS_BARE) {
        writer->shape.failed = true;
    }
    put_ending(writer, plus % 4);
}

static record_place put_record(pen *writer, const read_file *file, const read_entry *entry) {
    record_place place = {.start = (uint32_t)writer->size};
    writer->shape = cursor_over(span_data(&file->layout, entry->shape), entry->shape.size);
    put_text(writer, file->fasta ? ">" : "@", 1);
    put(writer, &file->names, entry->name);
    put_ending(writer, cursor_varint(&writer->shape));
    uint64_t line = put_field(writer, &file->letters, entry->bases, &place.first_base);
    place.line_bases = (uint32_t)(line / 4);
    place.line_bytes = line ? (uint32_t)(line / 4 + MAX(line % 4, ENDING_LF)) : 0;
    if (!file->fasta) {
        put_plus(writer, file, entry);
        put_field(writer, &file->qualities, entry->bases, &place.first_quality);
    }
    return place;
}

status measure_text(const read_file *file, buffer *places) {
    pen writer = {0};
    for (uint32_t i = 0; i < read_count(file); i++) {
        writer.size += entry_at(file, i)->gap.size;
        record_place place = put_record(&writer, file, entry_at(file, i));
        if (writer.shape.failed || cursor_left(&writer.shape)) return STATUS_BAD_SYMBOL;
        if (writer.size > file->text_size) return STATUS_BAD_COUNT;
        if (places) buffer_put(places, &place, sizeof place);
    }
    if (writer.size + file->last_gap.size != file->text_size) return STATUS_BAD_COUNT;
    return places ? buffer_status(places) : STATUS_OK;
}

static void put_read(pen *writer, const read_file *file, const read_entry *entry, render_style style) {
    buffer *out = writer->out;
    if (style == RENDER_FASTA) {
        put_text(writer, ">", 1);
        put(writer, &file->names, entry->name);
        put_ending(writer, ENDING_LF);
        put(writer, &file->letters, entry->bases);
        put_ending(writer, ENDING_LF);
        return;
    }
    if (style == RENDER_EXACT) put(writer, &file->layout, entry->gap);
    put_record(writer, file, entry);
    if (style == RENDER_RECORDS && !out->failed && out->data[out->size - 1] != '\n') put_ending(writer, ENDING_LF);
}

status render_reads(const read_file *files, unsigned file_count, uint32_t first, uint32_t stop, render_style style,
                    buffer *out) {
    pen writer = {.out = out};
    stop = MIN(stop, MAX(read_count(files), read_count(files + file_count - 1)));
    if (!first && stop == read_count(files)) buffer_reserve(out, files->text_size);
    for (uint32_t i = first; i < stop; i++)
        for (const read_file *file = files; file < files + file_count; file++)
            if (i < read_count(file)) put_read(&writer, file, entry_at(file, i), style);
    if (style == RENDER_EXACT) put(&writer, &files->layout, files->last_gap);
    return buffer_status(out);
}
