cdef extern from "text/layout.h" nogil:
    enum: RLZ_TEXT_STREAMS, RLZ_OPERATION_HEADER, RLZ_OPERATION_OPEN_HEADER, RLZ_OPERATION_RAW, RLZ_OPERATION_RESIDUES
    ctypedef struct rlz_scanned_text:
        rlz_buffer streams[RLZ_TEXT_STREAMS]
        uint64_t records, residue_count
    rlz_status rlz_scan_text(rlz_cursor first_line, const uint8_t *text, size_t size, size_t raw_size, bint mid_line, uint8_t line_end,
                     uint8_t *residues, rlz_scanned_text *out)
    ctypedef struct rlz_layout_step:
        uint64_t text_start, residue_start, width
        const uint8_t *data
        uint32_t size
        uint8_t operation
    ctypedef struct rlz_layout:
        rlz_layout_step *steps
        size_t count
        uint64_t records
    ctypedef struct rlz_record_position:
        uint64_t residue_start, header_offset, text_offset, line_residues, line_bytes
        const uint8_t *header
        size_t header_size
    rlz_status rlz_layout_open(rlz_layout *out, const rlz_cursor *streams)
    void rlz_layout_close(rlz_layout *text)
    const rlz_layout_step *rlz_layout_step_at(const rlz_layout *text, uint64_t offset)
    uint64_t rlz_layout_residues_before(const rlz_layout *text, uint64_t offset)
    void rlz_layout_render(const rlz_layout *text, uint64_t start, uint64_t end, const uint8_t *residues, uint8_t *out)
    bint rlz_layout_places(const rlz_layout *text, rlz_record_position *places)
    bint rlz_next_name(rlz_cursor *headers, const uint8_t **name, size_t *size)
    uint64_t rlz_name_hash(const uint8_t *name, size_t size)
    rlz_status rlz_hash_names(rlz_cursor headers, rlz_buffer *hashes)
    rlz_status rlz_find_name(rlz_cursor headers, const uint8_t *name, size_t size, rlz_buffer *numbers)

cdef extern from "text/residues.h" nogil:
    enum: RLZ_RUN_KINDS
    ctypedef struct rlz_run_list:
        rlz_buffer coded
        uint64_t first_start, last_end
    ctypedef struct rlz_split_residues:
        rlz_run_list runs[RLZ_RUN_KINDS]
        rlz_buffer verbatim, packed, wildcards
        uint64_t base_count
    size_t rlz_residues_keep_bases(uint8_t *residues, size_t count)
    rlz_status rlz_residues_split(uint8_t *residues, size_t count, rlz_split_residues *out)
    ctypedef struct rlz_exceptions:
        const uint8_t *verbatim
        uint64_t verbatim_start
    rlz_status rlz_exceptions_open_runs(rlz_exceptions *out, const rlz_cursor *streams, uint64_t residue_count, uint64_t base_count)
    uint64_t rlz_exceptions_verbatim_before(const rlz_exceptions *frame, uint64_t residue)
    rlz_status rlz_exceptions_open(rlz_exceptions *out, const rlz_cursor *streams, rlz_cursor verbatim, uint64_t residue_count,
                           uint64_t base_count)
    void rlz_exceptions_close(rlz_exceptions *frame)
    uint64_t rlz_exceptions_bases_before(const rlz_exceptions *frame, uint64_t residue)
    void rlz_exceptions_paint(const rlz_exceptions *frame, uint64_t start, uint64_t end, const uint8_t *packed,
                              uint64_t offset, uint8_t *out)

cdef extern from "text/compose.h" nogil:
    void rlz_compose_text(const rlz_layout *text, uint64_t start, uint64_t end, const rlz_exceptions *frame, uint64_t residue,
                          const uint8_t *packed, uint8_t *out)


cdef class ScannedPiece:
    cdef rlz_scanned_text text
    cdef rlz_split_residues split
    cdef readonly uint64_t size, records, residue_count, base_count
    cdef readonly list streams, runs
    cdef readonly bytes verbatim, packed, wildcards

    def __cinit__(self, const uint8_t[::1] text, size_t raw_size, bint mid_line, uint8_t line_end, bint bases_only,
                  bytes first_line not None=b""):
        cdef rlz_cursor line = cursor_of(first_line)
        cdef Output residues = Output()
        cdef rlz_status code
        self.size = len(first_line) + text.shape[0]
        if not rlz_buffer_reserve(&residues.value, self.size + 16):
            raise MemoryError
        try:
            with nogil:
                code = rlz_scan_text(line, address(text), text.shape[0], raw_size, mid_line, line_end, residues.value.data,
                                 &self.text)
                if bases_only:
                    self.text.residue_count = rlz_residues_keep_bases(residues.value.data, self.text.residue_count)
                if code == RLZ_OK:
                    code = rlz_residues_split(residues.value.data, self.text.residue_count, &self.split)
            check(code)
            self.records, self.residue_count = self.text.records, self.text.residue_count
            self.base_count = self.split.base_count
            self.streams = [copy_of(&self.text.streams[stream]) for stream in range(RLZ_TEXT_STREAMS)]
            self.runs = [
                (self.split.runs[kind].first_start, copy_of(&self.split.runs[kind].coded), self.split.runs[kind].last_end)
                for kind in range(RLZ_RUN_KINDS)
            ]
            self.verbatim, self.packed = copy_of(&self.split.verbatim), copy_of(&self.split.packed)
            self.wildcards = copy_of(&self.split.wildcards)
        finally:
            for stream in range(RLZ_TEXT_STREAMS):
                rlz_buffer_free(&self.text.streams[stream])
            for kind in range(RLZ_RUN_KINDS):
                rlz_buffer_free(&self.split.runs[kind].coded)
            rlz_buffer_free(&self.split.verbatim)
            rlz_buffer_free(&self.split.packed)
            rlz_buffer_free(&self.split.wildcards)

    def uncovered_bases(self):
        edges = bytes(8) + self.wildcards + self.base_count.to_bytes(8, "little")
        cdef const uint64_t[::1] bounds = memoryview(edges).cast("Q")
        cdef Output padded = with_slack(self.packed, self.base_count)
        cdef bytearray kept = bytearray(len(self.packed))
        cdef uint64_t count = 0
        cdef Py_ssize_t index
        for index in range(0, bounds.shape[0], 2):
            rlz_bases_copy(kept, count, padded.value.data, bounds[index], bounds[index + 1] - bounds[index])
            count += bounds[index + 1] - bounds[index]
        return bytes(kept[: rlz_packed_size(count)]), count


cdef class Layout:
    cdef rlz_layout text
    cdef readonly tuple streams
    cdef readonly uint64_t size, records, residue_count, memory

    def __cinit__(self, bytes operations, bytes lengths, bytes headers, bytes raw):
        cdef rlz_cursor[RLZ_TEXT_STREAMS] cursors
        self.streams = operations, lengths, headers, raw
        for stream in range(RLZ_TEXT_STREAMS):
            cursors[stream] = cursor_of(self.streams[stream])
        check(rlz_layout_open(&self.text, cursors))
        self.size = self.text.steps[self.text.count].text_start
        self.residue_count = self.text.steps[self.text.count].residue_start
        self.records = self.text.records
        self.memory = sum(map(len, self.streams)) + self.text.count * sizeof(rlz_layout_step)

    def __dealloc__(self):
        rlz_layout_close(&self.text)

    def residues_before(self, uint64_t offset):
        return rlz_layout_residues_before(&self.text, min(offset, self.size))

    def shape(self, uint64_t start, uint64_t end):
        cdef const rlz_layout_step *step = rlz_layout_step_at(&self.text, min(start, self.size))
        cdef uint64_t count
        runs = []
        while step.text_start < min(end, self.size):
            data, count = step.data[: step.size], step[1].residue_start - step.residue_start
            if step.text_start < start or step[1].text_start > end:
                runs.append(range(max(start, step.text_start), min(end, step[1].text_start)))
            elif step.operation != RLZ_OPERATION_RESIDUES:
                runs.append((0, data if step.operation == RLZ_OPERATION_RAW else b">" + data, 1))
            else:
                runs.append((step.width, data, count // step.width))
                runs += [(count % step.width, data, 1)] if count % step.width else []
            step += 1
        return runs

    def render(self, uint64_t start, uint64_t end, bytes residues):
        if not start <= end <= self.size or len(residues) != self.residues_before(end) - self.residues_before(start):
            raise ValueError("the residues do not fit the range")
        cdef bytes text = blank_bytes(end - start)
        cdef uint8_t *given = residues
        cdef uint8_t *out = inside(text)
        with nogil:
            rlz_layout_render(&self.text, start, end, given, out)
        return text


def wrap_lines(bytes residues, size_t width):
    """With a line feed after each `width` of them, and after the last."""
    cdef size_t count = len(residues)
    cdef rlz_layout_step[2] steps
    cdef rlz_layout text
    text.steps, text.count = &steps[0], 1
    if not count or not width:
        return residues + b"\n" * (count > 0)
    steps[0] = rlz_layout_step(0, 0, min(width, count), b"\n", 1, RLZ_OPERATION_RESIDUES)
    steps[1] = rlz_layout_step(count + (count - 1) // width + 1, count, 0, NULL, 0, 0)
    cdef bytes lines = blank_bytes(steps[1].text_start)
    rlz_layout_render(&text, 0, steps[1].text_start, residues, inside(lines))
    return lines


def hash_names(bytes headers):
    cdef Output hashes = Output()
    check(rlz_hash_names(cursor_of(headers), &hashes.value))
    return memoryview(hashes.take()).cast("Q")


def find_name(bytes headers, bytes name):
    cdef Output numbers = Output()
    check(rlz_find_name(cursor_of(headers), name, len(name), &numbers.value))
    return memoryview(numbers.take()).cast("Q")


cdef class Exceptions:
    cdef rlz_exceptions frame
    cdef tuple streams
    cdef readonly uint64_t residue_count, memory

    def __cinit__(self, list runs, bytes verbatim, uint64_t residue_count, uint64_t base_count):
        cdef rlz_cursor[RLZ_RUN_KINDS] cursors
        for kind in range(RLZ_RUN_KINDS):
            cursors[kind] = cursor_of(runs[kind])
        self.streams, self.residue_count = (*runs, verbatim), residue_count
        if verbatim is None:
            check(rlz_exceptions_open_runs(&self.frame, cursors, residue_count, base_count))
        else:
            check(rlz_exceptions_open(&self.frame, cursors, cursor_of(verbatim), residue_count, base_count))
        self.memory = len(verbatim or b"") + 2 * sum(map(len, runs))

    def __dealloc__(self):
        rlz_exceptions_close(&self.frame)

    cpdef tuple base_range(self, uint64_t start, uint64_t end):
        if not start <= end <= self.residue_count:
            raise ValueError("the range is outside the frame")
        cdef uint64_t first = rlz_exceptions_bases_before(&self.frame, start)
        return first, rlz_exceptions_bases_before(&self.frame, end) - first

    cpdef tuple verbatim_range(self, uint64_t start, uint64_t end):
        return rlz_exceptions_verbatim_before(&self.frame, start), rlz_exceptions_verbatim_before(&self.frame, end)

    def paint(self, uint64_t start, uint64_t end, bytes packed, bytes verbatim=b""):
        cdef rlz_exceptions frame = self.frame
        if frame.verbatim == NULL:
            frame.verbatim_start, verbatim_end = self.verbatim_range(start, end)
            if len(verbatim) != verbatim_end - frame.verbatim_start:
                raise ValueError("the verbatim residues do not fit the range")
            frame.verbatim = verbatim
        if <size_t> len(packed) < rlz_packed_size(self.base_range(start, end)[1]):
            raise ValueError("the bases do not fit the range")
        cdef bytes residues = blank_bytes(end - start)
        cdef uint8_t *given = packed
        cdef uint8_t *out = inside(residues)
        with nogil:
            rlz_exceptions_paint(&frame, start, end, given, 0, out)
        return residues

    def compose(self, uint64_t residue, bytes packed, Layout layout not None, uint64_t start, uint64_t end):
        if self.frame.verbatim == NULL or not start <= end <= layout.size:
            raise ValueError("the frame lacks its verbatim residues, or the layout the range")
        count = layout.residues_before(end) - layout.residues_before(start)
        if <size_t> len(packed) < rlz_packed_size(self.base_range(residue, residue + count)[1]):
            raise ValueError("the bases do not fit the range")
        cdef bytes text = blank_bytes(end - start)
        cdef uint8_t *given = packed
        cdef uint8_t *out = inside(text)
        with nogil:
            rlz_compose_text(&layout.text, start, end, &self.frame, residue, given, out)
        return text

    def fill(self, BaseSource bases not None, uint64_t base_start, const uint64_t[::1] jobs, uint8_t[::1] out):
        cdef Py_ssize_t job
        cdef size_t longest = 0
        cdef uint64_t start, end, first
        cdef rlz_status code = RLZ_OK
        if self.frame.verbatim == NULL:
            raise ValueError("the frame lacks its verbatim residues")
        for job in range(0, jobs.shape[0] - 2, 3):
            start, end = jobs[job], jobs[job + 1]
            if not start < end <= self.residue_count or not jobs[job + 2] < jobs[job + 2] + end - start <= <size_t> out.shape[0]:
                raise ValueError("a range is outside the frame or the output")
            longest = max(longest, end - start)
        cdef Output packed = Output()
        if not rlz_buffer_reserve(&packed.value, rlz_packed_size(longest)):
            raise MemoryError
        with nogil:
            for job in range(0, jobs.shape[0] - 2, 3):
                start, end = jobs[job], jobs[job + 1]
                first = rlz_exceptions_bases_before(&self.frame, start)
                code = bases.source.read(bases.source.owner, base_start + first,
                                         rlz_exceptions_bases_before(&self.frame, end) - first, packed.value.data)
                if code != RLZ_OK:
                    break
                rlz_exceptions_paint(&self.frame, start, end, packed.value.data, 0, &out[jobs[job + 2]])
        bases.check(code)
