cdef extern from "reads/mates.h" nogil:
    ctypedef struct rlz_text:
        const uint8_t *data
        size_t size
    bint rlz_names_agree(rlz_text one, rlz_text other)
    int64_t rlz_first_pair(rlz_read_batch *batch, bint agreeing, uint32_t start)


def names_agree(bytes one not None, bytes other not None):
    """Whether two headers name the same fragment."""
    return rlz_names_agree(rlz_text(one, len(one)), rlz_text(other, len(other)))


cdef first_pair(rlz_read_batch *batch, bint agreeing, uint32_t start):
    with nogil:
        found = rlz_first_pair(batch, agreeing, start)
    return None if found < 0 else found
