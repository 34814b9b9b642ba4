#include <stdlib.h>

#include "rlz/pages.h"
#include "rlz/parse.h"

/* Below the format's limit, so that a verifier's bound, which may be a little higher, settles the matter. */
#define DEEPEST 224

typedef struct {
    rlz_history *past;
    rlz_wildcard_list wildcards;
    rlz_parsed_chunk *out;
    rlz_depth_map depths;
    int64_t emitted;
} emitter;

static void emit_literals(emitter *emit, int64_t end) {
    rlz_parsed_chunk *out = emit->out;
    uint64_t count = (uint64_t)(end - emit->emitted);
    if (!count) return;
    rlz_factor literals = {.length = (uint32_t)count};
    rlz_buffer_put(&out->trace.factors, &literals, sizeof literals);
    rlz_bases_copy(out->literals.data, out->literal_count, emit->past->packed, (uint64_t)(emit->emitted - RLZ_ORIGIN),
                   count);
    out->literal_count += count;
    emit->emitted = end;
}

static unsigned change_at(const rlz_history *past, int64_t position, int64_t diagonal) {
    return (rlz_history_word(past, position) ^ rlz_history_word(past, position + diagonal)) & 3;
}

static void emit_span(emitter *emit, int64_t start, int64_t end, int64_t diagonal) {
    emit_literals(emit, start);
    while (start < end) {
        int64_t stop = rlz_first_mismatch(emit->past, start + 1, end, diagonal);
        rlz_factor copy = {start + diagonal, (uint32_t)(stop - start), true,
                           (uint16_t)change_at(emit->past, start, diagonal)};
        rlz_buffer_put(&emit->out->trace.factors, &copy, sizeof copy);
        start = stop;
    }
    emit->emitted = end;
}

/* The search filled them in from whichever diagonal led at the time. */
static void adopt_wildcards(emitter *emit, int64_t start, int64_t end, int64_t diagonal) {
    while (start < end && (start = rlz_next_wildcard(&emit->wildcards, start)) < end) {
        int64_t stop = RLZ_MIN(RLZ_MIN(end, emit->wildcards.next[1]), rlz_overlap_limit(start, diagonal));
        rlz_adopt_bases(emit->past, start, stop, diagonal);
        start = stop;
    }
}

/* Whatever cannot be copied stays behind, and goes out with the next literals. */
static void emit_copy(emitter *emit, int64_t start, int64_t end, int64_t diagonal) {
    adopt_wildcards(emit, start, end, diagonal);
    while (start < end && change_at(emit->past, start, diagonal)) start++;
    while (start < end && change_at(emit->past, end - 1, diagonal)) end--;
    while (start < end) {
        int64_t stop = RLZ_MIN(end, rlz_overlap_limit(start, diagonal));
        stop = rlz_depth_follow(&emit->depths, start, stop, diagonal, DEEPEST, true);
        if (stop > start) emit_span(emit, start, stop, diagonal);
        start = stop > start ? stop : (start | (RLZ_GRANULE - 1)) + 1;
    }
}

RLZ_MULTIVERSIONED rlz_status rlz_emit_path(rlz_history *past, const rlz_path_stretch *path, size_t count,
                                            rlz_parsed_chunk *out) {
    emitter emit = {.past = past, .out = out, .emitted = out->trace.start};
    emit.wildcards = rlz_history_wildcards(past, out->trace.start);
    RLZ_TRY(rlz_history_depth_map(past, &out->trace, &emit.depths));
    size_t size = rlz_packed_size((uint64_t)(out->trace.end - out->trace.start));
    if (!rlz_buffer_reserve(&out->literals, size)) return RLZ_NO_MEMORY;
    for (size_t index = 0; index < count; index++)
        if (path[index].is_copy)
            emit_copy(&emit, path[index].start, index + 1 < count ? path[index + 1].start : out->trace.end,
                      path[index].diagonal);
    emit_literals(&emit, out->trace.end);
    out->literals.size = rlz_packed_size(out->literal_count);
    RLZ_TRY(rlz_buffer_status(&out->trace.factors));
    return rlz_pages_export(past, &out->trace.factors, &out->factors);
}

rlz_status rlz_emit_given_path(rlz_history *past, const int64_t (*given)[3], size_t count, rlz_parsed_chunk *out) {
    const rlz_chunk_trace *trace = &out->trace;
    if (!count || past->unbroken || trace->start != past->parsed || trace->end > past->length ||
        given[0][0] != trace->start || trace->end - trace->start > RLZ_MAXIMUM_CHUNK)
        return RLZ_BAD_ARGUMENT;
    for (size_t index = 0; index < count; index++) {
        int64_t start = given[index][0], end = index + 1 < count ? given[index + 1][0] : trace->end;
        if (end <= start) return RLZ_BAD_ARGUMENT;
        int64_t source = start + given[index][1];
        if (given[index][2] &&
            (!rlz_source_is_earlier(source, 1, start) || rlz_source_start(source, (uint64_t)(end - start)) < 0))
            return RLZ_BAD_ARGUMENT;
    }
    rlz_path_stretch *path = malloc(count * sizeof *path);
    if (!path) return RLZ_NO_MEMORY;
    for (size_t index = 0; index < count; index++)
        path[index] =
            (rlz_path_stretch){.start = given[index][0], .diagonal = given[index][1], .is_copy = given[index][2]};
    rlz_status result = rlz_emit_path(past, path, count, out);
    free(path);
    return result;
}

void rlz_parsed_chunk_free(rlz_parsed_chunk *chunk) {
    rlz_buffer_free(&chunk->trace.depths);
    rlz_buffer_free(&chunk->trace.seeds);
    rlz_buffer_free(&chunk->trace.factors);
    rlz_buffer_free(&chunk->factors);
    rlz_buffer_free(&chunk->literals);
}
