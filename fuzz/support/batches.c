#include "support/batches.h"

/* Five bytes of a script make a read. */
enum { START, START_HIGH, LENGTH, PLACE, STYLE, STEP_SIZE };
enum { NO_EDIT, DELETION, INSERTION, JUMP, SUBSTITUTION, MANY_SUBSTITUTIONS, ODD_LETTER, LONG, EDITS };
enum { REVERSED = 8, POOR_TAIL = 16, LOWER_TAIL = 32, RNA = 64 };

rlz_read_batch empty_batch(unsigned options) {
    return (rlz_read_batch){.file_count = 1 + (options & TWO_FILES), .interleaved = (options & 3) == INTERLEAVED};
}

void add_read(rlz_read_file *file, uint32_t length) {
    rlz_buffer_put(&file->entries, &(rlz_read_entry){.bases = {file->base_count, length}}, sizeof(rlz_read_entry));
    file->base_count += length;
}

rlz_read_batch batch_of_lengths(unsigned options, rlz_cursor lengths, uint32_t most_bases) {
    rlz_read_batch batch = empty_batch(options);
    for (unsigned index = 0; rlz_cursor_left(&lengths) && most_bases; index++) {
        uint64_t length = rlz_cursor_varint(&lengths);
        most_bases -= length = RLZ_MIN(length, most_bases);
        add_read(&batch.files[index % batch.file_count], (uint32_t)length);
    }
    return batch;
}

rlz_read_batch lengths_of(const rlz_read_batch *batch) {
    rlz_read_batch bare = {.file_count = batch->file_count, .interleaved = batch->interleaved};
    for (unsigned mate = 0; mate < batch->file_count; mate++)
        for (uint32_t row = 0; row < rlz_read_count(&batch->files[mate]); row++)
            add_read(&bare.files[mate], rlz_entry_at(&batch->files[mate], row)->bases.size);
    return bare;
}

static void spell_read(rlz_cursor genome, const uint8_t *step, uint32_t length, uint8_t *letters) {
    const size_t size = 4 * rlz_cursor_left(&genome), place = step[PLACE], style = step[STYLE], edit = style % EDITS;
    const size_t shift = edit == DELETION ? 2 : edit == INSERTION ? size - 1 : edit == JUMP ? size / 2 : 0;
    const size_t forward = style & REVERSED ? size - 1 : 1, flip = style & REVERSED ? 3 : 0;
    const char *alphabet = style & RNA ? "ACGU" : "ACGT";
    size_t from = (step[START] | step[START_HIGH] << 8) % size;
    for (size_t i = 0; i < length; i++, from += forward, from -= from < size ? 0 : size) {
        if (i == place) from = (from + shift) % size;
        bool is_changed = edit == MANY_SUBSTITUTIONS ? i % (place + 1) == 0 : edit == SUBSTITUTION && i == place;
        letters[i] = (uint8_t)alphabet[rlz_base_at(genome.next, from) ^ flip ^ is_changed];
    }
    for (size_t i = place; style & LOWER_TAIL && i < length; i++) letters[i] |= 32;
    if (edit == ODD_LETTER && place < length) letters[place] = '!' + step[START] % 94;
}

rlz_read_batch cut_reads(unsigned options, rlz_cursor genome, rlz_cursor script, uint32_t most_bases) {
    rlz_read_batch batch = empty_batch(options);
    const uint8_t *step;
    for (unsigned index = 0, bases = 0;
         rlz_cursor_left(&genome) && bases < most_bases && (step = rlz_cursor_take(&script, STEP_SIZE)); index++) {
        rlz_read_file *file = &batch.files[index % batch.file_count];
        uint32_t length = step[LENGTH] * (step[STYLE] % EDITS == LONG ? 1 + most_bases / 256 : 1);
        spell_read(genome, step, length, rlz_buffer_reserve(&file->letters, length));
        uint8_t *qualities = memset(rlz_buffer_reserve(&file->qualities, length), 'F', length);
        if (step[STYLE] & POOR_TAIL && step[PLACE] < length) memset(qualities + step[PLACE], '#', length - step[PLACE]);
        add_read(file, length);
        file->letters.size = file->qualities.size = file->base_count;
        bases += length + STEP_SIZE;
    }
    return batch;
}

void extend_index(rlz_reference_index *index, const uint8_t *packed, uint64_t count) {
    rlz_buffer seeds = {0};
    if (count) MUST(rlz_index_append(index, packed, 0, count));
    MUST(rlz_index_prepare(index));
    MUST(rlz_index_sample(index, index->first, index->stop, &seeds, 1));
    rlz_index_insert(index, &seeds);
    rlz_buffer_free(&seeds);
}
