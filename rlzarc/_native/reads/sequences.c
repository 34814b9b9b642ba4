#include "reads/sequences.h"

#include <stdlib.h>

#include "reads/edits.h"
#include "reads/letters.h"

#define MAXIMUM_EXTENT (1ull << 60)
#define REMEMBERED_SEGMENTS 4
#define SUCCESSOR_BITS 14
#define NO_SITE INT64_MAX

/* How an anchor is given: by itself, as going on from the last segment, as facing a segment of the mate,
 * as what followed the last segment's end before, as a place in the mate's own bases, or as next among the
 * bases that the block itself added to the reference. */
enum { ABSOLUTE, ONWARD, FACING, SUCCESSOR, IN_MATE, FRONTIER };
enum { SALT_ABSOLUTE, SALT_IN_MATE, SALT_FRONTIER, SALT_ONWARD, SALT_LITERALS = 6, SALT_FACING = 10 };

typedef struct {
    site start, end;
    bool clipped; /* The read went on after it. */
} mate_segment;

typedef struct {
    coder stream;
    const alignment *placed; /* NULL in a decoder. */
    segment_source reference, mate;
    buffer codes[2];
    site last_end, frontier, successors[1 << SUCCESSOR_BITS];
    mate_segment mate_segments[REMEMBERED_SEGMENTS];
    unsigned mate_segment_count;

    tally_table tallies;
    letter_model letters;
    edit_model edits;
    counter more[3][3][4], kinds[3][3][2][8], faced[2][REMEMBERED_SEGMENTS + 1][4], absolute[256];
    number_model literals[4], onward[2], facing[8], in_mate, from_frontier;
} sequence_coder;

/* Where a segment stands in its fragment. */
typedef struct {
    unsigned role;    /* 0 in a first mate, 1 in a second whose mate has no segment, 2 in another. */
    unsigned ordinal; /* Among the read's segments, up to 2. */
    uint32_t skipped; /* The literals before it. */
    bool same_length; /* The read is as long as its mate. */
} situation;

static site *successor_of(sequence_coder *state) {
    return &state->successors[scramble((uint64_t)state->last_end) >> (64 - SUCCESSOR_BITS)];
}

static unsigned choose_anchor_kind(sequence_coder *state, situation now, const segment *part, unsigned *faced) {
    if (part->from_mate) return IN_MATE;
    if (state->frontier && part->anchor > state->frontier - 64 && part->anchor < state->frontier + 1024)
        return FRONTIER;
    int64_t facing = INT64_MAX, onward = llabs(part->anchor - state->last_end - now.skipped);
    for (unsigned i = 0; now.role == 2 && i < state->mate_segment_count; i++) {
        int64_t distance = llabs(part->anchor - now.skipped + state->mate_segments[i].end);
        if (distance < facing) {
            facing = distance;
            *faced = i;
        }
    }
    if (!facing) return FACING;
    if (!onward) return ONWARD;
    if ((now.ordinal || now.role == 2) && *successor_of(state) == part->anchor) return SUCCESSOR;
    if (facing < 2048 && facing <= onward) return FACING;
    /* In a small reference, a new fragment often lies near the last by chance. */
    int64_t near = now.ordinal ? 64 + now.skipped / 2 : (int64_t)MIN(state->reference.length >> 14, 1024);
    return onward <= near ? ONWARD : ABSOLUTE;
}

static site code_offset(sequence_coder *state, number_model *model, unsigned salt, site base, site anchor) {
    return base + unzigzag(code_number(&state->stream, &state->tallies, model, salt, zigzag(anchor - base)));
}

static site code_absolute(sequence_coder *state, site anchor) {
    unsigned width = top_bit(state->reference.length | 1) + 1;
    uint64_t position = (uint64_t)(anchor < 0 ? ~anchor : anchor), reversed = anchor < 0;
    uint64_t both = code_digits(&state->stream, &state->tallies, state->absolute, SALT_ABSOLUTE, width + 1,
                                reversed << width | position);
    position = both & ((1ull << width) - 1);
    return both >> width ? ~(site)position : (site)position;
}

/* Codes the source and anchor of `*part`, and finds where the mate suggests that it ends. */
static status code_anchor(sequence_coder *state, situation now, segment *part, unsigned *chosen, site *likely_end) {
    coder *stream = &state->stream;
    unsigned faced = 0, kind = is_decoding(stream) ? 0 : choose_anchor_kind(state, now, part, &faced);
    kind = code_symbol(stream, state->kinds[now.role][now.ordinal][now.skipped > 0], 3, kind);
    *chosen = kind;
    part->from_mate = kind == IN_MATE;
    *likely_end = NO_SITE;
    if (kind == ABSOLUTE) {
        part->anchor = code_absolute(state, part->anchor);
    } else if (kind == ONWARD) {
        unsigned later = now.ordinal > 0;
        site base = state->last_end + now.skipped;
        part->anchor = code_offset(state, &state->onward[later], SALT_ONWARD + later, base, part->anchor);
    } else if (kind == FACING && now.role == 2) {
        faced = code_symbol(stream, state->faced[now.ordinal > 0][state->mate_segment_count], 2, faced);
        if (faced >= state->mate_segment_count) return STATUS_BAD_SYMBOL;
        const mate_segment *other = &state->mate_segments[faced];
        unsigned context = other->clipped + 2 * now.same_length + 4 * (now.ordinal > 0);
        site base = now.skipped - other->end;
        part->anchor = code_offset(state, &state->facing[context], SALT_FACING + context, base, part->anchor);
        *likely_end = -other->start;
    } else if (kind == SUCCESSOR) {
        part->anchor = *successor_of(state);
    } else if (kind == IN_MATE) {
        part->anchor = code_offset(state, &state->in_mate, SALT_IN_MATE, -(site)state->mate.length, part->anchor);
        *likely_end = 0;
    } else if (kind == FRONTIER) {
        part->anchor = code_offset(state, &state->from_frontier, SALT_FRONTIER, state->frontier, part->anchor);
    } else {
        return STATUS_BAD_SYMBOL;
    }
    site length = (site)(part->from_mate ? state->mate : state->reference).length;
    if (part->anchor >= length || part->anchor < -length) return STATUS_BAD_SOURCE;
    if (!part->from_mate && (now.ordinal || now.role == 2)) *successor_of(state) = part->anchor;
    return STATUS_OK;
}

static status code_placed(sequence_coder *state, read_state *read, situation now, segment part, bool is_first_mate) {
    site likely_end;
    unsigned kind;
    TRY(code_anchor(state, now, &part, &kind, &likely_end));
    segment_script script = {part.end, NULL, NULL};
    if (part.indels.size) {
        script.indels = (const indel *)state->placed->indels.data + part.indels.start;
        script.indels_end = script.indels + part.indels.size;
    }
    site at = part.anchor;
    segment_source source = part.from_mate ? state->mate : state->reference;
    TRY(code_segment(&state->stream, &state->edits, read, source, &at, likely_end, script));
    if (part.from_mate) return STATUS_OK;
    state->last_end = at;
    if (kind == FRONTIER) state->frontier = at;
    if (is_first_mate && state->mate_segment_count < REMEMBERED_SEGMENTS)
        state->mate_segments[state->mate_segment_count++] = (mate_segment){part.anchor, at, read->done < read->length};
    return STATUS_OK;
}

static status code_bases(sequence_coder *state, read_state *read, unsigned mate, span segments) {
    coder *stream = &state->stream;
    situation now = {.role = mate ? 1 + (state->mate_segment_count > 0) : 0};
    now.same_length = read->length == state->mate.length;
    for (uint32_t i = 0; read->done < read->length; i++) {
        if (coder_ran_out(stream)) return STATUS_TRUNCATED_STREAM;
        uint32_t left = read->length - read->done;
        unsigned room = (left >= 20) + (left >= 32) + (left >= 64);
        now.ordinal = MIN(i, 2);
        if (!code_bit(stream, &state->more[now.role][now.ordinal][room], i < segments.size)) {
            code_literals(stream, &state->edits, read, left);
            break;
        }
        segment part = i < segments.size ? *segment_at(state->placed, segments.start + i) : (segment){0};
        unsigned context = 2 * mate + (i > 0);
        uint64_t skipped = part.start - read->done;
        skipped = code_number(stream, &state->tallies, &state->literals[context], SALT_LITERALS + context, skipped);
        if (skipped >= left) return STATUS_BAD_COUNT;
        now.skipped = (uint32_t)skipped;
        code_literals(stream, &state->edits, read, now.skipped);
        TRY(code_placed(state, read, now, part, !mate));
    }
    return coder_ran_out(stream) ? STATUS_TRUNCATED_STREAM : STATUS_OK;
}

static status code_read(sequence_coder *state, read_handle handle, unsigned mate, span segments) {
    span bases = handle.entry->bases;
    read_letters letters = {handle.file->letters.data + bases.start, handle.file->marks.data + bases.start, bases.size,
                            false};
    TRY(code_letters(&state->stream, &state->tallies, &state->letters, &letters));
    TRY(column_allocate(&state->codes[mate], bases.size));
    uint8_t *restrict codes = state->codes[mate].data;
    const uint8_t *known = letters.letters;
    if (state->placed)
        for (uint32_t i = 0; i < bases.size; i++) codes[i] = (uint8_t)letter_code(known[i]);
    read_state read = {.codes = codes, .marks = letters.marks, .length = bases.size};
    TRY(code_bases(state, &read, mate, segments));
    if (!state->placed) spell_bases(&letters, codes);
    state->mate = (segment_source){NULL, codes, bases.size};
    return STATUS_OK;
}

static status code_fragments(sequence_coder *state, read_batch *batch) {
    for (read_file *file = batch->files; file < batch->files + batch->file_count; file++) {
        TRY(column_allocate(&file->marks, file->base_count));
        if (!state->placed) TRY(column_allocate(&file->letters, file->base_count));
    }
    for (uint32_t fragment = 0; fragment < fragment_count(batch); fragment++) {
        state->mate.length = state->mate_segment_count = 0;
        for (unsigned mate = 0; mate < 2; mate++) {
            read_handle read = fragment_read(batch, fragment, mate);
            span segments = state->placed ? segments_of(state->placed, fragment, mate) : (span){0, 0};
            if (read.entry && read.entry->bases.size) TRY(code_read(state, read, mate, segments));
        }
    }
    return coder_finish(&state->stream);
}

static status code_sequences(read_batch *batch, coder stream, const alignment *placed, segment_source reference,
                             uint64_t frontier) {
    sequence_coder *state = table_allocate(sizeof *state);
    if (!state) return STATUS_NO_MEMORY;
    state->stream = stream;
    state->placed = placed;
    state->reference = reference;
    state->frontier = (site)frontier;
    status result = code_fragments(state, batch);
    buffer_free(&state->codes[0]);
    buffer_free(&state->codes[1]);
    free(state);
    return result;
}

/* Bases before the index's origin are fetched only well past the end of a segment, and never looked at. */
static status read_indexed(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    const reference_index *index = owner;
    uint64_t missing = start < index->origin ? MIN(index->origin - start, count) : 0;
    bases_copy(packed, missing, index->packed.data, start + missing - index->origin, count - missing);
    return STATUS_OK;
}

status encode_sequences(read_batch *batch, const alignment *placed, const reference_index *index, buffer *out) {
    base_source source = {read_indexed, (void *)index, index->origin + index->length};
    buffer_put_varint(out, source.length);
    buffer_put_varint(out, placed->frontier);
    return code_sequences(batch, coder_writing(out), placed, (segment_source){&source, NULL, source.length},
                          placed->frontier);
}

static status read_copy(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    bases_copy(packed, 0, owner, start, count);
    return STATUS_OK;
}

status decode_sequences(read_batch *batch, const base_source *reference, cursor payload) {
    uint64_t extent = cursor_varint(&payload), frontier = cursor_varint(&payload);
    if (payload.failed) return STATUS_TRUNCATED_STREAM;
    if (extent > MIN(reference->length, MAXIMUM_EXTENT) || frontier > extent) return STATUS_BAD_SOURCE;

    /* A reference that the block could half cover is cheaper to fetch whole than read by read. */
    buffer copy = {0};
    base_source source = *reference;
    status result = STATUS_OK;
    if (extent && extent <= 2 * ((uint64_t)batch->files[0].base_count + batch->files[1].base_count)) {
        TRY(column_allocate(&copy, packed_size(extent)));
        result = reference->read(reference->owner, 0, extent, copy.data);
        source = (base_source){read_copy, copy.data, extent};
    }
    if (result == STATUS_OK)
        result = code_sequences(batch, coder_reading(payload), NULL, (segment_source){&source, NULL, extent}, frontier);
    buffer_free(&copy);
    return result;
}
