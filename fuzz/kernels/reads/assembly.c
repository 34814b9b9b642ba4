/* Any reads must pass through the spill and through every step of an assembly. */
#include "assembly/absorb.h"
#include "assembly/overlaps.h"
#include "reads/stash.h"
#include "support/batches.h"

#define ROUNDS 2
#define TABLE_LIMIT 4096

static void index_draft(const rlz_draft *draft, rlz_reference_index *index) {
    rlz_index_free(index);
    *index = (rlz_reference_index){.table_limit = TABLE_LIMIT};
    extend_index(index, draft->voted.bases, draft->length);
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
    rlz_reference_index index = {.table_limit = TABLE_LIMIT};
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

static void assemble_reads(rlz_cursor in) {
    uint8_t options = rlz_cursor_byte(&in);
    rlz_cursor genome = next_stream(&in);
    rlz_read_batch batch = cut_reads(options, genome, in, one_in(64) ? 6000 : 500);
    rlz_buffer stashed = {0};
    MUST(rlz_stash_batch(&batch, &stashed));
    MUST(rlz_restore_batch(&batch, take_buffer(&stashed)));
    assemble(&batch, options >> 4 & 3);
    rlz_batch_free(&batch);
}

CHECKS(assemble_reads)
