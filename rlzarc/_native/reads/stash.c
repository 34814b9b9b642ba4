#include "reads/stash.h"

#define COLUMNS(file)                                                                                                  \
    { &(file)->entries, &(file)->layout, &(file)->names, &(file)->letters, &(file)->qualities }
#define COLUMN_COUNT 5

/* Neighbouring entries differ alike, so their differences compress far better than they do. */
static void difference_entries(uint8_t *data, size_t size, bool undo) {
    const size_t step = sizeof(rlz_read_entry);
    for (size_t done = step; done < size; done += sizeof(uint64_t)) {
        size_t at = undo ? done : size + step - done - sizeof(uint64_t);
        uint64_t here = rlz_load_word(data + at), before = rlz_load_word(data + at - step);
        rlz_store_word(data + at, undo ? here + before : here - before);
    }
}
_Static_assert(sizeof(rlz_read_entry) % sizeof(uint64_t) == 0, "entries are differenced a word at a time");

rlz_status rlz_stash_batch(rlz_read_batch *batch, rlz_buffer *out) {
    rlz_buffer_put_varint(out, 2 * batch->file_count + batch->interleaved);
    for (rlz_read_file *file = batch->files; file < batch->files + batch->file_count; file++) {
        uint32_t numbers[] = {file->fasta, file->text_size, file->base_count, file->last_gap.start,
                              file->last_gap.size};
        for (unsigned i = 0; i < sizeof numbers / sizeof *numbers; i++) rlz_buffer_put_varint(out, numbers[i]);
        const rlz_buffer *columns[COLUMN_COUNT] = COLUMNS(file);
        for (unsigned i = 0; i < COLUMN_COUNT; i++) {
            rlz_buffer_put_varint(out, columns[i]->size);
            rlz_buffer_put(out, columns[i]->data, columns[i]->size);
            if (!i && !out->failed)
                difference_entries(out->data + out->size - columns[i]->size, columns[i]->size, false);
        }
    }
    return rlz_buffer_status(out);
}

rlz_status rlz_restore_batch(rlz_read_batch *batch, rlz_cursor stashed) {
    rlz_batch_free(batch);
    uint64_t kind = rlz_cursor_varint(&stashed);
    if (kind < 2 || kind > 4) return RLZ_BAD_ARGUMENT;
    *batch = (rlz_read_batch){.file_count = (unsigned)kind / 2, .interleaved = kind % 2};
    for (rlz_read_file *file = batch->files; file < batch->files + batch->file_count; file++) {
        file->fasta = rlz_cursor_varint(&stashed);
        uint32_t *numbers[] = {&file->text_size, &file->base_count, &file->last_gap.start, &file->last_gap.size};
        for (unsigned i = 0; i < sizeof numbers / sizeof *numbers; i++)
            *numbers[i] = (uint32_t)rlz_cursor_varint(&stashed);
        rlz_buffer *columns[COLUMN_COUNT] = COLUMNS(file);
        for (unsigned i = 0; i < COLUMN_COUNT; i++) {
            uint64_t size = rlz_cursor_varint(&stashed);
            const uint8_t *data = rlz_cursor_take(&stashed, size);
            if (stashed.failed) return RLZ_BAD_ARGUMENT;
            rlz_buffer_put(columns[i], data, size);
            RLZ_TRY(rlz_buffer_status(columns[i]));
        }
        difference_entries(file->entries.data, file->entries.size, true);
    }
    return RLZ_OK;
}
