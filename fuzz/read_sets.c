/* Any text must come back from a block of reads, and any payloads must be refused or give text of their size. */
#include "assembly/kmers.h"
#include "reads/names.h"
#include "reads/parse.h"
#include "reads/quality_lanes.h"
#include "reads/render.h"
#include "reads/sequences.h"
#include "support.h"

#define MOST_TEXT (1u << 14)

enum { NAMES, BASES, QUALITIES, PAYLOADS = QUALITIES + 2 };

typedef struct {
    unsigned file_count;
    uint32_t read_counts[2], text_sizes[2];
    rlz_cursor payloads[PAYLOADS];
} coded_block;

static rlz_status read_reference(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    const rlz_reference_index *index = owner;
    assert(start + count <= index->length);
    rlz_bases_copy(packed, 0, index->packed.data, start, count);
    return RLZ_OK;
}

static void extend_reference(rlz_reference_index *index, const uint8_t *letters, size_t count) {
    rlz_buffer packed = {0};
    MUST(rlz_pack_letters(&packed, letters, count));
    if (count) MUST(rlz_index_append(index, packed.data, 0, count));
    rlz_buffer seeds = {0};
    MUST(rlz_index_prepare(index));
    MUST(rlz_index_sample(index, index->first, index->stop, &seeds, 1));
    rlz_index_insert(index, &seeds);
    rlz_buffer_free(&seeds);
    rlz_buffer_free(&packed);
}

static rlz_status decode_batch(const coded_block *block, rlz_reference_index *index, rlz_read_batch *batch,
                               rlz_cursor texts[2]) {
    rlz_base_source reference = {read_reference, index, index->length, NULL};
    RLZ_TRY(rlz_decode_names(batch, block->read_counts, NULL, block->payloads[NAMES]));
    RLZ_TRY(rlz_decode_sequences(batch, &reference, block->payloads[BASES]));
    for (unsigned mate = 0; mate < batch->file_count; mate++) {
        rlz_buffer text = {0}, places = {0};
        RLZ_TRY(rlz_decode_qualities(&batch->files[mate], batch->interleaved, block->payloads[QUALITIES + mate]));
        MUST(rlz_measure_text(&batch->files[mate], &places));
        MUST(rlz_render_reads(&batch->files[mate], 1, 0, UINT32_MAX, RLZ_RENDER_EXACT, &text));
        assert(text.size == block->text_sizes[mate]);
        texts[mate] = take_buffer(&text);
        rlz_buffer_free(&places);
    }
    for (rlz_render_style style = RLZ_RENDER_RECORDS; style <= RLZ_RENDER_FASTA; style++) {
        rlz_buffer text = {0};
        MUST(rlz_render_reads(batch->files, batch->file_count, 1, UINT32_MAX, style, &text));
        rlz_buffer_free(&text);
    }
    return RLZ_OK;
}

static rlz_status decode_block(const coded_block *block, rlz_reference_index *index, rlz_cursor texts[2]) {
    rlz_read_batch batch = {.file_count = block->file_count};
    for (unsigned mate = 0; mate < block->file_count; mate++) batch.files[mate].text_size = block->text_sizes[mate];
    rlz_status result = decode_batch(block, index, &batch, texts);
    rlz_batch_free(&batch);
    return result;
}

static void place_reads(rlz_read_batch *batch, rlz_reference_index *index, rlz_alignment *placed, unsigned growth) {
    rlz_buffer letters = {0};
    MUST(rlz_align_batch(batch, index, placed));
    if (growth == 1) {
        rlz_kmer_table table = {.size_limit = 1 << 16};
        MUST(rlz_count_unplaced(&table, batch, placed));
        MUST(rlz_assemble_contigs(&table, 2, &letters));
        rlz_kmer_table_free(&table);
    } else if (growth == 2) {
        MUST(rlz_collect_unplaced(batch, placed, &letters));
    }
    if (letters.size) {
        if (growth == 2) placed->frontier = index->length;
        extend_reference(index, letters.data, letters.size);
        MUST(rlz_align_batch(batch, index, placed));
    }
    rlz_buffer_free(&letters);
}

static coded_block encode_block(uint8_t options, const rlz_cursor texts[2], rlz_reference_index *index) {
    rlz_read_batch batch = {.file_count = 1 + (options & 1), .interleaved = (options & 3) == 2};
    rlz_read_input inputs[2] = {0};
    for (unsigned mate = 0; mate < batch.file_count; mate++) {
        batch.files[mate].fasta = options >> (2 + mate) & 1;
        inputs[mate] = (rlz_read_input){texts[mate].next, texts[mate].end, .complete = true};
        inputs[mate].carriage_returns = !memchr(texts[mate].next, '\n', RLZ_MIN(rlz_cursor_left(&texts[mate]), 99));
    }
    MUST(rlz_parse_reads(&batch, (rlz_read_input *[]){&inputs[0], &inputs[1]}, 1 << 24, UINT32_MAX));
    rlz_alignment placed = {0};
    rlz_buffer out = {0};
    coded_block block = {.file_count = batch.file_count};
    MUST(rlz_encode_names(&batch, NULL, &out));
    block.payloads[NAMES] = take_buffer(&out);
    place_reads(&batch, index, &placed, options >> 6);
    MUST(rlz_encode_sequences(&batch, &placed, index, &out));
    block.payloads[BASES] = take_buffer(&out);
    for (unsigned mate = 0; mate < batch.file_count; mate++) {
        MUST(rlz_encode_qualities(&batch.files[mate], batch.interleaved, options >> 4 & 3, &out));
        block.payloads[QUALITIES + mate] = take_buffer(&out);
        block.read_counts[mate] = rlz_read_count(&batch.files[mate]);
        block.text_sizes[mate] = batch.files[mate].text_size;
    }
    rlz_alignment_free(&placed);
    rlz_batch_free(&batch);
    return block;
}

static void round_trip(rlz_cursor in, rlz_reference_index *index) {
    uint8_t options = rlz_cursor_byte(&in);
    rlz_cursor texts[2], restored[2];
    texts[0] = next_stream(&in);
    texts[1] = exact_copy(in.next, rlz_cursor_left(&in));
    coded_block block = encode_block(options, texts, index);
    MUST(decode_block(&block, index, restored));
    for (unsigned mate = 0; mate < block.file_count; mate++)
        assert(rlz_cursor_left(&restored[mate]) == rlz_cursor_left(&texts[mate]) &&
               !memcmp(restored[mate].next, texts[mate].next, rlz_cursor_left(&texts[mate])));
}

static void decode_anything(rlz_cursor in, rlz_reference_index *index) {
    coded_block block = {.file_count = 1 + rlz_cursor_byte(&in) % 2};
    for (unsigned mate = 0; mate < block.file_count; mate++) {
        block.text_sizes[mate] = rlz_cursor_varint(&in) % MOST_TEXT;
        block.read_counts[mate] = (uint32_t)rlz_cursor_varint(&in);
    }
    for (unsigned payload = 0; payload < PAYLOADS; payload++) block.payloads[payload] = next_stream(&in);
    decode_block(&block, index, (rlz_cursor[2]){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    rlz_cursor in = rlz_cursor_over(data, size);
    unsigned options = rlz_cursor_byte(&in), kernel = options % 2;
    rlz_lanes_stay_portable = options & 2;
    rlz_cursor letters = next_stream(&in);
    rlz_reference_index index = {.table_limit = 1 << 16};
    extend_reference(&index, letters.next, rlz_cursor_left(&letters));
    (kernel ? decode_anything : round_trip)(in, &index);
    rlz_index_free(&index);
    release_all();
    return 0;
}
