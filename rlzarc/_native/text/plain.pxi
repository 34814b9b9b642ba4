from libc.string cimport memset


def split_plain(bytes text not None, const uint64_t[::1] stretches):
    cdef rlz_scanned_text scanned
    cdef Output residues = Output()
    cdef const uint8_t *start = text
    cdef uint64_t left = len(text), raw_size, size
    cdef Py_ssize_t index
    cdef rlz_status code = RLZ_OK
    memset(&scanned, 0, sizeof(scanned))
    if not rlz_buffer_reserve(&residues.value, left + 16):
        raise MemoryError
    try:
        with nogil:
            for index in range(0, stretches.shape[0] - 1, 2):
                raw_size, size = stretches[index], stretches[index] + stretches[index + 1]
                if not raw_size <= size <= left:
                    code = RLZ_BAD_ARGUMENT
                if code != RLZ_OK:
                    break
                code = rlz_scan_text(rlz_cursor_over(start, 0), start, size, raw_size, False, 10, residues.value.data, &scanned)
                start += size
                left -= size
        check(code)
        residues.value.size = scanned.residue_count
        return [copy_of(&scanned.streams[index]) for index in range(RLZ_TEXT_STREAMS)], residues.take()
    finally:
        for index in range(RLZ_TEXT_STREAMS):
            rlz_buffer_free(&scanned.streams[index])


def columns_of(ReadBatch batch not None):
    cdef ReadColumns columns = ReadColumns(None, (), ())
    columns.value = batch.value
    memset(&batch.value, 0, sizeof(batch.value))
    columns.has_bases = columns.qualities_decoded[0] = columns.qualities_decoded[1] = True
    return columns
