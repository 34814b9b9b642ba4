from libc.string cimport memcmp

cdef extern from "text/name_table.h" nogil:
    ctypedef struct rlz_name_table:
        pass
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


cdef class NameTable:
    cdef rlz_name_table table

    def __cinit__(self, const uint8_t[::1] hashes):
        check(rlz_name_table_open(&self.table, <const uint64_t *> address(hashes), hashes.shape[0] // 8))

    def __dealloc__(self):
        rlz_name_table_close(&self.table)

    cpdef int64_t next(self, bytes name, uint64_t first):
        return rlz_name_table_next(&self.table, rlz_name_hash(name, len(name)), first)


cdef class RecordTable:
    cdef Layout layout
    cdef Output storage
    cdef const rlz_record_position *places
    cdef NameTable names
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

    def next(self, bytes name, uint64_t first):
        cdef const uint8_t *found = NULL
        cdef size_t size = 0
        cdef rlz_cursor header
        if self.names is None:
            self.names = NameTable(hash_names(self.layout.streams[2]).cast("B"))
        cdef int64_t index = self.names.next(name, first)
        while index >= 0:
            header = rlz_cursor_over(self.places[index].header, self.places[index].header_size)
            rlz_next_name(&header, &found, &size)
            if size == <size_t> len(name) and not memcmp(found, <const char *> name, size):
                break
            index = self.names.next(name, index + 1)
        return index
