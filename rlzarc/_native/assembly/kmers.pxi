cdef extern from "assembly/kmers.h" nogil:
    ctypedef struct rlz_kmer_table:
        size_t size_limit
    rlz_status rlz_count_unplaced(rlz_kmer_table *table, rlz_read_batch *batch, const rlz_alignment *placed)
    rlz_status rlz_assemble_contigs(rlz_kmer_table *table, unsigned least_depth, rlz_buffer *letters)
    rlz_status rlz_collect_unplaced(rlz_read_batch *batch, const rlz_alignment *placed, rlz_buffer *letters)
    void rlz_kmer_table_free(rlz_kmer_table *table)


cdef tuple packed_with_count(Output letters):
    cdef Output packed = Output()
    check(rlz_pack_letters(&packed.value, letters.value.data, letters.value.size))
    return packed.take(), letters.value.size


cdef class KmerCounts:
    """Makes contigs from the bases that `PlacedReads.align` left unplaced."""

    cdef rlz_kmer_table table

    def __cinit__(self, size_t size_limit):
        self.table.size_limit = size_limit

    def __dealloc__(self):
        rlz_kmer_table_free(&self.table)

    def add(self, PlacedReads batch not None):
        with nogil:
            code = rlz_count_unplaced(&self.table, &batch.value, &batch.placed)
        check(code)

    def finish(self, unsigned least_depth):
        cdef Output letters = Output()
        with nogil:
            code = rlz_assemble_contigs(&self.table, least_depth, &letters.value)
        check(code)
        return packed_with_count(letters)


def unplaced_bases(PlacedReads batch not None):
    cdef Output letters = Output()
    with nogil:
        code = rlz_collect_unplaced(&batch.value, &batch.placed, &letters.value)
    check(code)
    return packed_with_count(letters)
