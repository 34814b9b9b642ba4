#include "reads/barcodes.h"

#include "reads/columns.h"

static rlz_status get_codes(rlz_rans_decoder *decoder, const rlz_read_file *file, rlz_barcodes *barcodes,
                            rlz_columns parts[3]) {
    unsigned length = (unsigned)rlz_rans_get_bits(decoder, RLZ_BARCODE_LENGTH_BITS), low_bits = 2 * (length / 2);
    if (!length || length > RLZ_LONGEST_BARCODE) return RLZ_DAMAGE("the barcodes have an invalid length");
    uint32_t reads = rlz_read_count(file);
    for (unsigned i = 0; i < 3; i++) {
        uint64_t rows = i < 2 ? rlz_get_lone(decoder) : reads;
        if (rows > reads) return RLZ_DAMAGE("there are more halves of barcodes than reads");
        parts[i] = (rlz_columns){.rows = (uint32_t)rows, .count = 1};
        RLZ_TRY(rlz_decode_columns(decoder, &parts[i]));
    }
    if (!rlz_rans_exhausted(decoder)) return RLZ_DAMAGE("the barcodes have bytes left over");
    RLZ_TRY(rlz_column_allocate(&barcodes->codes, reads * sizeof(uint64_t)));
    uint64_t *codes = (uint64_t *)barcodes->codes.data, backs = parts[1].rows;
    for (uint32_t row = 0; row < reads; row++) {
        uint64_t pair = rlz_cell(&parts[2], 0, row);
        codes[row] = RLZ_NO_BARCODE;
        if (!pair--) continue;
        if (pair >= parts[0].rows * backs || rlz_entry_at(file, row)->bases.size < length)
            return RLZ_DAMAGE("a barcode does not exist, or is longer than its read");
        uint64_t front = rlz_cell(&parts[0], 0, (uint32_t)(pair / backs));
        uint64_t back = rlz_cell(&parts[1], 0, (uint32_t)(pair % backs));
        if (front >> (2 * length - low_bits) || back >> low_bits) return RLZ_DAMAGE("half of a barcode is too long");
        codes[row] = front << low_bits | back;
    }
    barcodes->length = length;
    return RLZ_OK;
}

rlz_status rlz_decode_barcodes(const rlz_read_file *file, rlz_barcodes *barcodes, rlz_cursor payload) {
    rlz_rans_decoder decoder = rlz_rans_open(payload.next, rlz_cursor_left(&payload));
    rlz_columns parts[3] = {0};
    rlz_status result = get_codes(&decoder, file, barcodes, parts);
    for (unsigned i = 0; i < 3; i++) rlz_columns_free(&parts[i]);
    return result;
}

static unsigned length_at(const rlz_barcodes *barcodes, uint32_t row) {
    return ((const uint64_t *)barcodes->codes.data)[row] == RLZ_NO_BARCODE ? 0 : barcodes->length;
}

void rlz_cut_barcodes(rlz_read_file *file, const rlz_barcodes *barcodes, bool has_letters) {
    uint32_t done = 0;
    for (uint32_t row = 0; row < rlz_read_count(file); row++) {
        rlz_span *bases = &rlz_entry_at(file, row)->bases;
        uint32_t cut = length_at(barcodes, row), left = bases->size - cut;
        if (has_letters && left) memmove(file->letters.data + done, file->letters.data + bases->start + cut, left);
        *bases = (rlz_span){done, left};
        done += left;
    }
    file->base_count = done;
    if (has_letters) file->letters.size = done;
}

rlz_status rlz_restore_barcodes(rlz_read_file *file, const rlz_barcodes *barcodes, bool has_letters) {
    uint32_t total = file->base_count, done = 0;
    for (uint32_t row = 0; row < rlz_read_count(file); row++) total += length_at(barcodes, row);
    rlz_buffer letters = {0}, marks = {0};
    if (has_letters && (rlz_column_allocate(&letters, total) || rlz_column_allocate(&marks, total))) {
        rlz_buffer_free(&letters);
        return RLZ_NO_MEMORY;
    }
    for (uint32_t row = 0; row < rlz_read_count(file); row++) {
        rlz_span *bases = &rlz_entry_at(file, row)->bases;
        uint32_t cut = length_at(barcodes, row);
        if (has_letters) {
            uint64_t code = ((const uint64_t *)barcodes->codes.data)[row];
            for (uint32_t i = cut; i--; code >>= 2) letters.data[done + i] = (uint8_t) "ACGT"[code & 3];
            memset(marks.data + done, RLZ_MARK_LITERAL, cut);
            memcpy(letters.data + done + cut, rlz_span_data(&file->letters, *bases), bases->size);
            memcpy(marks.data + done + cut, rlz_span_data(&file->marks, *bases), bases->size);
        }
        *bases = (rlz_span){done, bases->size + cut};
        done += bases->size;
    }
    file->base_count = total;
    if (!has_letters) return RLZ_OK;
    rlz_buffer_free(&file->letters);
    rlz_buffer_free(&file->marks);
    file->letters = letters;
    file->marks = marks;
    return RLZ_OK;
}
