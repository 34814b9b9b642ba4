cdef extern from "text/layout.h" nogil:
    enum: TEXT_STREAMS, OPERATION_RESIDUES
    ctypedef struct scanned_text:
        buffer streams[TEXT_STREAMS]
        uint64_t records, residue_count
    status scan_text(const uint8_t *text, size_t size, size_t raw_size, bint mid_line, uint8_t line_end,
                     uint8_t *residues, scanned_text *out)
    ctypedef struct layout_step:
        uint64_t text_start, residue_start, width
        const uint8_t *data
        uint32_t size
        uint8_t operation
    ctypedef struct layout:
        layout_step *steps
        size_t count
        uint64_t records
    ctypedef struct record_position:
        pass
    status layout_open(layout *out, const cursor *streams)
    void layout_close(layout *text)
    uint64_t layout_residues_before(const layout *text, uint64_t offset)
    void layout_render(const layout *text, uint64_t start, uint64_t end, const uint8_t *residues, uint8_t *out)
    bint layout_places(const layout *text, record_position *places)
    status c_hash_names "hash_names"(cursor headers, buffer *hashes)
    status c_find_name "find_name"(cursor headers, const uint8_t *name, size_t size, buffer *numbers)

cdef extern from "text/residues.h" nogil:
    enum: RUN_KINDS
    ctypedef struct run_list:
        buffer coded
        uint64_t first_start, last_end
    ctypedef struct split_residues:
        run_list runs[RUN_KINDS]
        buffer verbatim, packed, wildcards
        uint64_t base_count
    size_t residues_keep_bases(uint8_t *residues, size_t count)
    status residues_split(uint8_t *residues, size_t count, split_residues *out)
    ctypedef struct exceptions:
        pass
    status exceptions_open(exceptions *out, const cursor *streams, cursor verbatim, uint64_t residue_count,
                           uint64_t base_count)
    void exceptions_close(exceptions *frame)
    uint64_t exceptions_bases_before(const exceptions *frame, uint64_t residue)
    void exceptions_paint(const exceptions *frame, uint64_t start, uint64_t end, const uint8_t *packed, uint8_t *out)


cdef class ScannedPiece:
    cdef scanned_text text
    cdef split_residues split
    cdef readonly uint64_t size, records, residue_count, base_count
    cdef readonly list streams, runs
    cdef readonly bytes verbatim, packed, wildcards

    def __cinit__(self, const uint8_t[::1] text, size_t raw_size, bint mid_line, uint8_t line_end, bint bases_only):
        cdef Output residues = Output()
        cdef status code
        self.size = text.shape[0]
        if not buffer_reserve(&residues.value, self.size + 16):
            raise MemoryError
        try:
            with nogil:
                code = scan_text(address(text), self.size, raw_size, mid_line, line_end, residues.value.data,
                                 &self.text)
                if bases_only:
                    self.text.residue_count = residues_keep_bases(residues.value.data, self.text.residue_count)
                if code == STATUS_OK:
                    code = residues_split(residues.value.data, self.text.residue_count, &self.split)
            check(code)
            self.records, self.residue_count = self.text.records, self.text.residue_count
            self.base_count = self.split.base_count
            self.streams = [copy_of(&self.text.streams[stream]) for stream in range(TEXT_STREAMS)]
            self.runs = [
                (self.split.runs[kind].first_start, copy_of(&self.split.runs[kind].coded), self.split.runs[kind].last_end)
                for kind in range(RUN_KINDS)
            ]
            self.verbatim, self.packed = copy_of(&self.split.verbatim), copy_of(&self.split.packed)
            self.wildcards = copy_of(&self.split.wildcards)
        finally:
            for stream in range(TEXT_STREAMS):
                buffer_free(&self.text.streams[stream])
            for kind in range(RUN_KINDS):
                buffer_free(&self.split.runs[kind].coded)
            buffer_free(&self.split.verbatim)
            buffer_free(&self.split.packed)
            buffer_free(&self.split.wildcards)


cdef class Layout:
    cdef layout text
    cdef readonly tuple streams
    cdef readonly uint64_t size, records, residue_count, memory

    def __cinit__(self, bytes operations, bytes lengths, bytes headers, bytes raw):
        cdef cursor[TEXT_STREAMS] cursors
        self.streams = operations, lengths, headers, raw
        for stream in range(TEXT_STREAMS):
            cursors[stream] = cursor_of(self.streams[stream])
        check(layout_open(&self.text, cursors))
        self.size = self.text.steps[self.text.count].text_start
        self.residue_count = self.text.steps[self.text.count].residue_start
        self.records = self.text.records
        self.memory = sum(map(len, self.streams)) + self.text.count * sizeof(layout_step)

    def __dealloc__(self):
        layout_close(&self.text)

    def residues_before(self, uint64_t offset):
        return layout_residues_before(&self.text, min(offset, self.size))

    def render(self, uint64_t start, uint64_t end, bytes residues):
        if not start <= end <= self.size or len(residues) != self.residues_before(end) - self.residues_before(start):
            raise ValueError("the residues do not fit the range")
        cdef bytes text = blank_bytes(end - start)
        cdef uint8_t *given = residues
        cdef uint8_t *out = inside(text)
        with nogil:
            layout_render(&self.text, start, end, given, out)
        return text

    def places(self):
        cdef Output places = Output()
        if not buffer_reserve(&places.value, self.records * sizeof(record_position)):
            raise MemoryError
        places.value.size = self.records * sizeof(record_position)
        complete = layout_places(&self.text, <record_position *> places.value.data)
        return places.take(), complete


def wrap_lines(bytes residues, size_t width):
    """With a line feed after each `width` of them, and after the last."""
    cdef size_t count = len(residues)
    cdef layout_step[2] steps
    cdef layout text
    text.steps, text.count = &steps[0], 1
    if not count or not width:
        return residues + b"\n" * (count > 0)
    steps[0] = layout_step(0, 0, min(width, count), b"\n", 1, OPERATION_RESIDUES)
    steps[1] = layout_step(count + (count - 1) // width + 1, count, 0, NULL, 0, 0)
    cdef bytes lines = blank_bytes(steps[1].text_start)
    layout_render(&text, 0, steps[1].text_start, residues, inside(lines))
    return lines


def hash_names(bytes headers):
    cdef Output hashes = Output()
    check(c_hash_names(cursor_of(headers), &hashes.value))
    return memoryview(hashes.take()).cast("Q")


def find_name(bytes headers, bytes name):
    cdef Output numbers = Output()
    check(c_find_name(cursor_of(headers), name, len(name), &numbers.value))
    return memoryview(numbers.take()).cast("Q")


cdef class Exceptions:
    cdef exceptions frame
    cdef tuple streams
    cdef readonly uint64_t residue_count, memory

    def __cinit__(self, list runs, bytes verbatim, uint64_t residue_count, uint64_t base_count):
        cdef cursor[RUN_KINDS] cursors
        for kind in range(RUN_KINDS):
            cursors[kind] = cursor_of(runs[kind])
        self.streams, self.residue_count = (*runs, verbatim), residue_count
        check(exceptions_open(&self.frame, cursors, cursor_of(verbatim), residue_count, base_count))
        self.memory = len(verbatim) + 2 * sum(map(len, runs))

    def __dealloc__(self):
        exceptions_close(&self.frame)

    cpdef tuple base_range(self, uint64_t start, uint64_t end):
        if not start <= end <= self.residue_count:
            raise ValueError("the range is outside the frame")
        cdef uint64_t first = exceptions_bases_before(&self.frame, start)
        return first, exceptions_bases_before(&self.frame, end) - first

    def paint(self, uint64_t start, uint64_t end, bytes packed):
        if <size_t> len(packed) < packed_size(self.base_range(start, end)[1]):
            raise ValueError("the bases do not fit the range")
        cdef bytes residues = blank_bytes(end - start)
        cdef uint8_t *given = packed
        cdef uint8_t *out = inside(residues)
        with nogil:
            exceptions_paint(&self.frame, start, end, given, out)
        return residues

    def fill(self, BaseSource bases not None, uint64_t base_start, const uint64_t[::1] jobs, uint8_t[::1] out):
        cdef Py_ssize_t job
        cdef size_t longest = 0
        cdef uint64_t start, end, first
        cdef status code = STATUS_OK
        for job in range(0, jobs.shape[0] - 2, 3):
            start, end = jobs[job], jobs[job + 1]
            if not start < end <= self.residue_count or not jobs[job + 2] < jobs[job + 2] + end - start <= <size_t> out.shape[0]:
                raise ValueError("a range is outside the frame or the output")
            longest = max(longest, end - start)
        cdef Output packed = Output()
        if not buffer_reserve(&packed.value, packed_size(longest)):
            raise MemoryError
        with nogil:
            for job in range(0, jobs.shape[0] - 2, 3):
                start, end = jobs[job], jobs[job + 1]
                first = exceptions_bases_before(&self.frame, start)
                code = bases.source.read(bases.source.owner, base_start + first,
                                         exceptions_bases_before(&self.frame, end) - first, packed.value.data)
                if code != STATUS_OK:
                    break
                exceptions_paint(&self.frame, start, end, packed.value.data, &out[jobs[job + 2]])
        bases.check(code)
