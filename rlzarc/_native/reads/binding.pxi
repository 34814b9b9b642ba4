cdef extern from "reads/batch.h" nogil:
    ctypedef struct rlz_span:
        uint32_t start, size
    ctypedef struct rlz_read_entry:
        rlz_span gap, name, bases
    ctypedef struct rlz_read_file:
        bint fasta
        uint32_t text_size, base_count
        rlz_span last_gap
        rlz_buffer entries, layout, names, letters, qualities
    ctypedef struct rlz_read_batch:
        unsigned file_count
        bint interleaved
        rlz_read_file files[2]
    uint32_t rlz_read_count(const rlz_read_file *file)
    rlz_read_entry *rlz_entry_at(const rlz_read_file *file, size_t index)
    const uint8_t *rlz_span_data(const rlz_buffer *column, rlz_span part)
    rlz_status rlz_pack_letters(rlz_buffer *packed, const uint8_t *letters, size_t count)
    void rlz_batch_free(rlz_read_batch *batch)

include "mates.pxi"
include "placing.pxi"
include "encoding.pxi"
include "decoding.pxi"
include "barcodes.pxi"
