/* Any text must come back through all the layers, under any policy. Eight bytes of options come before the text. */
#include "rlz/parse.h"
#include "rlz/sketch.h"
#include "support/stored_bases.h"
#include "text/compose.h"

enum { SEEDS, TRACKS, INDELS, DEPTH, BLOCKS, CHUNKS, LINES, WINDOW, OPTIONS };

static rlz_parse_policy policy_of(const uint8_t *options) {
    rlz_seed_policy seeds = {14 + options[SEEDS] % 8, 1 + options[SEEDS] / 8 % 4, 1 + options[SEEDS] / 32};
    return (rlz_parse_policy){.seeds = seeds,
                              .tracks = 2 + options[TRACKS] % 31,
                              .patience = options[TRACKS] / 32,
                              .effort = 1u << options[INDELS] / 32 * 2,
                              .far_places = 1 + options[DEPTH] / 128,
                              .indel_size = 2 + options[INDELS] % 31,
                              .depth = 1 + options[DEPTH] % 128};
}

/* Parses two chunks in each round, as threads would. */
static void store_bases(rlz_split_residues *split, const uint8_t *options, stored_bases *stored) {
    rlz_parse_policy policy = policy_of(options);
    rlz_history past;
    int64_t count = split->base_count, chunk_size = RLZ_GRANULE * (1 + options[CHUNKS]), literals = 0;
    uint8_t *packed = scratch(rlz_packed_size(count) + RLZ_PACKED_SLACK),
            *pool = scratch(rlz_packed_size(count) + RLZ_PACKED_SLACK);
    if (count) memcpy(packed, split->packed.data, rlz_packed_size(count));
    rlz_buffer factors = {0}, hashes = {0};
    MUST(rlz_sketch_hashes(packed, count, &policy.seeds, &hashes));
    uint64_t window = one_in(64) ? 256 + options[WINDOW] : 1 << 30; /* To forget is to go through the whole table. */
    MUST(rlz_history_open(&past, window, RLZ_SMALLEST_TABLE_BITS));
    /* Just the room that it asks for. By itself it would round that up to megabytes, in which ASan sees no end. */
    past.capacity = rlz_packed_size(count + 2 * RLZ_HISTORY_MARGIN) + RLZ_PACKED_SLACK;
    past.packed = rlz_large_allocate(past.capacity);
    past.depth_capacity = (count + 2 * RLZ_HISTORY_MARGIN) / RLZ_GRANULE;
    past.depths = rlz_large_allocate(past.depth_capacity);
    MUST(rlz_history_announce(&past, count, take_buffer(&split->wildcards)));
    for (int64_t start = 0; start < count;) {
        rlz_parsed_chunk chunks[2] = {0}, *last = chunks;
        for (; last < chunks + 2 && start < count; last++) {
            last->trace = (rlz_chunk_trace){start - past.shift, RLZ_MIN(count, start + chunk_size) - past.shift};
            rlz_bases_copy(past.packed, last->trace.start - RLZ_ORIGIN, packed, start,
                           last->trace.end - last->trace.start);
            MUST(rlz_parse_chunk(&past, &policy, last));
            start = last->trace.end + past.shift;
        }
        for (rlz_parsed_chunk *chunk = chunks; chunk < last; chunk++) {
            MUST(rlz_history_commit(&past, &chunk->trace, policy.seeds.occurrences));
            rlz_buffer_put(&factors, chunk->factors.data, chunk->factors.size);
            rlz_buffer_reserve(&chunk->literals, RLZ_PACKED_SLACK);
            rlz_bases_copy(pool, literals, chunk->literals.data, 0, chunk->literal_count);
            literals += chunk->literal_count;
            rlz_parsed_chunk_free(chunk);
        }
        MUST(rlz_history_announce(&past, 0, rlz_cursor_over(NULL, 0))); /* Lets the history forget. */
    }
    add_factor_frame(stored, &factors, 1 + options[BLOCKS]);
    add_pool_frame(stored, pool, literals, false);
    rlz_history_close(&past);
    rlz_buffer_free(&factors);
    rlz_buffer_free(&hashes);
}

static uint8_t *restore_text(rlz_split_residues *split, stored_bases *stored, const rlz_layout *text) {
    uint64_t count = text->steps[text->count].residue_start, size = text->steps[text->count].text_start;
    rlz_base_reader *reader = open_reader(stored, 1 << 24, 0);
    uint8_t *packed = scratch(rlz_packed_size(split->base_count)), *restored = scratch(size);
    MUST(rlz_reader_read(reader, 0, split->base_count, packed));
    close_reader(reader);

    rlz_cursor streams[RLZ_RUN_KINDS];
    for (unsigned kind = 0; kind < RLZ_RUN_KINDS; kind++) {
        rlz_run_list *runs = &split->runs[kind];
        rlz_buffer whole = {0};
        if (runs->coded.size) rlz_buffer_put_varint(&whole, runs->first_start);
        rlz_buffer_put(&whole, runs->coded.data, runs->coded.size);
        rlz_buffer_free(&runs->coded);
        streams[kind] = take_buffer(&whole);
    }
    rlz_exceptions frame;
    MUST(rlz_exceptions_open(&frame, streams, take_buffer(&split->verbatim), count, split->base_count));
    uint64_t cut = size / 3, residue = rlz_layout_residues_before(text, cut);
    rlz_compose_text(text, 0, cut, &frame, 0, packed, restored);
    uint8_t *residues = scratch(count - residue);
    rlz_exceptions_paint(&frame, residue, count, packed, rlz_exceptions_bases_before(&frame, residue), residues);
    rlz_layout_render(text, cut, size, residues, restored + cut);
    rlz_exceptions_close(&frame);
    return restored;
}

static void round_trip(rlz_cursor in) {
    const uint8_t *options = rlz_cursor_take(&in, OPTIONS), *original = in.next;
    size_t size = RLZ_MIN(rlz_cursor_left(&in), one_in(16) ? SIZE_MAX : 300);
    if (!options || !size) return;
    uint8_t *residues = scratch(size + 16), lines = options[LINES];
    rlz_scanned_text scanned = {0};
    rlz_split_residues split = {0};
    stored_bases stored = {0};
    MUST(rlz_scan_text(rlz_cursor_over(NULL, 0), original, size, RLZ_MIN(lines / 8u, size), lines & 1,
                       lines & 2 ? '\r' : '\n', residues, &scanned));
    if (lines & 4) rlz_residues_keep_bases(memcpy(scratch(size + 16), residues, size), scanned.residue_count);
    MUST(rlz_residues_split(residues, scanned.residue_count, &split));
    store_bases(&split, options, &stored);
    rlz_buffer_free(&split.packed);

    rlz_cursor streams[RLZ_TEXT_STREAMS];
    for (unsigned stream = 0; stream < RLZ_TEXT_STREAMS; stream++)
        streams[stream] = take_buffer(&scanned.streams[stream]);
    rlz_layout text;
    MUST(rlz_layout_open(&text, streams));
    assert(text.steps[text.count].text_start == size && text.records == scanned.records);
    assert(!memcmp(restore_text(&split, &stored, &text), original, size));
    rlz_layout_close(&text);
}

CHECKS(round_trip)
