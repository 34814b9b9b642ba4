cdef extern from "reads/batch.h" nogil:
    ctypedef struct span:
        uint32_t start, size
    ctypedef struct read_entry:
        span gap, name, bases
    ctypedef struct read_file:
        bint fasta
        uint32_t text_size, base_count
        span last_gap
        buffer layout, names, letters, qualities
    ctypedef struct read_batch:
        unsigned file_count
        bint interleaved
        read_file files[2]
    uint32_t read_count(const read_file *file)
    read_entry *entry_at(const read_file *file, size_t index)
    const uint8_t *span_data(const buffer *column, span part)
    status pack_letters(buffer *packed, const uint8_t *letters, size_t count)
    void batch_free(read_batch *batch)

include "encoding.pxi"
include "decoding.pxi"
