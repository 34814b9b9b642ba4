cdef extern from "reads/barcodes.h" nogil:
    ctypedef struct rlz_barcodes:
        unsigned length
        rlz_buffer codes
    rlz_status rlz_encode_barcodes(const rlz_read_file *file, rlz_barcodes *barcodes, rlz_buffer *out)
    rlz_status rlz_decode_barcodes(const rlz_read_file *file, rlz_barcodes *barcodes, rlz_cursor payload)
    void rlz_cut_barcodes(rlz_read_file *file, const rlz_barcodes *barcodes, bint has_letters)
    rlz_status rlz_restore_barcodes(rlz_read_file *file, const rlz_barcodes *barcodes, bint has_letters)

cdef rlz_barcodes NO_BARCODES


def encode_with_barcodes(ReadBatch batch not None, encode_rest):
    """If the reads have barcodes: those, coded, and what `encode_rest` gives while they are cut off. Otherwise None.

    `encode_rest` must place the reads and code their bases.
    """
    cdef rlz_barcodes barcodes = NO_BARCODES
    cdef rlz_read_file *file = &batch.value.files[0]
    cdef Output out = Output()
    if batch.value.interleaved:
        return None
    try:
        with nogil:
            code = rlz_encode_barcodes(file, &barcodes, &out.value)
        check(code)
        if not barcodes.length:
            return None
        rlz_cut_barcodes(file, &barcodes, True)
        rest = encode_rest()
        check(rlz_restore_barcodes(file, &barcodes, True))
        return out.take(), rest
    finally:
        rlz_buffer_free(&barcodes.codes)


def decode_with_barcodes(ReadColumns columns not None, const uint8_t[::1] payload not None, decode_rest):
    """Has `decode_rest` decode the bases of the reads without their barcodes, and puts those in front."""
    cdef rlz_barcodes barcodes = NO_BARCODES
    cdef rlz_read_file *file = &columns.value.files[0]
    cdef bint has_letters
    try:
        with nogil:
            code = rlz_decode_barcodes(file, &barcodes, cursor_of(payload))
        check(code)
        rlz_cut_barcodes(file, &barcodes, False)
        try:
            decode_rest()
        finally:
            has_letters = columns.has_bases
            with nogil:
                code = rlz_restore_barcodes(file, &barcodes, has_letters)
            check(code)
    finally:
        rlz_buffer_free(&barcodes.codes)
