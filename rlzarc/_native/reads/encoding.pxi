cdef extern from "reads/names.h" nogil:
    rlz_status rlz_encode_names(rlz_read_batch *batch, const rlz_read_file *lender, rlz_buffer *out)

cdef extern from "reads/sequences.h" nogil:
    rlz_status rlz_encode_sequences(rlz_read_batch *batch, const rlz_alignment *placed, const rlz_reference_index *index,
                            rlz_buffer *out)

cdef extern from "reads/qualities.h" nogil:
    ctypedef enum rlz_quality_effort:
        pass
    rlz_status rlz_encode_qualities(rlz_read_file *file, bint interleaved, rlz_quality_effort effort, rlz_buffer *out)


cdef class ReadBatch(PlacedReads):
    """The reads of one block on their way in. Only `encode_names` may run beside another of its methods."""

    def first_stray_pair(self):
        return first_pair(&self.value, False, 0)

    def encode_names(self, ReadBatch lender=None):
        cdef rlz_read_file *lent = NULL if lender is None else &lender.value.files[0]
        cdef Output out = Output()
        with nogil:
            code = rlz_encode_names(&self.value, lent, &out.value)
        check(code)
        return out.take()

    def encode_bases(self, SeedIndex index not None):
        cdef Output out = Output()
        index.readers += 1
        with nogil:
            code = rlz_encode_sequences(&self.value, &self.placed, &index.value, &out.value)
        index.readers -= 1
        check(code)
        return out.take()

    def encode_qualities(self, unsigned mate, unsigned effort):
        if mate >= self.value.file_count:
            raise IndexError(mate)
        cdef Output out = Output()
        cdef rlz_read_file *file = &self.value.files[mate]
        with nogil:
            code = rlz_encode_qualities(file, self.value.interleaved, <rlz_quality_effort> effort, &out.value)
        check(code)
        return out.take()
