cdef extern from "text/streams.h" nogil:
    rlz_status rlz_lines_encode(rlz_cursor lines, uint8_t end, rlz_buffer *out)
    rlz_status rlz_lines_decode(rlz_cursor coded, uint8_t end, uint8_t *out, size_t size)
    rlz_status rlz_rows_encode(rlz_cursor rows, unsigned width, rlz_buffer *out)
    rlz_status rlz_rows_decode(rlz_cursor coded, unsigned width, uint8_t *out, size_t size)


def encode_lines(const uint8_t[::1] lines, uint8_t end):
    cdef Output out = Output()
    with nogil:
        code = rlz_lines_encode(cursor_of(lines), end, &out.value)
    check(code)
    return out.take()


def decode_lines(const uint8_t[::1] coded, uint8_t end, size_t size):
    cdef bytes lines = blank_bytes(size)
    cdef uint8_t *out = inside(lines)
    with nogil:
        code = rlz_lines_decode(cursor_of(coded), end, out, size)
    check(code)
    return lines


def encode_rows(const uint8_t[::1] rows, unsigned width):
    cdef Output out = Output()
    with nogil:
        code = rlz_rows_encode(cursor_of(rows), width, &out.value) if 1 <= width <= 3 else RLZ_BAD_ARGUMENT
    check(code)
    return out.take()


def decode_rows(const uint8_t[::1] coded, unsigned width, size_t size):
    cdef bytes rows = blank_bytes(size)
    cdef uint8_t *out = inside(rows)
    with nogil:
        code = rlz_rows_decode(cursor_of(coded), width, out, size) if 1 <= width <= 3 else RLZ_BAD_ARGUMENT
    check(code)
    return rows
