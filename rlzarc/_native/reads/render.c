#include "reads/render.h"

#include "reads/shape.h"

/* Follows a shape. Without `out` it only counts the bytes. */
typedef struct {
    rlz_cursor shape;
    rlz_buffer *out;
    uint64_t size;
    bool met_own_ending;
    bool tidy; /* A record's own endings become line feeds. */
} pen;

static void put(pen *writer, const rlz_buffer *column, rlz_span part) {
    if (writer->out) rlz_buffer_put(writer->out, rlz_span_data(column, part), part.size);
    writer->size += part.size;
}

static void put_text(pen *writer, const void *text, size_t size) {
    if (writer->out) rlz_buffer_put(writer->out, text, size);
    writer->size += size;
}

typedef struct {
    const void *text;
    size_t size;
} line_ending;

static line_ending take_ending(pen *writer, uint64_t kind) {
    if (kind <= RLZ_ENDING_CRLF) return (line_ending){&"\r\n"[RLZ_ENDING_CRLF - kind], kind};
    uint64_t size = kind == RLZ_ENDING_OWN ? rlz_cursor_varint(&writer->shape) : 0;
    const uint8_t *text = rlz_cursor_take(&writer->shape, size);
    writer->shape.failed |= !size;
    writer->met_own_ending = true;
    return writer->tidy || writer->shape.failed ? (line_ending){"\n", 1} : (line_ending){text, size};
}

static void put_ending(pen *writer, uint64_t kind) {
    line_ending ending = take_ending(writer, kind);
    put_text(writer, ending.text, ending.size);
}

typedef struct {
    uint32_t symbols, bytes;
} line_size;

/* Returns the size of the first line that holds a symbol, or zeros. */
static line_size put_field(pen *writer, const rlz_buffer *column, rlz_span symbols, uint32_t *first_offset) {
    line_size first_line = {0, 0};
    uint64_t rule = 0;
    line_ending ending = {0};
    *first_offset = (uint32_t)writer->size;
    for (bool listed = true; !writer->shape.failed;) {
        uint64_t line = listed ? rlz_cursor_varint(&writer->shape) : 0;
        if (listed && !line) {
            listed = false;
            rule = rlz_cursor_varint(&writer->shape);
            if (symbols.size) ending = take_ending(writer, rule % 4);
        }
        if (listed) ending = take_ending(writer, line % 4);
        if (!listed) {
            if (!symbols.size) break;
            line = 4 * (rule / 4 ? RLZ_MIN(rule / 4, symbols.size) : (uint64_t)symbols.size) + rule % 4;
        }
        if (line / 4 > symbols.size) {
            writer->shape.failed = true;
            break;
        }
        uint32_t size = (uint32_t)(line / 4);
        if (size && !first_line.symbols) {
            first_line = (line_size){size, size + (uint32_t)RLZ_MAX(ending.size, 1)};
            *first_offset = (uint32_t)writer->size;
        }
        put(writer, column, (rlz_span){symbols.start, size});
        put_text(writer, ending.text, ending.size);
        symbols = (rlz_span){symbols.start + size, symbols.size - size};
    }
    return first_line;
}

static void put_plus(pen *writer, const rlz_read_file *file, const rlz_read_entry *entry) {
    uint64_t plus = rlz_cursor_varint(&writer->shape);
    line_ending ending = take_ending(writer, plus % 4);
    put_text(writer, "+", 1);
    if (plus / 4 == RLZ_PLUS_NAME) {
        put(writer, &file->names, entry->name);
    } else if (plus / 4 == RLZ_PLUS_OWN_TEXT) {
        uint64_t size = rlz_cursor_varint(&writer->shape);
        const uint8_t *text = rlz_cursor_take(&writer->shape, size);
        if (text) put_text(writer, text, size);
    } else if (plus / 4 != RLZ_PLUS_BARE) {
        writer->shape.failed = true;
    }
    put_text(writer, ending.text, ending.size);
}

/* Four lines that end in line feeds, with a bare plus sign: nearly every record there is. */
static inline bool is_usual(const rlz_read_file *file, const rlz_read_entry *entry) {
    static const uint8_t shape[] = {RLZ_ENDING_LF, 0, RLZ_ENDING_LF, 4 * RLZ_PLUS_BARE + RLZ_ENDING_LF, 0,
                                    RLZ_ENDING_LF};
    return !file->fasta && entry->bases.size && rlz_span_equals(&file->layout, entry->shape, shape, sizeof shape);
}

static inline rlz_record_place put_usual(pen *writer, const rlz_read_file *file, const rlz_read_entry *entry) {
    uint32_t start = (uint32_t)writer->size, length = entry->bases.size;
    uint32_t bases = entry->name.size + 2, qualities = bases + length + 3, size = qualities + length + 1;
    writer->shape = (rlz_cursor){0};
    writer->size += size;
    uint8_t *text = writer->out ? rlz_buffer_reserve(writer->out, size) : NULL;
    if (text) {
        text[0] = '@';
        memcpy(text + 1, rlz_span_data(&file->names, entry->name), entry->name.size);
        text[bases - 1] = text[size - 1] = '\n';
        memcpy(text + bases, file->letters.data + entry->bases.start, length);
        memcpy(text + bases + length, "\n+\n", 3);
        memcpy(text + qualities, file->qualities.data + entry->bases.start, length);
        writer->out->size += size;
    }
    return (rlz_record_place){start, start + bases, start + qualities, length, length + 1};
}

static rlz_record_place put_record(pen *writer, const rlz_read_file *file, const rlz_read_entry *entry) {
    if (is_usual(file, entry)) return put_usual(writer, file, entry);
    rlz_record_place place = {.start = (uint32_t)writer->size};
    writer->shape = rlz_cursor_over(rlz_span_data(&file->layout, entry->shape), entry->shape.size);
    put_text(writer, file->fasta ? ">" : "@", 1);
    put(writer, &file->names, entry->name);
    put_ending(writer, rlz_cursor_varint(&writer->shape));
    line_size line = put_field(writer, &file->letters, entry->bases, &place.first_base);
    place.line_bases = line.symbols;
    place.line_bytes = line.bytes;
    if (!file->fasta) {
        put_plus(writer, file, entry);
        put_field(writer, &file->qualities, entry->bases, &place.first_quality);
    }
    return place;
}

rlz_status rlz_measure_text(const rlz_read_file *file, rlz_buffer *places) {
    pen writer = {0};
    for (uint32_t i = 0; i < rlz_read_count(file); i++) {
        writer.size += rlz_entry_at(file, i)->gap.size;
        rlz_record_place place = put_record(&writer, file, rlz_entry_at(file, i));
        if (writer.shape.failed || rlz_cursor_left(&writer.shape))
            return RLZ_DAMAGE("the shape of a record is invalid");
        if (writer.size > file->text_size)
            return RLZ_DAMAGE("the records are longer than the text size of their block");
        if (places) rlz_buffer_put(places, &place, sizeof place);
    }
    if (writer.size + file->last_gap.size != file->text_size)
        return RLZ_DAMAGE("the records do not add up to the text size of their block");
    return places ? rlz_buffer_status(places) : RLZ_OK;
}

bool rlz_has_own_endings(const rlz_read_file *file) {
    pen writer = {0};
    for (uint32_t i = 0; i < rlz_read_count(file) && !writer.met_own_ending; i++) {
        const rlz_read_entry *entry = rlz_entry_at(file, i);
        if (!i || entry->shape.start != entry[-1].shape.start) put_record(&writer, file, entry);
    }
    return writer.met_own_ending;
}

static void put_read(pen *writer, const rlz_read_file *file, const rlz_read_entry *entry, rlz_render_style style) {
    rlz_buffer *out = writer->out;
    if (style == RLZ_RENDER_FASTA) {
        put_text(writer, ">", 1);
        put(writer, &file->names, entry->name);
        put_ending(writer, RLZ_ENDING_LF);
        put(writer, &file->letters, entry->bases);
        put_ending(writer, RLZ_ENDING_LF);
        return;
    }
    if (style == RLZ_RENDER_EXACT && entry->gap.size) put(writer, &file->layout, entry->gap);
    put_record(writer, file, entry);
    if (style == RLZ_RENDER_RECORDS && !out->failed && out->data[out->size - 1] != '\n')
        put_ending(writer, RLZ_ENDING_LF);
}

rlz_status rlz_render_reads(const rlz_read_file *files, unsigned file_count, uint32_t first, uint32_t stop,
                            rlz_render_style style, rlz_buffer *out) {
    pen writer = {.out = out, .tidy = style != RLZ_RENDER_EXACT};
    stop = RLZ_MIN(stop, RLZ_MAX(rlz_read_count(files), rlz_read_count(files + file_count - 1)));
    if (!first && stop == rlz_read_count(files))
        rlz_buffer_reserve(out, (size_t)files->text_size + (file_count == 2 ? files[1].text_size : 0));
    for (uint32_t i = first; i < stop; i++)
        for (const rlz_read_file *file = files; file < files + file_count; file++)
            if (i < rlz_read_count(file)) put_read(&writer, file, rlz_entry_at(file, i), style);
    if (style == RLZ_RENDER_EXACT) put(&writer, &files->layout, files->last_gap);
    return rlz_buffer_status(out);
}
