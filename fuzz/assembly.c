/* Any reads must pass through the spill and through every step of an assembly. */
#include "assembly/absorb.h"
#include "assembly/overlaps.h"
#include "reads/parse.h"
#include "reads/stash.h"
#include "support.h"

#define ROUNDS 3

/* Five bytes of the script make a read: where it starts, its length, and an edit. Raw text would seldom overlap. */
static void write_reads(rlz_cursor genome, rlz_cursor script, rlz_buffer *text) {
    const size_t size = 4 * rlz_cursor_left(&genome);
    for (const uint8_t *step; size && (step = rlz_cursor_take(&script, 5));) {
        size_t start = step[0] | step[1] << 8, length = step[2], place = step[3], edit = step[4] % 8;
        bool reversed = step[4] & 8;
        rlz_buffer_put(text, "@r\n", 3);
        for (size_t i = 0; i < length; i++) {
            size_t from = i + (i < place ? 0 : edit == 1 ? 2 : edit == 2 ? size - 1 : edit == 3 ? size / 2 : 0);
            unsigned code = rlz_base_at(genome.next, (reversed ? start + 512 * size - from : start + from) % size);
            code ^= 3 * reversed ^ (edit == 4 ? i == place : edit == 5 && i % (place + 1) == 0);
            rlz_buffer_put_byte(text, (uint8_t) "ACGT"[code]);
        }
        rlz_buffer_put(text, "\n+\n", 3);
        for (size_t i = 0; i < length; i++) rlz_buffer_put_byte(text, step[4] & 16 && i >= place ? '#' : 'F');
        rlz_buffer_put_byte(text, '\n');
    }
}

static void index_draft(const rlz_draft *draft, rlz_reference_index *index) {
    rlz_index_free(index);
    *index = (rlz_reference_index){.table_limit = 1 << 16};
    if (draft->length) MUST(rlz_index_append(index, draft->voted.bases, 0, draft->length));
    rlz_buffer seeds = {0};
    MUST(rlz_index_prepare(index));
    MUST(rlz_index_sample(index, index->first, index->stop, &seeds, 1));
    rlz_index_insert(index, &seeds);
    rlz_buffer_free(&seeds);
}

static void join(rlz_draft *draft, rlz_reference_index *index, rlz_overlap_rules rules) {
    rlz_contig_layout layout = {0};
    uint64_t before = draft->length;
    index_draft(draft, index);
    MUST(rlz_contig_layout_start(&layout, draft, false));
    MUST(rlz_find_overlaps(draft, index, rules, 0, rlz_contig_count(draft), &layout));
    MUST(rlz_lay_out(draft, &layout, NULL));
    assert(draft->length <= before);
    index_draft(draft, index);
}

static void assemble(rlz_read_batch *batch, unsigned tolerance) {
    rlz_draft draft = {0};
    rlz_reference_index index = {.table_limit = 1 << 16};
    rlz_selection all = {0}, left = {0};
    uint64_t bases = 0;
    MUST(rlz_pick_all(batch, &all, &bases));
    for (uint32_t round = 0, count = rlz_pick_count(&all); round < ROUNDS; round++) {
        rlz_selection part = {0};
        for (uint32_t i = round; i < count; i += ROUNDS)
            rlz_buffer_put(&part.picks, all.picks.data + i * sizeof(rlz_pick), sizeof(rlz_pick));
        MUST(rlz_sift(batch, &part, &index, tolerance));
        MUST(rlz_absorb(&draft, batch, &part, UINT64_MAX));
        rlz_selection_free(&part);
        join(&draft, &index, (rlz_overlap_rules){64, 32, tolerance, false});
    }
    join(&draft, &index, (rlz_overlap_rules){24, 12, tolerance, true});

    rlz_contig_layout layout = {0};
    rlz_buffer frontiers = {0};
    MUST(rlz_start_survey(&draft, &layout));
    MUST(rlz_sift(batch, &all, &index, tolerance));
    MUST(rlz_survey(&draft, &layout, batch, 0, &all));
    rlz_drop_little_used(&draft, &layout, 1 + tolerance % 2);
    MUST(rlz_lay_out(&draft, &layout, &frontiers));

    index_draft(&draft, &index);
    index.origin = tolerance;
    MUST(rlz_align_batch(batch, &index, &left.placed));
    MUST(rlz_pick_unexplained(batch, &left.placed, &index, tolerance, tolerance > 1, &left, &bases));
    rlz_buffer_free(&frontiers);
    rlz_selection_free(&all);
    rlz_selection_free(&left);
    rlz_index_free(&index);
    rlz_draft_free(&draft);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    rlz_cursor in = rlz_cursor_over(data, size), genome = next_stream(&in);
    uint8_t options = rlz_cursor_byte(&in);
    rlz_buffer text = {0}, stashed = {0};
    write_reads(genome, in, &text);
    rlz_cursor whole = take_buffer(&text);
    rlz_read_batch batch = {.file_count = 1, .interleaved = options & 1};
    rlz_read_input input = {whole.next, whole.end, .complete = true};
    MUST(rlz_parse_reads(&batch, (rlz_read_input *[]){&input, NULL}, 1 << 24, UINT32_MAX));
    MUST(rlz_stash_batch(&batch, &stashed));
    MUST(rlz_restore_batch(&batch, take_buffer(&stashed)));
    assemble(&batch, options >> 4 & 3);
    rlz_batch_free(&batch);
    release_all();
    return 0;
}
