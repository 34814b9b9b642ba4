cdef extern from "reads/parse.h" nogil:
    ctypedef struct rlz_read_input:
        const uint8_t *next
        const uint8_t *end
        bint complete, starved, carriage_returns
        uint64_t first_broken_line
    rlz_status rlz_parse_reads(rlz_read_batch *batch, rlz_read_input **inputs, uint32_t target, uint32_t most_reads)

cdef extern from "reads/align.h" nogil:
    enum: RLZ_MOST_INDEX_PARTS
    ctypedef struct rlz_lookup:
        unsigned sparsity
    ctypedef struct rlz_reference_index:
        rlz_lookup seeds
        size_t table_limit
        uint64_t expected, origin, length, first, stop
    rlz_status rlz_index_append(rlz_reference_index *index, const uint8_t *packed, uint64_t start, uint64_t count)
    rlz_status rlz_index_prepare(rlz_reference_index *index)
    rlz_status rlz_index_sample(const rlz_reference_index *index, uint64_t first, uint64_t stop, rlz_buffer *lists,
                                unsigned parts)
    void rlz_index_insert(const rlz_reference_index *index, const rlz_buffer *list)
    void rlz_index_free(rlz_reference_index *index)

    ctypedef struct rlz_alignment:
        uint64_t frontier, unplaced
    rlz_status rlz_align_batch(rlz_read_batch *batch, const rlz_reference_index *index, rlz_alignment *placed)
    void rlz_alignment_free(rlz_alignment *placed)

cdef extern from "reads/stash.h" nogil:
    rlz_status rlz_stash_batch(rlz_read_batch *batch, rlz_buffer *out)
    rlz_status rlz_restore_batch(rlz_read_batch *batch, rlz_cursor stashed)


cdef class ReadInput:
    """The text of one file that the parser has yet to take."""

    cdef rlz_read_input value
    cdef bytes text

    def __cinit__(self, bint carriage_returns=False):
        self.value.carriage_returns = carriage_returns

    @property
    def starved(self):
        return self.value.starved

    @property
    def first_broken_line(self):
        return self.value.first_broken_line

    def __len__(self):
        return self.value.end - self.value.next

    def feed(self, bytes more not None, bint complete):
        self.text = PyBytes_FromStringAndSize(<const char *> self.value.next, len(self)) + more
        self.value.next = <const uint8_t *> PyBytes_AS_STRING(self.text)
        self.value.end = self.value.next + len(self.text)
        self.value.complete = complete


cdef class SeedLists:
    """The seeds of some positions, sorted into parts of the table."""

    cdef rlz_buffer lists[RLZ_MOST_INDEX_PARTS]
    cdef readonly unsigned parts

    def __dealloc__(self):
        for part in range(self.parts):
            rlz_buffer_free(&self.lists[part])


cdef class SeedIndex:
    """A copy of the reference from `origin` on."""

    cdef rlz_reference_index value
    cdef unsigned readers

    cdef int require_idle(self) except -1:
        if self.readers:
            raise RuntimeError("the reference cannot grow while reads are being coded against it")
        return 0

    def __cinit__(self, uint64_t origin, size_t table_limit, uint64_t expected=0):
        self.value.origin = origin
        self.value.expected = expected
        self.value.table_limit = table_limit

    def __dealloc__(self):
        rlz_index_free(&self.value)

    def __len__(self):
        return self.value.length

    @property
    def origin(self):
        return self.value.origin

    def append(self, bytes packed not None, uint64_t count):
        if <size_t> len(packed) < rlz_packed_size(count):
            raise ValueError("fewer packed bases than their count")
        self.require_idle()
        cdef bytes padded = packed + bytes(RLZ_PACKED_SLACK)
        check(rlz_index_append(&self.value, <const uint8_t *> PyBytes_AS_STRING(padded), 0, count))

    def prepare(self):
        """Makes room for the seeds of what was appended. Returns their positions, in steps of a megabyte of seeds."""
        self.require_idle()
        check(rlz_index_prepare(&self.value))
        return range(self.value.first, self.value.stop, 1 << (18 + self.value.seeds.sparsity))

    def sample(self, uint64_t first, uint64_t stop, unsigned most_parts):
        cdef SeedLists seeds = SeedLists()
        seeds.parts = min(most_parts, <unsigned> RLZ_MOST_INDEX_PARTS)
        self.readers += 1
        with nogil:
            code = rlz_index_sample(&self.value, first, stop, seeds.lists, seeds.parts)
        self.readers -= 1
        check(code)
        return seeds

    def insert(self, samples, unsigned part):
        cdef SeedLists seeds
        for seeds in samples:
            if part >= seeds.parts:
                raise IndexError(part)
            self.readers += 1
            with nogil:
                rlz_index_insert(&self.value, &seeds.lists[part])
            self.readers -= 1


cdef object view_of(const rlz_buffer *column):
    return PyMemoryView_FromMemory(<char *> column.data, column.size, PyBUF_READ) if column.size else b""


cdef class PlacedReads:
    """The reads of one block, and their places on the backbone."""

    cdef rlz_read_batch value
    cdef rlz_alignment placed

    def __cinit__(self, fasta, bint interleaved):
        if len(fasta) not in (1, 2) or (interleaved and len(fasta) == 2):
            raise ValueError("a read set is one file, interleaved or not, or two")
        self.value.file_count = len(fasta)
        self.value.interleaved = interleaved
        for i, flag in enumerate(fasta):
            self.value.files[i].fasta = flag

    def __dealloc__(self):
        rlz_batch_free(&self.value)
        rlz_alignment_free(&self.placed)

    @property
    def read_counts(self):
        return tuple([rlz_read_count(&self.value.files[i]) for i in range(self.value.file_count)])

    @property
    def text_sizes(self):
        return tuple([self.value.files[i].text_size for i in range(self.value.file_count)])

    @property
    def base_count(self):
        return self.value.files[0].base_count + self.value.files[1].base_count

    @property
    def unplaced(self):
        return self.placed.unplaced

    def parse(self, inputs, uint32_t target, uint32_t most_reads=0xFFFFFFFF):
        cdef rlz_read_input *pointers[2]
        for i in range(self.value.file_count):
            pointers[i] = &(<ReadInput?> inputs[i]).value
        with nogil:
            code = rlz_parse_reads(&self.value, pointers, target, most_reads)
        check(code)

    def columns(self):
        """All that decides the text. The views hold only until the batch is next parsed, encoded or freed."""
        cdef rlz_read_file *file
        found = [bytes([self.value.interleaved])]
        for i in range(self.value.file_count):
            file = &self.value.files[i]
            found.append(b"%d %d %d" % (file.fasta, file.last_gap.start, file.last_gap.size))
            found += [view_of(&file.entries), view_of(&file.layout), view_of(&file.names)]
            found += [view_of(&file.letters), view_of(&file.qualities)]
        return found

    def stash(self):
        """What was parsed, as bytes that only this process can restore."""
        cdef Output out = Output()
        with nogil:
            code = rlz_stash_batch(&self.value, &out.value)
        check(code)
        return out.take()

    def restore(self, const uint8_t[::1] stashed):
        with nogil:
            code = rlz_restore_batch(&self.value, cursor_of(stashed))
        check(code)

    def align(self, SeedIndex index not None):
        index.readers += 1
        with nogil:
            code = rlz_align_batch(&self.value, &index.value, &self.placed)
        index.readers -= 1
        check(code)

    def expect_reads_from(self, uint64_t position):
        """Says where the bases start that these reads are the first to use, in their order."""
        self.placed.frontier = position
