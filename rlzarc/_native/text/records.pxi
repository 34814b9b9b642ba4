cdef extern from "text/name_table.h" nogil:
    ctypedef struct rlz_name_table:
        void *entries
    uint64_t rlz_quick_hash(const uint8_t *name, size_t size)
    rlz_status rlz_name_table_open(rlz_name_table *out, const uint64_t *hashes, size_t count)
    void rlz_name_table_close(rlz_name_table *table)
    int64_t rlz_name_table_next(const rlz_name_table *table, uint64_t hash, uint64_t first)


def name_hash(bytes name):
    return rlz_name_hash(name, len(name))


def list_names(bytes headers):
    cdef rlz_cursor rest = cursor_of(headers)
    cdef const uint8_t *name = NULL
    cdef size_t size = 0
    names = []
    while rlz_next_name(&rest, &name, &size):
        names.append(name[:size])
    return names


cdef struct named_record:
    uint64_t start, length
    size_t name_end
    uint64_t part


cdef class NameTable:
    """It keeps copies of the names, so that the frames they came from need not stay."""

    cdef rlz_name_table table
    cdef Output names, hashes, records
    cdef size_t count

    def __cinit__(self):
        self.names, self.hashes, self.records = Output(), Output(), Output()

    def __dealloc__(self):
        rlz_name_table_close(&self.table)

    @property
    def memory(self):
        return self.names.value.size + self.count * (sizeof(named_record) + 12)

    def add(self, Layout layout not None, uint64_t part, uint64_t first_residue, uint64_t end_of_part):
        cdef rlz_cursor headers = cursor_of(layout.streams[2])
        cdef const uint8_t *name = NULL
        cdef size_t size = 0, step
        cdef uint64_t hash, start
        cdef named_record *record
        if not rlz_buffer_reserve(&self.records.value, layout.records * sizeof(named_record)):
            raise MemoryError
        for step in range(layout.text.count):
            if layout.text.steps[step].operation in (RLZ_OPERATION_HEADER, RLZ_OPERATION_OPEN_HEADER):
                rlz_next_name(&headers, &name, &size)
                hash, start = rlz_quick_hash(name, size), first_residue + layout.text.steps[step].residue_start
                rlz_buffer_put(&self.names.value, name, size)
                rlz_buffer_put(&self.hashes.value, &hash, sizeof(hash))
                record = <named_record *> self.records.value.data + self.count
                record[0] = named_record(start, end_of_part - start, self.names.value.size, part)
                if self.count and (record - 1).part == part:
                    (record - 1).length = start - (record - 1).start
                self.count += 1
        self.records.value.size = self.count * sizeof(named_record)

    def finish(self):
        if self.names.value.failed or self.hashes.value.failed:
            raise MemoryError
        check(rlz_name_table_open(&self.table, <const uint64_t *> self.hashes.value.data, self.count))
        self.hashes = Output()

    cdef int64_t next(self, bytes name, uint64_t hash, uint64_t first) noexcept:
        cdef const named_record *records = <named_record *> self.records.value.data
        cdef int64_t number = rlz_name_table_next(&self.table, hash, first) if self.table.entries else -1
        cdef size_t start
        while number >= 0:
            start = records[number - 1].name_end if number else 0
            if name == self.names.value.data[start : records[number].name_end]:
                break
            number = rlz_name_table_next(&self.table, hash, number + 1)
        return number

    def find(self, bytes name not None, uint64_t first, uint64_t end):
        cdef uint64_t hash = rlz_quick_hash(name, len(name))
        cdef int64_t number = self.next(name, hash, first)
        if <uint64_t> number >= end:
            return None
        cdef const named_record *record = <named_record *> self.records.value.data + number
        return number, record.part, record.start, record.length, <uint64_t> self.next(name, hash, number + 1) < end


cdef class RecordTable:
    cdef Layout layout
    cdef Output storage
    cdef const rlz_record_position *places
    cdef rlz_name_table names
    cdef readonly bint is_complete
    cdef readonly uint64_t memory

    def __cinit__(self, Layout layout not None):
        self.layout, self.storage = layout, Output()
        cdef uint8_t *room = rlz_buffer_reserve(&self.storage.value, layout.records * sizeof(rlz_record_position))
        if not room:
            raise MemoryError
        self.places = <rlz_record_position *> room
        self.is_complete = rlz_layout_places(&layout.text, <rlz_record_position *> room)
        self.memory = layout.memory + layout.records * (sizeof(rlz_record_position) + 12)

    cdef const rlz_record_position *place(self, uint64_t index) except NULL:
        if index >= self.layout.records:
            raise IndexError("there is no such record")
        return &self.places[index]

    def start(self, uint64_t index):
        return self.place(index).residue_start

    def row(self, uint64_t index, uint64_t text_start, uint64_t residue_start):
        cdef const rlz_record_position *place = self.place(index)
        cdef size_t size = place.header_size
        while size and place.header[size - 1] in b"\r\n":
            size -= 1
        cdef uint64_t end = place[1].residue_start if index + 1 < self.layout.records else self.layout.residue_count
        return (place.header[:size], residue_start + place.residue_start, end - place.residue_start,
                text_start + place.header_offset, text_start + place.text_offset, place.line_residues, place.line_bytes)

    def __dealloc__(self):
        rlz_name_table_close(&self.names)

    def next(self, bytes name not None, uint64_t first):
        cdef const uint8_t *found = NULL
        cdef size_t size = 0
        cdef rlz_cursor header
        cdef Output hashes
        cdef uint64_t hash, number
        if not self.names.entries:
            hashes = Output()
            for number in range(self.layout.records):
                header = rlz_cursor_over(self.places[number].header, self.places[number].header_size)
                rlz_next_name(&header, &found, &size)
                hash = rlz_quick_hash(found, size)
                rlz_buffer_put(&hashes.value, &hash, sizeof(hash))
            if hashes.value.failed:
                raise MemoryError
            check(rlz_name_table_open(&self.names, <const uint64_t *> hashes.value.data, self.layout.records))
        hash = rlz_quick_hash(name, len(name))
        cdef int64_t index = rlz_name_table_next(&self.names, hash, first)
        while index >= 0:
            header = rlz_cursor_over(self.places[index].header, self.places[index].header_size)
            rlz_next_name(&header, &found, &size)
            if name == found[:size]:
                break
            index = rlz_name_table_next(&self.names, hash, index + 1)
        return index
