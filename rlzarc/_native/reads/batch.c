#include "reads/batch.h"

status column_allocate(buffer *column, size_t size) {
    column->size = 0;
    uint8_t *data = buffer_reserve(column, size + PACKED_SLACK);
    if (!data) return STATUS_NO_MEMORY;
    memset(data, 0, size + PACKED_SLACK);
    column->size = size;
    return STATUS_OK;
}

status pack_letters(buffer *packed, const uint8_t *letters, size_t count) {
    TRY(column_allocate(packed, packed_size(count)));
    uint8_t *to = packed->data;
    size_t done = 0;
    for (; done + 8 <= count; done += 8) {
        uint64_t word = load_word(letters + done);
        word = (word >> 1 ^ word >> 2) & 0x0303030303030303ull;
        word |= word >> 6;
        word |= word >> 12;
        to[done / 4] = (uint8_t)word;
        to[done / 4 + 1] = (uint8_t)(word >> 32);
    }
    for (; done < count; done++) to[done / 4] |= (uint8_t)(letter_code(letters[done]) << done % 4 * 2);
    return STATUS_OK;
}

void batch_free(read_batch *batch) {
    for (read_file *file = batch->files; file < batch->files + 2; file++) {
        buffer_free(&file->entries);
        buffer_free(&file->layout);
        buffer_free(&file->names);
        buffer_free(&file->letters);
        buffer_free(&file->marks);
        buffer_free(&file->qualities);
    }
}
