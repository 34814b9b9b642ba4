#include "reads/batch.h"

rlz_status rlz_column_allocate(rlz_buffer *column, size_t size) {
    column->size = 0;
    uint8_t *data = rlz_buffer_reserve(column, size + RLZ_PACKED_SLACK);
    if (!data) return RLZ_NO_MEMORY;
    memset(data, 0, size + RLZ_PACKED_SLACK);
    column->size = size;
    return RLZ_OK;
}

rlz_status rlz_pack_letters(rlz_buffer *packed, const uint8_t *letters, size_t count) {
    RLZ_TRY(rlz_column_allocate(packed, rlz_packed_size(count)));
    uint8_t *to = packed->data;
    size_t done = 0;
    for (; done + 8 <= count; done += 8) {
        uint64_t word = rlz_load_word(letters + done);
        word = (word >> 1 ^ word >> 2) & 0x0303030303030303ull;
        word |= word >> 6;
        word |= word >> 12;
        to[done / 4] = (uint8_t)word;
        to[done / 4 + 1] = (uint8_t)(word >> 32);
    }
    for (; done < count; done++) to[done / 4] |= (uint8_t)(rlz_letter_code(letters[done]) << done % 4 * 2);
    return RLZ_OK;
}

void rlz_batch_free(rlz_read_batch *batch) {
    for (rlz_read_file *file = batch->files; file < batch->files + 2; file++) {
        rlz_buffer_free(&file->entries);
        rlz_buffer_free(&file->layout);
        rlz_buffer_free(&file->names);
        rlz_buffer_free(&file->letters);
        rlz_buffer_free(&file->marks);
        rlz_buffer_free(&file->qualities);
    }
}
