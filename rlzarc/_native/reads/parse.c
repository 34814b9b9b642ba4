#include "reads/parse.h"

#include "reads/shape.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

typedef enum { FOUND, BROKEN, NEEDS_MORE, ABSENT } outcome;

/* Blanks at the end of a line count as part of its ending. */
typedef struct {
    const uint8_t *start;
    size_t size, ending_size;
    bool closed; /* By a line end, rather than by the end of the text. */
} line;

/* The text that may be looked at, and the byte that ends its lines. */
typedef struct {
    const uint8_t *end;
    uint8_t terminator;
} scope;

/* The lines that hold a record's bases, or its qualities. */
typedef struct {
    const uint8_t *start, *end;
    size_t symbols;
} field;

typedef struct {
    line header, plus;
    field bases, qualities;
    const uint8_t *end;
} record;

static const uint8_t *after(line text) { return text.start + text.size + text.ending_size; }

static bool is_blank(uint8_t byte) { return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n'; }

static scope scope_of(const rlz_read_input *input, const uint8_t *end) {
    return (scope){end, input->carriage_returns ? '\r' : '\n'};
}

static inline line line_at(const uint8_t *start, scope within) {
    const uint8_t *last = start == within.end ? NULL : memchr(start, within.terminator, (size_t)(within.end - start));
    const uint8_t *end = last ? last + 1 : within.end, *stop = last ? last : end;
    while (stop > start && is_blank(stop[-1])) stop--;
    return (line){start, (size_t)(stop - start), (size_t)(end - stop), last != NULL};
}

static bool end_alike(line one, line other) {
    return one.ending_size == other.ending_size &&
           !memcmp(one.start + one.size, other.start + other.size, one.ending_size);
}

/* Appends 4 times `number` plus the kind of the line's ending, and then the ending if it is of no usual kind. */
static inline void put_with_ending(rlz_buffer *shape, uint64_t number, line text) {
    const uint8_t *ending = text.start + text.size;
    size_t size = text.ending_size;
    bool usual = !size || (ending[size - 1] == '\n' && (size == 1 || (size == 2 && *ending == '\r')));
    rlz_buffer_put_varint(shape, 4 * number + (usual ? size : RLZ_ENDING_OWN));
    if (usual) return;
    rlz_buffer_put_varint(shape, size);
    rlz_buffer_put(shape, ending, size);
}

static bool is_visible(line text) {
    uint8_t others = 0;
    for (size_t i = 0; i < text.size; i++) others |= (uint8_t)(text.start[i] - '!') > '~' - '!';
    return !others;
}

static outcome scan_fasta(scope within, bool complete, record *found) {
    field *bases = &found->bases;
    for (const uint8_t *next = bases->start;;) {
        if (next == within.end && !complete) return NEEDS_MORE;
        if (next == within.end || *next == '>') break;
        line text = line_at(next, within);
        if (!is_visible(text) || (text.size && *text.start == ';'))
            return text.closed || complete ? BROKEN : NEEDS_MORE;
        next = after(text);
        bases->symbols += text.size;
        if (text.size) bases->end = next; /* Blank lines after the record are a gap. */
    }
    found->end = bases->end;
    return FOUND;
}

static outcome scan_fastq(scope within, bool complete, record *found) {
    field *bases = &found->bases, *qualities = &found->qualities;
    for (;;) {
        line text = line_at(bases->end, within);
        if (!text.closed && !complete) return NEEDS_MORE;
        if (text.size && *text.start == '+') {
            found->plus = text;
            break;
        }
        if (!text.closed || *text.start == '@' || !is_visible(text)) return BROKEN;
        bases->symbols += text.size;
        bases->end = after(text);
    }
    qualities->start = qualities->end = after(found->plus);
    do {
        line text = line_at(qualities->end, within);
        if (!text.closed && !complete) return NEEDS_MORE;
        if (!bases->symbols && text.size) break; /* An empty read may lack its empty line. */
        if (bases->symbols && (!text.size || !is_visible(text))) return BROKEN;
        qualities->symbols += text.size;
        qualities->end = after(text);
    } while (qualities->symbols < bases->symbols);
    found->end = qualities->end;
    return qualities->symbols == bases->symbols ? FOUND : BROKEN;
}

static outcome scan_record(const rlz_read_input *input, bool fasta, record *found) {
    if (input->inside_line || *input->next != (fasta ? '>' : '@')) return BROKEN;
    bool cut = (size_t)(input->end - input->next) > RLZ_MAXIMUM_RECORD_TEXT, complete = input->complete && !cut;
    scope within = scope_of(input, cut ? input->next + RLZ_MAXIMUM_RECORD_TEXT : input->end);
    *found = (record){.header = line_at(input->next, within)};
    if (input->carriage_returns && memchr(input->next, '\n', found->header.size)) return BROKEN;
    found->bases.start = found->bases.end = after(found->header);
    outcome result = fasta ? scan_fasta(within, complete, found) : scan_fastq(within, complete, found);
    return result == NEEDS_MORE && cut ? BROKEN : result;
}

/* Moves the rest of a line, or `room` bytes of it, into the open gap. */
static void take_junk(rlz_read_file *file, rlz_read_input *input, size_t room) {
    size_t left = (size_t)(input->end - input->next), size;
    if (!input->inside_line && left >= 3 && !memcmp(input->next, BYTE_ORDER_MARK, 3)) {
        size = 3;
    } else {
        line text = line_at(input->next, scope_of(input, input->next + RLZ_MIN(left, room)));
        size = text.size + text.ending_size;
        if (text.size && !input->first_broken_line) input->first_broken_line = input->lines + 1;
        input->inside_line = !text.closed;
        input->lines += !input->inside_line;
    }
    if (!file->last_gap.size) file->last_gap.start = (uint32_t)file->layout.size;
    rlz_buffer_put(&file->layout, input->next, size);
    file->last_gap.size += (uint32_t)size;
    file->text_size += (uint32_t)size;
    input->next += size;
}

/* Passes over junk to the next record. BROKEN means that the junk goes on, past `limit` bytes of text. */
static outcome find_record(rlz_read_file *file, rlz_read_input *input, uint32_t limit, record *found) {
    for (;;) {
        if (!input->complete && input->end - input->next < 3) return NEEDS_MORE;
        if (input->next == input->end) return ABSENT;
        outcome result = scan_record(input, file->fasta, found);
        if (result != BROKEN || file->text_size >= limit) return result;
        take_junk(file, input, limit - file->text_size);
    }
}

/* Whether every line is `width` long (the last may be shorter), and ends as the first does. */
static bool is_regular(field lines, scope within, line first) {
    size_t width = first.size;
    for (const uint8_t *next = lines.start; next < lines.end;) {
        line text = line_at(next, within);
        next = after(text);
        if (!text.size || !end_alike(text, first) || text.size > width) return false;
        if (text.size < width && next < lines.end) return false;
    }
    return true;
}

/* Appends the symbols to `column`, and the description of their lines to `shape`. */
static void take_field(field lines, rlz_read_input *input, uint64_t *width, rlz_buffer *column, rlz_buffer *shape) {
    scope within = scope_of(input, lines.end);
    line first = line_at(lines.start, within);
    bool single = first.size && after(first) == lines.end, regular = single || is_regular(lines, within, first);
    /* A short read keeps the width of those before it, and so their shape. */
    if (regular && !single) *width = first.size;
    if (single && first.size > *width) *width = 0;
    for (const uint8_t *next = lines.start; next < lines.end;) {
        line text = next == lines.start ? first : line_at(next, within);
        rlz_buffer_put(column, text.start, text.size);
        if (!regular) put_with_ending(shape, text.size, text);
        input->lines += text.closed;
        next = after(text);
    }
    rlz_buffer_put_varint(shape, 0);
    if (regular)
        put_with_ending(shape, *width, first);
    else
        rlz_buffer_put_varint(shape, 0);
}

static void take_plus(const record *found, rlz_buffer *shape) {
    line plus = found->plus;
    bool repeats = plus.size == found->header.size && !memcmp(plus.start + 1, found->header.start + 1, plus.size - 1);
    unsigned kind = plus.size == 1 ? RLZ_PLUS_BARE : repeats ? RLZ_PLUS_NAME : RLZ_PLUS_OWN_TEXT;
    put_with_ending(shape, kind, plus);
    if (kind != RLZ_PLUS_OWN_TEXT) return;
    rlz_buffer_put_varint(shape, plus.size - 1);
    rlz_buffer_put(shape, plus.start + 1, plus.size - 1);
}

static void take_record(rlz_read_file *file, rlz_read_input *input, const record *found) {
    rlz_buffer *layout = &file->layout;
    rlz_read_entry entry = {
        .gap = file->last_gap,
        .shape = {(uint32_t)layout->size, 0},
        .name = {(uint32_t)file->names.size, (uint32_t)found->header.size - 1},
        .bases = {file->base_count, (uint32_t)found->bases.symbols},
    };
    rlz_buffer_put(&file->names, found->header.start + 1, entry.name.size);
    put_with_ending(layout, 0, found->header);
    take_field(found->bases, input, &input->widths[0], &file->letters, layout);
    if (!file->fasta) {
        take_plus(found, layout);
        take_field(found->qualities, input, &input->widths[1], &file->qualities, layout);
    }
    entry.shape.size = (uint32_t)layout->size - entry.shape.start;
    if (rlz_read_count(file)) {
        rlz_span before = rlz_entry_at(file, rlz_read_count(file) - 1)->shape;
        if (rlz_span_equals(layout, before, rlz_span_data(layout, entry.shape), entry.shape.size)) {
            layout->size = entry.shape.start;
            entry.shape = before;
        }
    }
    rlz_buffer_put(&file->entries, &entry, sizeof entry);
    file->last_gap = (rlz_span){0, 0};
    file->base_count += entry.bases.size;
    file->text_size += (uint32_t)(found->end - input->next);
    input->lines += file->fasta ? 1 : 2;
    input->next = found->end;
}

static rlz_status file_status(const rlz_read_file *file) {
    bool failed = file->entries.failed || file->layout.failed || file->names.failed || file->letters.failed;
    return failed || file->qualities.failed ? RLZ_NO_MEMORY : RLZ_OK;
}

static bool is_full(const rlz_read_batch *batch, uint32_t target, uint32_t most_reads) {
    const rlz_read_file *files = batch->files;
    uint32_t reads = RLZ_MAX(rlz_read_count(&files[0]), rlz_read_count(&files[1]));
    bool awaits_mate = batch->interleaved && reads % 2 && files[0].text_size <= RLZ_MAXIMUM_RECORD_TEXT;
    return reads >= RLZ_MIN(most_reads, RLZ_MAXIMUM_BLOCK_READS) ||
           (files[0].text_size + files[1].text_size >= target && !awaits_mate);
}

/* The models suit one instrument better than two, and a joined file then has the same blocks as its pieces. */
static bool begins_other_run(const rlz_read_batch *batch, rlz_read_input *input, line header) {
    uint32_t reads = rlz_read_count(&batch->files[0]);
    return rlz_origin_changes(&input->origins, header.start + 1, header.size - 1) && reads &&
           !(batch->interleaved && reads % 2);
}

rlz_status rlz_parse_reads(rlz_read_batch *batch, rlz_read_input *inputs[2], uint32_t target, uint32_t most_reads) {
    if (!target || target > RLZ_MAXIMUM_RECORD_TEXT / 2) return RLZ_BAD_ARGUMENT;
    for (unsigned i = 0; i < batch->file_count; i++) inputs[i]->starved = false;
    for (bool more = true; more;) {
        record found[2];
        outcome results[2] = {ABSENT, ABSENT};
        for (unsigned i = 0; i < batch->file_count; i++) {
            results[i] = find_record(&batch->files[i], inputs[i], target, &found[i]);
            inputs[i]->starved = results[i] == NEEDS_MORE;
            RLZ_TRY(file_status(&batch->files[i]));
            if (inputs[i]->starved) return RLZ_OK;
        }
        /* Mates stay in one block: neither is taken while the other is still behind junk. */
        if (results[0] == BROKEN || results[1] == BROKEN) break;
        if (results[0] == FOUND) {
            if (begins_other_run(batch, inputs[0], found[0].header)) break;
            inputs[0]->origins.reads++;
        }
        for (unsigned i = 0; i < batch->file_count; i++) {
            if (results[i] == FOUND) take_record(&batch->files[i], inputs[i], &found[i]);
            RLZ_TRY(file_status(&batch->files[i]));
        }
        more = (results[0] == FOUND || results[1] == FOUND) && !is_full(batch, target, most_reads);
    }
    return RLZ_OK;
}
