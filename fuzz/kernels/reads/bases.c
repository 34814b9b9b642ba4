/* The bases of a block of reads: placed or scattered, and with barcodes. */
#include "assembly/kmers.h"
#include "reads/barcodes.h"
#include "reads/sequences.h"
#include "support/batches.h"

#define LEAST_BARCODED_READS 256

enum { SCATTERED = 4, GROWTH_SHIFT = 6 };
enum { NO_GROWTH, BY_CONTIGS, BY_READS };

static uint32_t most_bases(void) { return one_in(64) ? 8192 : 400; }

/* It takes a thousand reads to be found scattered, so the linker lets an input say that they are. */
static bool are_scattered;
bool __real_rlz_reads_are_scattered(const rlz_read_batch *batch, const rlz_alignment *placed, uint64_t extent);
bool __wrap_rlz_reads_are_scattered(const rlz_read_batch *batch, const rlz_alignment *placed, uint64_t extent) {
    return __real_rlz_reads_are_scattered(batch, placed, extent) || are_scattered;
}

static rlz_status read_reference(void *owner, uint64_t start, uint64_t count, uint8_t *packed) {
    const rlz_reference_index *index = owner;
    assert(start + count <= index->length);
    rlz_bases_copy(packed, 0, index->packed.data, start, count);
    return RLZ_OK;
}

static void prefetch_reference(void *owner, uint64_t position) {
    assert(position < ((const rlz_reference_index *)owner)->length);
}

static rlz_status decode(rlz_read_batch *batch, rlz_reference_index *index, rlz_cursor payload) {
    return rlz_decode_sequences(batch, &(rlz_base_source){read_reference, index, index->length, prefetch_reference},
                                payload);
}

static const uint8_t *with_slack(rlz_cursor packed) {
    return memcpy(scratch(rlz_cursor_left(&packed) + RLZ_PACKED_SLACK), packed.next, rlz_cursor_left(&packed));
}

static void decode_anything(rlz_cursor in) {
    uint8_t options = rlz_cursor_byte(&in);
    rlz_cursor genome = next_stream(&in);
    rlz_reference_index index = {0};
    MUST(rlz_index_append(&index, with_slack(genome), 0, 4 * rlz_cursor_left(&genome)));
    rlz_read_batch batch = batch_of_lengths(options, next_stream(&in), 4 * most_bases());
    rlz_cursor coded_barcodes = next_stream(&in);
    rlz_barcodes barcodes = {0};
    if (!rlz_cursor_left(&coded_barcodes)) {
        decode(&batch, &index, last_stream(&in));
    } else if (rlz_decode_barcodes(batch.files, &barcodes, coded_barcodes) == RLZ_OK) {
        uint32_t base_count = batch.files->base_count;
        rlz_cut_barcodes(batch.files, &barcodes, false);
        MUST(rlz_restore_barcodes(batch.files, &barcodes, decode(&batch, &index, last_stream(&in)) == RLZ_OK));
        assert(batch.files->base_count == base_count);
    }
    rlz_buffer_free(&barcodes.codes);
    rlz_batch_free(&batch);
    rlz_index_free(&index);
}

static void place_reads(rlz_read_batch *batch, rlz_reference_index *index, rlz_alignment *placed, unsigned growth) {
    rlz_buffer letters = {0}, packed = {0};
    MUST(rlz_align_batch(batch, index, placed));
    if (growth == BY_CONTIGS) {
        rlz_kmer_table table = {.size_limit = 1 << 16};
        MUST(rlz_count_unplaced(&table, batch, placed));
        MUST(rlz_assemble_contigs(&table, 2, &letters));
        rlz_kmer_table_free(&table);
    } else if (growth == BY_READS) {
        MUST(rlz_collect_unplaced(batch, placed, &letters));
    }
    if (letters.size) {
        if (growth == BY_READS) placed->frontier = index->length;
        MUST(rlz_pack_letters(&packed, letters.data, letters.size));
        extend_index(index, packed.data, letters.size);
        MUST(rlz_align_batch(batch, index, placed));
    }
    rlz_buffer_free(&letters);
    rlz_buffer_free(&packed);
}

/* Letters come back, with the marks that the encoder gave the quality models. Half the genome is the reference. */
static void round_trip(rlz_cursor in) {
    uint8_t options = rlz_cursor_byte(&in);
    rlz_cursor genome = next_stream(&in), changes = next_stream(&in);
    rlz_reference_index index = {.table_limit = 4096};
    extend_index(&index, with_slack(genome), 2 * rlz_cursor_left(&genome));
    rlz_read_batch batch = cut_reads(options, genome, in, most_bases()), decoded = lengths_of(&batch);
    rlz_alignment placed = {0};
    rlz_buffer out = {0};
    for (unsigned mate = 0; mate < batch.file_count; mate++) rlz_buffer_reserve(&batch.files[mate].letters, 1);
    place_reads(&batch, &index, &placed, options >> GROWTH_SHIFT);
    are_scattered = options & SCATTERED;
    MUST(rlz_encode_sequences(&batch, &placed, &index, &out));
    rlz_status result = decode(&decoded, &index, spoiled(take_buffer(&out), changes));
    for (unsigned mate = 0; !rlz_cursor_left(&changes) && mate < batch.file_count; mate++) {
        const rlz_read_file *own = &batch.files[mate], *other = &decoded.files[mate];
        assert(result == RLZ_OK && !memcmp(own->letters.data, other->letters.data, own->base_count) &&
               !memcmp(own->marks.data, other->marks.data, own->base_count));
    }
    rlz_alignment_free(&placed);
    rlz_batch_free(&batch);
    rlz_batch_free(&decoded);
    rlz_index_free(&index);
}

/* Just enough reads for barcodes to be looked for. They begin with stretches of the input, and go on at random. */
static void code_barcodes(rlz_cursor in) {
    uint32_t length = 8 + rlz_cursor_byte(&in) % 32, start_size = rlz_cursor_byte(&in) % 26, noise = 1;
    rlz_cursor changes = next_stream(&in), left = in;
    rlz_read_batch batch = empty_batch(0);
    rlz_read_file *file = batch.files;
    for (unsigned row = 0; row < LEAST_BARCODED_READS; row++) {
        if (rlz_cursor_left(&left) < 8) left = in;
        const uint8_t *start = rlz_cursor_take(&left, 8);
        uint64_t word = start ? rlz_load_word(start) : 0;
        uint32_t size = word >> 56 == 255 ? word % length : length;
        uint8_t *letters = rlz_buffer_reserve(&file->letters, size);
        for (unsigned i = 0; i < size; i++)
            letters[i] = (uint8_t) "ACGT"[i < start_size ? word >> 2 * i & 3 : (noise = 1664525 * noise + 1) >> 30];
        if (word >> 56 == 254) letters[word % size] = 'N';
        add_read(file, size);
        file->letters.size += size;
    }
    rlz_barcodes found = {0}, decoded = {0};
    rlz_buffer out = {0};
    MUST(rlz_encode_barcodes(file, &found, &out));
    rlz_cursor stream = take_buffer(&out), letters = exact_copy(file->letters.data, file->letters.size);
    if (found.length && rlz_cursor_left(&changes)) {
        rlz_decode_barcodes(file, &decoded, spoiled(stream, changes));
    } else if (found.length) {
        MUST(rlz_decode_barcodes(file, &decoded, stream));
        rlz_cut_barcodes(file, &found, true);
        MUST(rlz_column_allocate(&file->marks, file->base_count));
        MUST(rlz_restore_barcodes(file, &decoded, true));
        assert(holds(letters, file->letters.data, file->base_count));
    }
    rlz_buffer_free(&found.codes);
    rlz_buffer_free(&decoded.codes);
    rlz_batch_free(&batch);
}

CHECKS(decode_anything, round_trip, code_barcodes)
