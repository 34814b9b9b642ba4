#include "text/layout.h"
#include "text/vector.h"

#define LONG_STEP 256

typedef struct {
    rlz_scanned_text *out;
    uint64_t raw_size; /* At most one of the two pending operations is not empty. */
    struct {
        uint64_t count, width;
        const uint8_t *separator;
        size_t separator_size;
    } lines;
} scanner;

static void flush_raw(scanner *scan) {
    if (!scan->raw_size) return;
    rlz_buffer_put_byte(&scan->out->streams[RLZ_TEXT_OPERATIONS], RLZ_OPERATION_RAW);
    rlz_buffer_put_varint(&scan->out->streams[RLZ_TEXT_LENGTHS], scan->raw_size);
    scan->raw_size = 0;
}

static void flush_lines(scanner *scan) {
    if (!scan->lines.count) return;
    rlz_buffer *operations = &scan->out->streams[RLZ_TEXT_OPERATIONS];
    rlz_buffer_put_byte(operations, RLZ_OPERATION_RESIDUES);
    rlz_buffer_put_varint(operations, scan->lines.count == scan->lines.width ? 0 : scan->lines.width);
    rlz_buffer_put_varint(operations, scan->lines.separator_size);
    rlz_buffer_put(operations, scan->lines.separator, scan->lines.separator_size);
    rlz_buffer_put_varint(&scan->out->streams[RLZ_TEXT_LENGTHS], scan->lines.count);
    scan->lines.count = 0;
}

static void add_raw(scanner *scan, const uint8_t *from, const uint8_t *to) {
    if (from == to) return;
    flush_lines(scan);
    rlz_buffer_put(&scan->out->streams[RLZ_TEXT_RAW], from, (size_t)(to - from));
    scan->raw_size += (size_t)(to - from);
}

static inline void add_line(scanner *scan, size_t width, const uint8_t *separator, size_t size) {
    scan->out->residue_count += width;
    if (scan->lines.count && width <= scan->lines.width && size == scan->lines.separator_size &&
        (size == 1 ? *separator == *scan->lines.separator : !memcmp(separator, scan->lines.separator, size))) {
        scan->lines.count += width;
        if (width < scan->lines.width) flush_lines(scan);
        return;
    }
    flush_raw(scan);
    flush_lines(scan);
    scan->lines.count = scan->lines.width = width;
    scan->lines.separator = separator;
    scan->lines.separator_size = size;
}

static const uint8_t *end_of_line(const uint8_t *from, const uint8_t *end, uint8_t line_end) {
    const uint8_t *found = memchr(from, line_end, (size_t)(end - from));
    return found ? found + 1 : end;
}

static const uint8_t *add_header(scanner *scan, const uint8_t *from, const uint8_t *end, uint8_t line_end) {
    const uint8_t *to = end_of_line(from, end_of_line(from, end, line_end), '\n');
    bool closed = to[-1] == '\n';
    flush_raw(scan);
    flush_lines(scan);
    rlz_buffer_put_byte(&scan->out->streams[RLZ_TEXT_OPERATIONS],
                        closed ? RLZ_OPERATION_HEADER : RLZ_OPERATION_OPEN_HEADER);
    rlz_buffer_put(&scan->out->streams[RLZ_TEXT_HEADERS], from + 1, (size_t)(to - from - 1));
    if (!closed) rlz_buffer_put_byte(&scan->out->streams[RLZ_TEXT_HEADERS], '\n');
    scan->out->records++;
    return to;
}

/* A `>` inside a line begins a header too: files joined without a line end are common. */
static inline bool is_residue(uint8_t byte) { return byte > ' ' && byte < 127 && byte != '>'; }

/* Copies at least a wide vector of bytes, and tells whether they were all residues. */
RLZ_ALWAYS_INLINE bool copy_if_residues(const uint8_t *from, size_t size, uint8_t *to) {
    rlz_wide_vector others = {0};
    for (size_t done = 0, last = size - RLZ_WIDE_SIZE;; done = RLZ_MIN(done + RLZ_WIDE_SIZE, last)) {
        rlz_wide_bytes bytes = *(rlz_wide_bytes *)(to + done) = *(const rlz_wide_bytes *)(from + done);
        others |= ((rlz_wide_vector)(bytes + 1) <= '!') | (bytes == '>');
        if (done == last) return !rlz_wide_any(&others);
    }
}

/* Takes the lines that are just like the one before them, which in most files is nearly all. */
static inline const uint8_t *add_like_lines(scanner *scan, const uint8_t *next, const uint8_t *end, uint8_t line_end,
                                            uint8_t *residues) {
    size_t width = scan->lines.width;
    if (!scan->lines.count || width < RLZ_WIDE_SIZE || scan->lines.separator_size != 1 ||
        *scan->lines.separator != line_end)
        return next;
    uint8_t *first = residues + scan->out->residue_count, *to = first;
    for (; (size_t)(end - next) > width && next[width] == line_end && *next != ';' && copy_if_residues(next, width, to);
         next += width + 1)
        to += width;
    scan->lines.count += (size_t)(to - first);
    scan->out->residue_count += (size_t)(to - first);
    return next;
}

/* Copies the residues at the front of the text. It may scribble on `to` as far as the text reaches. */
static inline size_t copy_residues(const uint8_t *from, size_t size, uint8_t *to) {
    size_t done = 0;
    for (; done + RLZ_VECTOR_SIZE <= size; done += RLZ_VECTOR_SIZE) {
        while (done % LONG_STEP == 0 && done && done + LONG_STEP + RLZ_VECTOR_SIZE <= size &&
               copy_if_residues(from + done, LONG_STEP, to + done))
            done += LONG_STEP;
        rlz_byte_vector bytes = rlz_vector_load(from + done);
        rlz_vector_store(to + done, bytes);
        unsigned first = rlz_vector_first((rlz_byte_vector)((bytes - '!' > '~' - '!') | (bytes == '>')));
        if (first < RLZ_VECTOR_SIZE) return done + first;
    }
    for (; done < size && is_residue(from[done]); done++) to[done] = from[done];
    return done;
}

static bool is_binary(const uint8_t *from, const uint8_t *to) {
    size_t odd = 0;
    for (const uint8_t *byte = from; byte < to; byte++)
        odd += *byte > 126 || (*byte < ' ' && (*byte < '\t' || *byte > '\r'));
    return odd > 8 && odd > (size_t)(to - from) / 4;
}

RLZ_MULTIVERSIONED static void scan_lines(scanner *scan, const uint8_t *next, const uint8_t *end, bool mid_line,
                                          uint8_t line_end, uint8_t *residues) {
    while (next < end) {
        if (*next == '>') {
            next = add_header(scan, next, end, line_end);
            mid_line = false;
            continue;
        }
        size_t width = copy_residues(next, (size_t)(end - next), residues + scan->out->residue_count);
        const uint8_t *separator = next + width, *after = separator;
        bool ended = false;
        while (after < end && !ended && *after != '>' && !is_residue(*after)) ended = *after++ == line_end;

        bool plain = ended && after - separator <= 2 && *next != ';';
        if (!mid_line && !plain) {
            const uint8_t *line_stop = end_of_line(next, end, line_end);
            if (*next == ';' || is_binary(next, line_stop)) {
                add_raw(scan, next, line_stop);
                next = line_stop;
                continue;
            }
        }
        if (width)
            add_line(scan, width, separator, (size_t)(after - separator));
        else
            add_raw(scan, next, after);
        next = ended ? add_like_lines(scan, after, end, line_end, residues) : after;
        mid_line = !ended;
    }
}

rlz_status rlz_scan_text(rlz_cursor first_line, const uint8_t *text, size_t size, size_t raw_size, bool mid_line,
                         uint8_t line_end, uint8_t *residues, rlz_scanned_text *out) {
    if (raw_size > size) return RLZ_BAD_ARGUMENT;
    scanner scan = {.out = out};
    scan_lines(&scan, first_line.next, first_line.end, false, line_end, residues);
    add_raw(&scan, text, text + raw_size);
    scan_lines(&scan, text + raw_size, text + size, mid_line, line_end, residues);
    flush_raw(&scan);
    flush_lines(&scan);
    for (unsigned stream = 0; stream < RLZ_TEXT_STREAMS; stream++) RLZ_TRY(rlz_buffer_status(&out->streams[stream]));
    return RLZ_OK;
}
