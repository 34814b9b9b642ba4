/* Any text must come back from a block of reads, and any payloads must be refused or give text of their size. */
#include "reads/assemble.h"
#include "reads/names.h"
#include "reads/parse.h"
#include "reads/qualities.h"
#include "reads/render.h"
#include "reads/sequences.h"
#include "support.h"

#define MOST_TEXT (1u << 14)

enum { NAMES, BASES, QUALITIES, PAYLOADS = QUALITIES + 2 };

typedef struct {
    unsigned file_count;
    uint32_t read_counts[2], text_sizes[2];
    cursor payloads[PAYLOADS];
} coded_block;

static status read_reference(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    const reference_index *index = owner;
    assert(start + count <= index->length);
    bases_copy(packed, 0, index->packed.data, start, count);
    return STATUS_OK;
}

static void extend_reference(reference_index *index, const uint8_t *letters, size_t count) {
    buffer packed = {0};
    MUST(pack_letters(&packed, letters, count));
    if (count) MUST(index_append(index, packed.data, count));
    MUST(index_update(index));
    buffer_free(&packed);
}

static status decode_batch(const coded_block *block, reference_index *index, read_batch *batch, cursor texts[2]) {
    base_source reference = {read_reference, index, index->length};
    TRY(decode_names(batch, block->read_counts, block->payloads[NAMES]));
    TRY(decode_sequences(batch, &reference, block->payloads[BASES]));
    for (unsigned mate = 0; mate < batch->file_count; mate++) {
        buffer text = {0}, places = {0};
        TRY(decode_qualities(&batch->files[mate], batch->interleaved, block->payloads[QUALITIES + mate]));
        MUST(measure_text(&batch->files[mate], &places));
        MUST(render_reads(&batch->files[mate], 1, 0, UINT32_MAX, RENDER_EXACT, &text));
        assert(text.size == block->text_sizes[mate]);
        texts[mate] = take_buffer(&text);
        buffer_free(&places);
    }
    for (render_style style = RENDER_RECORDS; style <= RENDER_FASTA; style++) {
        buffer text = {0};
        MUST(render_reads(batch->files, batch->file_count, 1, UINT32_MAX, style, &text));
        buffer_free(&text);
    }
    return STATUS_OK;
}

static status decode_block(const coded_block *block, reference_index *index, cursor texts[2]) {
    read_batch batch = {.file_count = block->file_count};
    for (unsigned mate = 0; mate < block->file_count; mate++) batch.files[mate].text_size = block->text_sizes[mate];
    status result = decode_batch(block, index, &batch, texts);
    batch_free(&batch);
    return result;
}

static void place_reads(read_batch *batch, reference_index *index, alignment *placed, unsigned growth) {
    buffer letters = {0};
    MUST(align_batch(batch, index, placed));
    if (growth == 1) {
        kmer_table table = {.size_limit = 1 << 16};
        MUST(count_unplaced(&table, batch, placed));
        MUST(assemble_contigs(&table, &letters));
        kmer_table_free(&table);
    } else if (growth == 2) {
        MUST(collect_unplaced(batch, placed, &letters));
    }
    if (letters.size) {
        if (growth == 2) placed->frontier = index->length;
        extend_reference(index, letters.data, letters.size);
        MUST(align_batch(batch, index, placed));
    }
    buffer_free(&letters);
}

static coded_block encode_block(uint8_t options, const cursor texts[2], reference_index *index) {
    read_batch batch = {.file_count = 1 + (options & 1), .interleaved = (options & 3) == 2};
    read_input inputs[2] = {0};
    for (unsigned mate = 0; mate < batch.file_count; mate++) {
        batch.files[mate].fasta = options >> (2 + mate) & 1;
        inputs[mate] = (read_input){texts[mate].next, texts[mate].end, .complete = true};
    }
    MUST(parse_reads(&batch, (read_input *[]){&inputs[0], &inputs[1]}, 1 << 24));
    alignment placed = {0};
    buffer out = {0};
    coded_block block = {.file_count = batch.file_count};
    MUST(encode_names(&batch, &out));
    block.payloads[NAMES] = take_buffer(&out);
    place_reads(&batch, index, &placed, options >> 6);
    MUST(encode_sequences(&batch, &placed, index, &out));
    block.payloads[BASES] = take_buffer(&out);
    for (unsigned mate = 0; mate < batch.file_count; mate++) {
        MUST(encode_qualities(&batch.files[mate], batch.interleaved, options >> 4 & 3, &out));
        block.payloads[QUALITIES + mate] = take_buffer(&out);
        block.read_counts[mate] = read_count(&batch.files[mate]);
        block.text_sizes[mate] = batch.files[mate].text_size;
    }
    alignment_free(&placed);
    batch_free(&batch);
    return block;
}

static void round_trip(cursor in, reference_index *index) {
    uint8_t options = cursor_byte(&in);
    cursor texts[2], restored[2];
    texts[0] = next_stream(&in);
    texts[1] = exact_copy(in.next, cursor_left(&in));
    coded_block block = encode_block(options, texts, index);
    MUST(decode_block(&block, index, restored));
    for (unsigned mate = 0; mate < block.file_count; mate++)
        assert(cursor_left(&restored[mate]) == cursor_left(&texts[mate]) &&
               !memcmp(restored[mate].next, texts[mate].next, cursor_left(&texts[mate])));
}

static void decode_anything(cursor in, reference_index *index) {
    coded_block block = {.file_count = 1 + cursor_byte(&in) % 2};
    for (unsigned mate = 0; mate < block.file_count; mate++) {
        block.text_sizes[mate] = cursor_varint(&in) % MOST_TEXT;
        block.read_counts[mate] = (uint32_t)cursor_varint(&in);
    }
    for (unsigned payload = 0; payload < PAYLOADS; payload++) block.payloads[payload] = next_stream(&in);
    decode_block(&block, index, (cursor[2]){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    cursor in = cursor_over(data, size);
    unsigned kernel = cursor_byte(&in) % 2;
    cursor letters = next_stream(&in);
    reference_index index = {.table_limit = 1 << 16};
    extend_reference(&index, letters.next, cursor_left(&letters));
    (kernel ? decode_anything : round_trip)(in, &index);
    index_free(&index);
    release_all();
    return 0;
}
