#include "reads/sequences.h"

#include <stdlib.h>

#include "reads/edits.h"
#include "reads/letters.h"
#include "reads/scatter.h"

#define MAXIMUM_EXTENT (1ull << 60)
#define REMEMBERED_SEGMENTS 4
#define SUCCESSOR_BITS 14
#define NO_SITE INT64_MAX
#define CACHE_LINE_BASES 256
#define PREFETCHED_LINES 3 /* A read and, with the usual insert, its mate. */

/* No other payload starts so: its frontier would lie past its extent. */
static const uint8_t scattered_mark[2] = {0, 126};

/* How an anchor is given: by itself, as going on from the last segment, as facing a segment of the mate,
 * as what followed the last segment's end before, as a place in the mate's own bases, or as next among the
 * bases that the block itself added to the reference. */
enum { ABSOLUTE, ONWARD, FACING, SUCCESSOR, IN_MATE, FRONTIER };
enum { SALT_ABSOLUTE, SALT_IN_MATE, SALT_FRONTIER, SALT_ONWARD, SALT_LITERALS = 6, SALT_FACING = 10 };

typedef struct {
    rlz_site start, end;
    bool clipped; /* The read went on after it. */
} mate_segment;

typedef struct {
    rlz_coder stream;
    const rlz_alignment *placed; /* NULL in a decoder. */
    rlz_segment_source reference, mate;
    rlz_buffer codes[2];
    rlz_site last_end, frontier, successors[1 << SUCCESSOR_BITS];
    mate_segment mate_segments[REMEMBERED_SEGMENTS];
    unsigned mate_segment_count;
    bool scattered;
    rlz_buffer *anchors; /* Those that an encoder of scattered reads has met. */
    rlz_scatter_reader scatter;

    rlz_tally_table tallies;
    rlz_letter_model letters;
    rlz_edit_model edits;
    rlz_counter more[3][3][4], kinds[3][3][2][8], faced[2][REMEMBERED_SEGMENTS + 1][4], absolute[256];
    rlz_number_model literals[4], onward[2], facing[8], in_mate, from_frontier;
} sequence_coder;

/* Where a segment stands in its fragment. */
typedef struct {
    unsigned role;    /* 0 in a first mate, 1 in a second whose mate has no segment, 2 in another. */
    unsigned ordinal; /* Among the read's segments, up to 2. */
    uint32_t skipped; /* The literals before it. */
    bool same_length; /* The read is as long as its mate. */
} situation;

static rlz_site *successor_of(sequence_coder *state) {
    return &state->successors[rlz_scramble((uint64_t)state->last_end) >> (64 - SUCCESSOR_BITS)];
}

static unsigned choose_anchor_kind(sequence_coder *state, situation now, const rlz_segment *part, unsigned *faced) {
    if (part->from_mate) return IN_MATE;
    if (state->frontier && part->anchor > state->frontier - 64 && part->anchor < state->frontier + 8192)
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
    int64_t near = now.ordinal ? 64 + now.skipped / 2 : (int64_t)RLZ_MIN(state->reference.length >> 14, 1024);
    return onward <= near ? ONWARD : ABSOLUTE;
}

static rlz_site code_offset(sequence_coder *state, rlz_number_model *model, unsigned salt, rlz_site base,
                            rlz_site anchor) {
    return base +
           rlz_unzigzag(rlz_code_number(&state->stream, &state->tallies, model, salt, rlz_zigzag(anchor - base)));
}

static void prefetch_from(const sequence_coder *state, rlz_site anchor) {
    const rlz_base_source *source = state->reference.reference;
    for (unsigned line = 0; source->prefetch && line < PREFETCHED_LINES; line++, anchor += CACHE_LINE_BASES) {
        uint64_t position = (uint64_t)(anchor < 0 ? ~anchor : anchor);
        if (position < state->reference.length) source->prefetch(source->owner, position);
    }
}

static rlz_site code_scattered(sequence_coder *state, rlz_site anchor) {
    if (state->placed) {
        rlz_buffer_put(state->anchors, &anchor, sizeof anchor);
        return anchor;
    }
    anchor = rlz_take_scattered(&state->scatter);
    prefetch_from(state, state->scatter.next);
    return anchor;
}

static rlz_site code_absolute(sequence_coder *state, rlz_site anchor) {
    if (state->scattered) return code_scattered(state, anchor);
    unsigned width = rlz_top_bit(state->reference.length | 1) + 1;
    uint64_t position = (uint64_t)(anchor < 0 ? ~anchor : anchor), reversed = anchor < 0;
    uint64_t both = rlz_code_digits(&state->stream, &state->tallies, state->absolute, SALT_ABSOLUTE, width + 1,
                                    reversed << width | position);
    position = both & ((1ull << width) - 1);
    return both >> width ? ~(rlz_site)position : (rlz_site)position;
}

/* Codes the source and anchor of `*part`, and finds where the mate suggests that it ends. */
static rlz_status code_anchor(sequence_coder *state, situation now, rlz_segment *part, unsigned *chosen,
                              rlz_site *likely_end) {
    rlz_coder *stream = &state->stream;
    unsigned faced = 0, kind = rlz_is_decoding(stream) ? 0 : choose_anchor_kind(state, now, part, &faced);
    kind = rlz_code_symbol(stream, state->kinds[now.role][now.ordinal][now.skipped > 0], 3, kind);
    *chosen = kind;
    part->from_mate = kind == IN_MATE;
    *likely_end = NO_SITE;
    if (kind == ABSOLUTE) {
        part->anchor = code_absolute(state, part->anchor);
    } else if (kind == ONWARD) {
        unsigned later = now.ordinal > 0;
        rlz_site base = state->last_end + now.skipped;
        part->anchor = code_offset(state, &state->onward[later], SALT_ONWARD + later, base, part->anchor);
    } else if (kind == FACING && now.role == 2) {
        faced = rlz_code_symbol(stream, state->faced[now.ordinal > 0][state->mate_segment_count], 2, faced);
        if (faced >= state->mate_segment_count) return RLZ_DAMAGE("a segment faces one that its mate does not have");
        const mate_segment *other = &state->mate_segments[faced];
        unsigned context = other->clipped + 2 * now.same_length + 4 * (now.ordinal > 0);
        rlz_site base = now.skipped - other->end;
        part->anchor = code_offset(state, &state->facing[context], SALT_FACING + context, base, part->anchor);
        *likely_end = -other->start;
    } else if (kind == SUCCESSOR) {
        part->anchor = *successor_of(state);
    } else if (kind == IN_MATE) {
        part->anchor = code_offset(state, &state->in_mate, SALT_IN_MATE, -(rlz_site)state->mate.length, part->anchor);
        *likely_end = 0;
    } else if (kind == FRONTIER) {
        part->anchor = code_offset(state, &state->from_frontier, SALT_FRONTIER, state->frontier, part->anchor);
    } else {
        return RLZ_DAMAGE("a segment has an invalid kind of anchor");
    }
    rlz_site length = (rlz_site)(part->from_mate ? state->mate : state->reference).length;
    if (part->anchor >= length || part->anchor < -length)
        return RLZ_DAMAGE("the anchor of a segment lies outside its source");
    if (!part->from_mate && (now.ordinal || now.role == 2)) *successor_of(state) = part->anchor;
    return RLZ_OK;
}

static rlz_status code_placed(sequence_coder *state, rlz_read_state *read, situation now, rlz_segment part,
                              bool is_first_mate) {
    rlz_site likely_end;
    unsigned kind;
    RLZ_TRY(code_anchor(state, now, &part, &kind, &likely_end));
    rlz_segment_script script = {part.end, NULL, NULL};
    if (part.indels.size) {
        script.indels = (const rlz_indel *)state->placed->indels.data + part.indels.start;
        script.indels_end = script.indels + part.indels.size;
    }
    rlz_site at = part.anchor;
    rlz_segment_source source = part.from_mate ? state->mate : state->reference;
    RLZ_TRY(rlz_code_segment(&state->stream, &state->edits, read, source, &at, likely_end, script));
    if (part.from_mate) return RLZ_OK;
    state->last_end = at;
    if (kind == FRONTIER) state->frontier = at;
    if (is_first_mate && state->mate_segment_count < REMEMBERED_SEGMENTS)
        state->mate_segments[state->mate_segment_count++] = (mate_segment){part.anchor, at, read->done < read->length};
    return RLZ_OK;
}

static rlz_status code_bases(sequence_coder *state, rlz_read_state *read, unsigned mate, rlz_span segments) {
    rlz_coder *stream = &state->stream;
    situation now = {.role = mate ? 1 + (state->mate_segment_count > 0) : 0};
    now.same_length = read->length == state->mate.length;
    for (uint32_t i = 0; read->done < read->length; i++) {
        if (rlz_coder_ran_out(stream)) return RLZ_DAMAGE("the segments of a read end early");
        uint32_t left = read->length - read->done;
        unsigned room = (left >= 20) + (left >= 32) + (left >= 64);
        now.ordinal = RLZ_MIN(i, 2);
        if (!rlz_code_bit(stream, &state->more[now.role][now.ordinal][room], i < segments.size)) {
            rlz_code_literals(stream, &state->edits, read, left);
            break;
        }
        rlz_segment part = i < segments.size ? *rlz_segment_at(state->placed, segments.start + i) : (rlz_segment){0};
        unsigned context = 2 * mate + (i > 0);
        uint64_t skipped = part.start - read->done;
        skipped = rlz_code_number(stream, &state->tallies, &state->literals[context], SALT_LITERALS + context, skipped);
        if (skipped >= left) return RLZ_DAMAGE("the literals before a segment pass the end of its read");
        now.skipped = (uint32_t)skipped;
        rlz_code_literals(stream, &state->edits, read, now.skipped);
        RLZ_TRY(code_placed(state, read, now, part, !mate));
    }
    return rlz_coder_ran_out(stream) ? RLZ_DAMAGE("the bases of a read end early") : RLZ_OK;
}

static rlz_status code_read(sequence_coder *state, rlz_read_handle handle, unsigned mate, rlz_span segments) {
    rlz_span bases = handle.entry->bases;
    rlz_read_letters letters = {handle.file->letters.data + bases.start, handle.file->marks.data + bases.start,
                                bases.size, false};
    RLZ_TRY(rlz_code_letters(&state->stream, &state->tallies, &state->letters, &letters));
    uint8_t *restrict codes = rlz_buffer_reserve(&state->codes[mate], bases.size + RLZ_LONGEST_RUN);
    if (!codes) return RLZ_NO_MEMORY;
    const uint8_t *known = letters.letters;
    if (state->placed)
        for (uint32_t i = 0; i < bases.size; i++) codes[i] = (uint8_t)rlz_letter_code(known[i]);
    rlz_read_state read = {.codes = codes, .marks = letters.marks, .length = bases.size};
    RLZ_TRY(code_bases(state, &read, mate, segments));
    if (!state->placed) rlz_spell_bases(&letters, codes);
    state->mate = (rlz_segment_source){NULL, codes, bases.size};
    return RLZ_OK;
}

RLZ_MULTIVERSIONED static rlz_status code_fragments(sequence_coder *state, rlz_read_batch *batch) {
    for (rlz_read_file *file = batch->files; file < batch->files + batch->file_count; file++) {
        RLZ_TRY(rlz_column_allocate(&file->marks, file->base_count));
        if (!state->placed) RLZ_TRY(rlz_column_allocate(&file->letters, file->base_count));
    }
    for (uint32_t fragment = 0; fragment < rlz_fragment_count(batch); fragment++) {
        state->mate.length = state->mate_segment_count = 0;
        rlz_span coming = state->placed ? rlz_segments_of(state->placed, fragment + 1, 0) : (rlz_span){0, 0};
        if (coming.size) prefetch_from(state, rlz_segment_at(state->placed, coming.start)->anchor);
        for (unsigned mate = 0; mate < 2; mate++) {
            rlz_read_handle read = rlz_fragment_read(batch, fragment, mate);
            rlz_span segments = state->placed ? rlz_segments_of(state->placed, fragment, mate) : (rlz_span){0, 0};
            if (read.entry && read.entry->bases.size) RLZ_TRY(code_read(state, read, mate, segments));
        }
    }
    return rlz_coder_finish(&state->stream);
}

static sequence_coder *new_coder(const rlz_base_source *reference, uint64_t extent, uint64_t frontier, bool scattered) {
    sequence_coder *state = rlz_table_allocate(sizeof *state);
    if (!state) return NULL;
    state->reference = (rlz_segment_source){reference, NULL, extent};
    state->frontier = (rlz_site)frontier;
    state->scattered = state->edits.forgets_sites = scattered;
    return state;
}

static void free_coder(sequence_coder *state) {
    rlz_buffer_free(&state->codes[0]);
    rlz_buffer_free(&state->codes[1]);
    free(state);
}

/* Bases before the index's origin are fetched only well past the end of a segment, and never looked at. */
static rlz_status read_indexed(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    const rlz_reference_index *index = owner;
    uint64_t missing = start < index->origin ? RLZ_MIN(index->origin - start, count) : 0;
    rlz_bases_copy(packed, missing, index->packed.data, start + missing - index->origin, count - missing);
    return RLZ_OK;
}

static void prefetch_indexed(void *owner, uint64_t position) {
    const rlz_reference_index *index = owner;
    if (position >= index->origin) __builtin_prefetch(index->packed.data + (position - index->origin) / 4);
}

rlz_status rlz_encode_sequences(rlz_read_batch *batch, const rlz_alignment *placed, const rlz_reference_index *index,
                                rlz_buffer *out) {
    rlz_base_source source = {read_indexed, (void *)index, index->origin + index->length, prefetch_indexed};
    bool scattered = rlz_reads_are_scattered(batch, placed, source.length);
    sequence_coder *state = new_coder(&source, source.length, placed->frontier, scattered);
    if (!state) return RLZ_NO_MEMORY;
    rlz_buffer anchors = {0}, adaptive = {0};
    state->stream = rlz_coder_writing(&adaptive);
    state->placed = placed;
    state->anchors = &anchors;
    rlz_status result = code_fragments(state, batch);
    free_coder(state);
    if (result == RLZ_OK) {
        if (scattered) rlz_buffer_put(out, scattered_mark, sizeof scattered_mark);
        rlz_buffer_put_varint(out, source.length);
        rlz_buffer_put_varint(out, placed->frontier);
        if (scattered) rlz_put_scattered(&anchors, source.length, out);
        rlz_buffer_put(out, adaptive.data, adaptive.size);
        result = rlz_buffer_status(out);
    }
    rlz_buffer_free(&anchors);
    rlz_buffer_free(&adaptive);
    return result;
}

static rlz_status read_copy(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    rlz_bases_copy(packed, 0, owner, start, count);
    return RLZ_OK;
}

static rlz_status decode_with(sequence_coder *state, rlz_read_batch *batch, rlz_cursor payload) {
    if (state->scattered) RLZ_TRY(rlz_open_scattered(&state->scatter, state->reference.length, &payload));
    state->stream = rlz_coder_reading(payload);
    RLZ_TRY(code_fragments(state, batch));
    return rlz_rans_exhausted(&state->scatter.decoder) ? RLZ_OK : RLZ_DAMAGE("the anchors do not match the reads");
}

rlz_status rlz_decode_sequences(rlz_read_batch *batch, const rlz_base_source *reference, rlz_cursor payload) {
    bool scattered = rlz_cursor_left(&payload) >= sizeof scattered_mark &&
                     !memcmp(payload.next, scattered_mark, sizeof scattered_mark);
    if (scattered) rlz_cursor_take(&payload, sizeof scattered_mark);
    uint64_t extent = rlz_cursor_varint(&payload), frontier = rlz_cursor_varint(&payload);
    if (payload.failed) return RLZ_DAMAGE("the extent or the frontier is missing");
    if (extent > RLZ_MIN(reference->length, MAXIMUM_EXTENT) || frontier > extent)
        return RLZ_DAMAGE("the extent or the frontier lies outside the bases");

    /* A reference that the block could half cover is cheaper to fetch whole than read by read. */
    rlz_buffer copy = {0};
    rlz_base_source source = *reference;
    rlz_status result = RLZ_OK;
    if (extent && extent <= 2 * ((uint64_t)batch->files[0].base_count + batch->files[1].base_count)) {
        RLZ_TRY(rlz_column_allocate(&copy, rlz_packed_size(extent)));
        result = reference->read(reference->owner, 0, extent, copy.data);
        source = (rlz_base_source){read_copy, copy.data, extent, NULL};
    }
    if (result == RLZ_OK) {
        sequence_coder *state = new_coder(&source, extent, frontier, scattered);
        result = state ? decode_with(state, batch, payload) : RLZ_NO_MEMORY;
        if (state) free_coder(state);
    }
    rlz_buffer_free(&copy);
    return result;
}
