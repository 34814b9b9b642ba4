#include "text/ranked.h"
#include "text/streams.h"

enum { FIRST, SECOND, SYMBOL, LONE_SYMBOL };
enum { AFTER_TWO, AFTER_ONE, ANYWHERE, AFTER_DISTANCE };

/* Runs at the same places of related genomes are the same steps apart, so the last run tells of the next.
 * `before` has the last two numbers that were not symbols. */
RLZ_ALWAYS_INLINE void code_row(rlz_ranked_coder *coder, bool reads, unsigned width, uint32_t before[2],
                                uint32_t row[3]) {
    rlz_context contexts[] = {{AFTER_TWO, before[0], before[1]}, {AFTER_ONE, before[1], 0}, {ANYWHERE, 0, 0}};
    row[0] = rlz_code_ranked(coder, reads, FIRST, contexts, width == 1 ? 3 : 2, row[0]);
    if (width == 1) {
        before[0] = before[1];
        before[1] = row[0];
        return;
    }
    before[0] = row[0];
    before[1] = row[1] = rlz_code_ranked(coder, reads, SECOND, &(rlz_context){AFTER_DISTANCE, row[0], 0}, 1, row[1]);
    if (width == 3) row[2] = rlz_code_unranked(coder, reads, row[1] == 1 ? LONE_SYMBOL : SYMBOL, row[2]);
}

static rlz_status write_rows(rlz_ranked_coder *coder, rlz_cursor rows, unsigned width) {
    for (uint32_t before[2] = {0}, row[3] = {0}; rlz_cursor_left(&rows);) {
        for (unsigned column = 0; column < width; column++) {
            const uint8_t *front = rows.next;
            uint64_t value = rlz_cursor_varint(&rows);
            if (rows.failed || value > UINT32_MAX || (rows.next > front + 1 && !rows.next[-1])) return RLZ_BAD_ARGUMENT;
            row[column] = (uint32_t)value;
        }
        code_row(coder, false, width, before, row);
    }
    return RLZ_OK;
}

rlz_status rlz_rows_encode(rlz_cursor rows, unsigned width, rlz_buffer *out) {
    rlz_ranked_coder coder;
    rlz_status status = rlz_ranked_begin_writing(&coder, rlz_cursor_left(&rows));
    return rlz_ranked_end_writing(&coder, status == RLZ_OK ? write_rows(&coder, rows, width) : status, out);
}

RLZ_ALWAYS_INLINE rlz_status read_rows(rlz_ranked_coder *coder, unsigned width, uint8_t *out, size_t size) {
    uint8_t spare[3 * RLZ_VARINT_SIZE];
    for (uint32_t before[2] = {0}, row[3] = {0}; size && coder->fault == RLZ_OK;) {
        code_row(coder, true, width, before, row);
        uint8_t *front = size < sizeof spare ? spare : out, *to = front;
        for (unsigned column = 0; column < width; column++) to = rlz_write_varint(to, row[column]);
        size_t made = (size_t)(to - front);
        if (made > size) return RLZ_DAMAGE("a row of numbers passes the end of its stream");
        if (front == spare) memcpy(out, spare, made);
        out += made;
        size -= made;
    }
    return RLZ_OK;
}

RLZ_MULTIVERSIONED rlz_status rlz_rows_decode(rlz_cursor coded, unsigned width, uint8_t *out, size_t size) {
    rlz_ranked_coder coder;
    rlz_status status = rlz_ranked_begin_reading(&coder, coded);
    if (status == RLZ_OK) status = width == 1 ? read_rows(&coder, 1, out, size) : read_rows(&coder, width, out, size);
    return rlz_ranked_end_reading(&coder, status);
}
