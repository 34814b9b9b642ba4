cdef extern from "reads/names.h" nogil:
    rlz_status rlz_decode_names(rlz_read_batch *batch, const uint32_t *read_counts, const rlz_read_file *lender,
                                rlz_cursor payload)

cdef extern from "reads/sequences.h" nogil:
    rlz_status rlz_decode_sequences(rlz_read_batch *batch, const rlz_base_source *reference, rlz_cursor payload)

cdef extern from "reads/qualities.h" nogil:
    rlz_status rlz_decode_qualities(rlz_read_file *file, bint interleaved, rlz_cursor payload)

cdef extern from "reads/quality_lanes.h" nogil:
    bint rlz_lanes_stay_portable

cdef extern from "reads/render.h" nogil:
    ctypedef struct rlz_record_place:
        uint32_t start, first_base, first_quality, line_bases, line_bytes
    ctypedef enum rlz_render_style:
        RLZ_RENDER_EXACT, RLZ_RENDER_RECORDS, RLZ_RENDER_FASTA
    rlz_status rlz_measure_text(const rlz_read_file *file, rlz_buffer *places)
    rlz_status rlz_render_reads(const rlz_read_file *files, unsigned file_count, uint32_t first, uint32_t stop,
                        rlz_render_style style, rlz_buffer *out)


def keep_qualities_portable(bint portable):
    """For tests: has the lane models do without AVX2, as on a processor that lacks it."""
    global rlz_lanes_stay_portable
    rlz_lanes_stay_portable = portable


cdef inline bytes span_bytes(const rlz_buffer *column, rlz_span part):
    return PyBytes_FromStringAndSize(<const char *> rlz_span_data(column, part), part.size)


cdef class ReadColumns:
    """The reads of one block on their way out: the names at once, and the other streams as they are given.

    Its `decode_` methods may not run beside each other, nor be called again after they succeed.
    """

    cdef rlz_read_batch value
    cdef readonly bint has_bases
    cdef bint qualities_decoded[2]

    def __cinit__(self, const uint8_t[::1] names, read_counts, text_sizes, ReadColumns lender=None):
        cdef rlz_read_file *lent = NULL if lender is None else &lender.value.files[0]
        cdef uint32_t counts[2]
        if names is None:  # `columns_of` fills it.
            return
        if len(read_counts) not in (1, 2) or len(text_sizes) != len(read_counts):
            raise DamagedArchiveError("a read set has one or two files")
        self.value.file_count = len(read_counts)
        for i in range(self.value.file_count):
            counts[i] = min(read_counts[i], 0xFFFFFFFF)
            self.value.files[i].text_size = min(text_sizes[i], 0xFFFFFFFF)
        with nogil:
            code = rlz_decode_names(&self.value, counts, lent, cursor_of(names))
        check(code)

    def __dealloc__(self):
        rlz_batch_free(&self.value)

    cdef rlz_read_file *file(self, unsigned mate, bint bases=False, bint qualities=False) except NULL:
        if mate >= self.value.file_count:
            raise IndexError(f"the read set has no mate {mate}")
        if (bases and not self.has_bases) or (qualities and not self.qualities_decoded[mate]):
            raise ValueError("a stream that this needs has not been decoded")
        return &self.value.files[mate]

    @property
    def interleaved(self):
        return self.value.interleaved

    @property
    def mate_count(self):
        return self.value.file_count

    def first_pair(self, bint agreeing, uint32_t start):
        return first_pair(&self.value, agreeing, start)

    def is_fasta(self, unsigned mate):
        return self.file(mate).fasta

    def has_qualities(self, unsigned mate):
        self.file(mate)
        return self.qualities_decoded[mate]

    def decode_bases(self, const uint8_t[::1] payload not None, BaseSource reference not None):
        with nogil:
            code = rlz_decode_sequences(&self.value, &reference.source, cursor_of(payload))
        reference.check(code)
        self.has_bases = True

    def decode_qualities(self, unsigned mate, const uint8_t[::1] payload not None):
        cdef rlz_read_file *file = self.file(mate, True)
        with nogil:
            code = rlz_decode_qualities(file, self.value.interleaved, cursor_of(payload))
        check(code)
        self.qualities_decoded[mate] = True

    def render(self, unsigned mate, unsigned mate_count, uint32_t first, uint32_t stop, str style):
        styles = {"exact": RLZ_RENDER_EXACT, "records": RLZ_RENDER_RECORDS, "fasta": RLZ_RENDER_FASTA}
        cdef rlz_render_style chosen = styles[style]
        cdef rlz_read_file *files = self.file(mate, True, chosen != RLZ_RENDER_FASTA)
        if mate_count not in (1, 2):
            raise ValueError("a read set has one or two files")
        self.file(mate + mate_count - 1, True, chosen != RLZ_RENDER_FASTA)
        cdef Output out = Output()
        with nogil:
            code = rlz_render_reads(files, mate_count, first, stop, chosen, &out.value)
        check(code)
        return out.take()

    def headers(self, unsigned mate):
        cdef rlz_read_file *file = self.file(mate)
        return [span_bytes(&file.names, rlz_entry_at(file, i).name) for i in range(rlz_read_count(file))]

    def lengths(self, unsigned mate):
        cdef rlz_read_file *file = self.file(mate)
        return [rlz_entry_at(file, i).bases.size for i in range(rlz_read_count(file))]

    def sequences(self, unsigned mate):
        cdef rlz_read_file *file = self.file(mate, True)
        return [span_bytes(&file.letters, rlz_entry_at(file, i).bases) for i in range(rlz_read_count(file))]

    def qualities(self, unsigned mate):
        cdef rlz_read_file *file = self.file(mate, True, True)
        if file.fasta:
            return None
        return [span_bytes(&file.qualities, rlz_entry_at(file, i).bases) for i in range(rlz_read_count(file))]

    def gaps(self, unsigned mate):
        cdef rlz_read_file *file = self.file(mate)
        cdef uint32_t i, count = rlz_read_count(file)
        cdef rlz_span gap
        found = []
        for i in range(count + 1):
            gap = rlz_entry_at(file, i).gap if i < count else file.last_gap
            if gap.size:
                found.append((i, span_bytes(&file.layout, gap)))
        return found

    def places(self, unsigned mate):
        cdef rlz_read_file *file = self.file(mate)
        cdef Output out = Output()
        check(rlz_measure_text(file, &out.value))
        cdef rlz_record_place *places = <rlz_record_place *> out.value.data
        return [
            (place.start, place.first_base, place.first_quality, place.line_bases, place.line_bytes)
            for place in places[: rlz_read_count(file)]
        ]


cdef rlz_status read_flat(void *owner, uint64_t start, uint64_t count, uint8_t *packed) noexcept nogil:
    rlz_bases_copy(packed, 0, <const uint8_t *> owner, start, count)
    return RLZ_OK


cdef class FlatBases(BaseSource):
    """A reference that is wholly in memory."""

    cdef bytes padded

    def __cinit__(self, bytes packed not None, uint64_t count):
        if <size_t> len(packed) < rlz_packed_size(count):
            raise ValueError("fewer packed bases than their count")
        self.padded = packed + bytes(RLZ_PACKED_SLACK)
        self.source = rlz_base_source(read_flat, PyBytes_AS_STRING(self.padded), count, NULL)
