cdef extern from "reads/names.h" nogil:
    status decode_names(read_batch *batch, const uint32_t *read_counts, cursor payload)

cdef extern from "reads/sequences.h" nogil:
    status decode_sequences(read_batch *batch, const base_source *reference, cursor payload)

cdef extern from "reads/qualities.h" nogil:
    status decode_qualities(read_file *file, bint interleaved, cursor payload)

cdef extern from "reads/render.h" nogil:
    ctypedef struct record_place:
        uint32_t start, first_base, first_quality, line_bases, line_bytes
    ctypedef enum render_style:
        RENDER_EXACT, RENDER_RECORDS, RENDER_FASTA
    status measure_text(const read_file *file, buffer *places)
    status render_reads(const read_file *files, unsigned file_count, uint32_t first, uint32_t stop,
                        render_style style, buffer *out)


cdef inline bytes span_bytes(const buffer *column, span part):
    return PyBytes_FromStringAndSize(<const char *> span_data(column, part), part.size)


cdef class ReadColumns:
    """The reads of one block on their way out: the names at once, and the other streams as they are given.

    Its `decode_` methods may not run beside each other, nor be called again after they succeed.
    """

    cdef read_batch value
    cdef readonly bint has_bases
    cdef bint qualities_decoded[2]

    def __cinit__(self, const uint8_t[::1] names not None, read_counts, text_sizes):
        cdef uint32_t counts[2]
        if len(read_counts) not in (1, 2) or len(text_sizes) != len(read_counts):
            raise DamagedArchiveError("a read set has one or two files")
        self.value.file_count = len(read_counts)
        for i in range(self.value.file_count):
            counts[i] = min(read_counts[i], 0xFFFFFFFF)
            self.value.files[i].text_size = min(text_sizes[i], 0xFFFFFFFF)
        with nogil:
            code = decode_names(&self.value, counts, cursor_of(names))
        check(code)

    def __dealloc__(self):
        batch_free(&self.value)

    cdef read_file *file(self, unsigned mate, bint bases=False, bint qualities=False) except NULL:
        if mate >= self.value.file_count:
            raise IndexError(f"the read set has no mate {mate}")
        if (bases and not self.has_bases) or (qualities and not self.qualities_decoded[mate]):
            raise ValueError("a stream that this needs has not been decoded")
        return &self.value.files[mate]

    @property
    def interleaved(self):
        return self.value.interleaved

    def is_fasta(self, unsigned mate):
        return self.file(mate).fasta

    def has_qualities(self, unsigned mate):
        self.file(mate)
        return self.qualities_decoded[mate]

    def decode_bases(self, const uint8_t[::1] payload not None, BaseSource reference not None):
        with nogil:
            code = decode_sequences(&self.value, &reference.source, cursor_of(payload))
        reference.check(code)
        self.has_bases = True

    def decode_qualities(self, unsigned mate, const uint8_t[::1] payload not None):
        cdef read_file *file = self.file(mate, True)
        with nogil:
            code = decode_qualities(file, self.value.interleaved, cursor_of(payload))
        check(code)
        self.qualities_decoded[mate] = True

    def render(self, unsigned mate, unsigned mate_count, uint32_t first, uint32_t stop, str style):
        styles = {"exact": RENDER_EXACT, "records": RENDER_RECORDS, "fasta": RENDER_FASTA}
        cdef render_style chosen = styles[style]
        cdef read_file *files = self.file(mate, True, chosen != RENDER_FASTA)
        if mate_count not in (1, 2):
            raise ValueError("a read set has one or two files")
        self.file(mate + mate_count - 1, True, chosen != RENDER_FASTA)
        cdef Output out = Output()
        with nogil:
            code = render_reads(files, mate_count, first, stop, chosen, &out.value)
        check(code)
        return out.take()

    def headers(self, unsigned mate):
        cdef read_file *file = self.file(mate)
        return [span_bytes(&file.names, entry_at(file, i).name) for i in range(read_count(file))]

    def lengths(self, unsigned mate):
        cdef read_file *file = self.file(mate)
        return [entry_at(file, i).bases.size for i in range(read_count(file))]

    def sequences(self, unsigned mate):
        cdef read_file *file = self.file(mate, True)
        return [span_bytes(&file.letters, entry_at(file, i).bases) for i in range(read_count(file))]

    def qualities(self, unsigned mate):
        cdef read_file *file = self.file(mate, True, True)
        if file.fasta:
            return None
        return [span_bytes(&file.qualities, entry_at(file, i).bases) for i in range(read_count(file))]

    def gaps(self, unsigned mate):
        cdef read_file *file = self.file(mate)
        cdef uint32_t i, count = read_count(file)
        cdef span gap
        found = []
        for i in range(count + 1):
            gap = entry_at(file, i).gap if i < count else file.last_gap
            if gap.size:
                found.append((i, span_bytes(&file.layout, gap)))
        return found

    def places(self, unsigned mate):
        cdef read_file *file = self.file(mate)
        cdef Output out = Output()
        check(measure_text(file, &out.value))
        cdef record_place *places = <record_place *> out.value.data
        return [
            (place.start, place.first_base, place.first_quality, place.line_bases, place.line_bytes)
            for place in places[: read_count(file)]
        ]


cdef status read_flat(void *owner, uint64_t start, uint64_t count, uint8_t *packed) noexcept nogil:
    bases_copy(packed, 0, <const uint8_t *> owner, start, count)
    return STATUS_OK


cdef class FlatBases(BaseSource):
    """A reference that is wholly in memory."""

    cdef bytes padded

    def __cinit__(self, bytes packed not None, uint64_t count):
        if <size_t> len(packed) < packed_size(count):
            raise ValueError("fewer packed bases than their count")
        self.padded = packed + bytes(PACKED_SLACK)
        self.source = base_source(read_flat, PyBytes_AS_STRING(self.padded), count)
