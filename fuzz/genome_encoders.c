/* Any text must come back through all the layers, under any policy. Eight bytes of options come before the text. */
#include "rlz/parse.h"
#include "rlz/sketch.h"
#include "support.h"
#include "text/layout.h"
#include "text/residues.h"

enum { SEEDS, TRACKS, INDELS, DEPTH, BLOCKS, CHUNKS, LINES, WINDOW, OPTIONS };

static parse_policy policy_of(const uint8_t *options) {
    seed_policy seeds = {14 + options[SEEDS] % 8, 1 + options[SEEDS] / 8 % 4, 1 + options[SEEDS] / 32};
    return (parse_policy){.seeds = seeds,
                          .tracks = 2 + options[TRACKS] % 31,
                          .patience = options[TRACKS] / 32,
                          .effort = 1u << options[INDELS] / 32 * 2,
                          .indel_size = 2 + options[INDELS] % 31,
                          .depth = 1 + options[DEPTH] % 128};
}

/* Parses two chunks in each round, as threads would. */
static void store_bases(split_residues *split, const uint8_t *options, stored_bases *stored) {
    parse_policy policy = policy_of(options);
    history past;
    int64_t count = split->base_count, chunk_size = GRANULE * (1 + options[CHUNKS]), literals = 0;
    uint8_t *packed = scratch(packed_size(count) + PACKED_SLACK), *pool = scratch(packed_size(count) + PACKED_SLACK);
    if (count) memcpy(packed, split->packed.data, packed_size(count));
    buffer factors = {0}, hashes = {0};
    MUST(sketch_hashes(packed, count, &policy.seeds, &hashes));
    MUST(history_open(&past, options[WINDOW] ? 256 * options[WINDOW] : 1 << 30, SMALLEST_TABLE_BITS));
    MUST(history_append(&past, packed, count, take_buffer(&split->wildcards)));
    for (int64_t start = 0; start < count;) {
        parsed_chunk chunks[2] = {0}, *last = chunks;
        for (; last < chunks + 2 && start < count; last++) {
            last->trace = (chunk_trace){start, MIN(count, start + chunk_size)};
            MUST(parse_chunk(&past, &policy, last));
            start = last->trace.end;
        }
        for (parsed_chunk *chunk = chunks; chunk < last; chunk++) {
            MUST(history_commit(&past, &chunk->trace, policy.seeds.occurrences));
            buffer_put(&factors, chunk->factors.data, chunk->factors.size);
            buffer_reserve(&chunk->literals, PACKED_SLACK);
            bases_copy(pool, literals, chunk->literals.data, 0, chunk->literal_count);
            literals += chunk->literal_count;
            parsed_chunk_free(chunk);
        }
        MUST(history_append(&past, packed, 0, cursor_over(NULL, 0))); /* Lets the history forget. */
    }
    add_factor_frame(stored, &factors, 1 + options[BLOCKS]);
    add_pool_frame(stored, pool, literals);
    history_close(&past);
    buffer_free(&factors);
    buffer_free(&hashes);
}

static uint8_t *restore_residues(split_residues *split, stored_bases *stored, uint64_t count) {
    base_reader *reader = open_reader(stored, 1 << 24, 0);
    uint8_t *packed = scratch(packed_size(split->base_count)), *residues = scratch(count);
    MUST(reader_read(reader, 0, split->base_count, packed));
    reader_close(reader);

    cursor streams[RUN_KINDS];
    for (unsigned kind = 0; kind < RUN_KINDS; kind++) {
        run_list *runs = &split->runs[kind];
        buffer whole = {0};
        if (runs->coded.size) buffer_put_varint(&whole, runs->first_start);
        buffer_put(&whole, runs->coded.data, runs->coded.size);
        buffer_free(&runs->coded);
        streams[kind] = take_buffer(&whole);
    }
    exceptions frame;
    MUST(exceptions_open(&frame, streams, take_buffer(&split->verbatim), count, split->base_count));
    exceptions_paint(&frame, 0, count, packed, residues);
    exceptions_close(&frame);
    return residues;
}

int LLVMFuzzerTestOneInput(const uint8_t *options, size_t size) {
    if (size <= OPTIONS) return 0;
    size -= OPTIONS;
    const uint8_t *original = options + OPTIONS;
    uint8_t *residues = scratch(size + 16), *restored = scratch(size), lines = options[LINES];
    scanned_text scanned = {0};
    split_residues split = {0};
    stored_bases stored = {0};
    MUST(scan_text(original, size, MIN(lines / 8u, size), lines & 1, lines & 2 ? '\r' : '\n', residues, &scanned));
    if (lines & 4) residues_keep_bases(memcpy(scratch(size + 16), residues, size), scanned.residue_count);
    MUST(residues_split(residues, scanned.residue_count, &split));
    store_bases(&split, options, &stored);
    buffer_free(&split.packed);

    cursor streams[TEXT_STREAMS];
    for (unsigned stream = 0; stream < TEXT_STREAMS; stream++) streams[stream] = take_buffer(&scanned.streams[stream]);
    layout text;
    MUST(layout_open(&text, streams));
    assert(text.steps[text.count].text_start == size && text.records == scanned.records);
    layout_render(&text, 0, size, restore_residues(&split, &stored, scanned.residue_count), restored);
    assert(!memcmp(restored, original, size));
    layout_close(&text);
    release_all();
    return 0;
}
