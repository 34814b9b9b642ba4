#include "search/plain.h"

#define NO_RUN UINT64_MAX

typedef struct {
    uint32_t start, end, inserted; /* Its bases, and how many residues have been inserted before them. */
} plain_stretch;

typedef struct {
    rlz_cursor in;
    uint64_t start, length;
    bool may_spell_bases;
} exception_run;

/* The frame has checked its runs. */
static void next_exception(exception_run *run, uint64_t last_end) {
    run->start = rlz_cursor_left(&run->in) ? last_end + rlz_cursor_varint(&run->in) : NO_RUN;
    run->length = rlz_cursor_varint(&run->in);
    uint8_t symbol = rlz_cursor_byte(&run->in);
    run->may_spell_bases = symbol == RLZ_VERBATIM_SYMBOL || strchr("ACGTUacgtu", symbol);
}

rlz_status rlz_plain_map_open(rlz_plain_map *map, const rlz_exceptions *frame, uint64_t residue_count,
                              uint64_t base_count) {
    exception_run insert = {.in = frame->streams[RLZ_RUNS_INSERT]}, cover = {.in = frame->streams[RLZ_RUNS_COVER]};
    next_exception(&insert, 0);
    next_exception(&cover, 0);
    for (uint64_t position = 0, inserted = 0;;) {
        uint64_t stop = RLZ_MIN(RLZ_MIN(insert.start, cover.start), base_count);
        plain_stretch stretch = {(uint32_t)position, (uint32_t)stop, (uint32_t)inserted};
        if (stop > position) rlz_buffer_put(&map->stretches, &stretch, sizeof stretch);
        if (insert.start == NO_RUN && cover.start == NO_RUN) break;
        if (insert.start <= cover.start) {
            uint64_t range[2] = {insert.start + inserted, insert.start + inserted + insert.length};
            if (insert.may_spell_bases) rlz_buffer_put(&map->lettered, range, sizeof range);
            position = RLZ_MAX(position, stop);
            inserted += insert.length;
            next_exception(&insert, insert.start);
        } else if (cover.may_spell_bases) { /* Valid, though rlzarc never writes it: the whole frame is scanned. */
            map->lettered.size = 0;
            rlz_buffer_put(&map->lettered, (uint64_t[]){0, residue_count}, sizeof(uint64_t[2]));
            break;
        } else {
            position = cover.start + cover.length;
            next_exception(&cover, position);
        }
    }
    RLZ_TRY(rlz_buffer_status(&map->stretches));
    return rlz_buffer_status(&map->lettered);
}

void rlz_plain_map_close(rlz_plain_map *map) {
    rlz_buffer_free(&map->stretches);
    rlz_buffer_free(&map->lettered);
}

void rlz_plain_map_place(const rlz_plain_map *map, const rlz_pattern_matcher *matcher, uint64_t base_start,
                         uint64_t residue_start, rlz_buffer *hits) {
    rlz_pattern_hit *listed = (rlz_pattern_hit *)hits->data;
    size_t kept = 0, count = map->stretches.size / sizeof(plain_stretch);
    for (size_t index = 0; count && index < hits->size / sizeof *listed; index++) {
        uint64_t start = listed[index].position - base_start, entry = listed[index].entry;
        const plain_stretch *stretch = (const plain_stretch *)map->stretches.data;
        for (size_t left = count; left > 1; left -= left / 2)
            stretch += stretch[left / 2].start <= start ? left / 2 : 0;
        if (start >= stretch->start && start + rlz_entry_length(matcher, entry) <= stretch->end)
            listed[kept++] = (rlz_pattern_hit){residue_start + start + stretch->inserted, entry};
    }
    hits->size = kept * sizeof *listed;
}
