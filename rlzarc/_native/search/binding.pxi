cdef extern from "search/carry.h" nogil:
    ctypedef struct rlz_pattern_matcher:
        const uint8_t *letters
        const uint64_t *bounds
        size_t entry_count
    rlz_status rlz_matcher_open(rlz_pattern_matcher *matcher)
    void rlz_matcher_close(rlz_pattern_matcher *matcher)
    rlz_status rlz_matcher_scan_text(const rlz_pattern_matcher *matcher, const uint8_t *text, size_t size, uint64_t origin,
                             uint64_t end, rlz_buffer *hits)
    void rlz_keep_hits_between(const rlz_pattern_matcher *matcher, const uint64_t *bounds, size_t count, rlz_buffer *hits)
    ctypedef struct rlz_hit_carrier:
        const rlz_pattern_matcher *matcher
        rlz_base_source *source
        bint reads_all
        rlz_buffer hits
        uint64_t searched
    void rlz_carrier_close(rlz_hit_carrier *carrier)
    rlz_status rlz_carrier_advance(rlz_hit_carrier *carrier, const rlz_factor *factors, size_t count)
    rlz_status rlz_carrier_hits(rlz_hit_carrier *carrier, uint64_t start, uint64_t end, rlz_buffer *hits)

cdef extern from "search/plain.h" nogil:
    ctypedef struct rlz_plain_map:
        rlz_buffer stretches, lettered
    rlz_status rlz_plain_map_open(rlz_plain_map *map, const rlz_exceptions *frame, uint64_t residue_count, uint64_t base_count)
    void rlz_plain_map_close(rlz_plain_map *map)
    void rlz_plain_map_place(const rlz_plain_map *map, const rlz_pattern_matcher *matcher, uint64_t base_start,
                         uint64_t residue_start, rlz_buffer *hits)


cdef class Matcher:
    cdef rlz_pattern_matcher matcher
    cdef bytes letters
    cdef const uint64_t[::1] bounds

    def __cinit__(self, bytes letters, const uint64_t[::1] bounds):
        if bounds.shape[0] % 2 == 0 or bounds[bounds.shape[0] - 1] != <size_t> len(letters):
            raise ValueError("the bounds do not fit the letters")
        self.letters, self.bounds = letters, bounds
        self.matcher.letters, self.matcher.bounds, self.matcher.entry_count = letters, &bounds[0], bounds.shape[0] - 1
        check(rlz_matcher_open(&self.matcher))

    def __dealloc__(self):
        rlz_matcher_close(&self.matcher)

    def scan_text(self, const uint8_t[::1] text, uint64_t origin, uint64_t end, const uint64_t[::1] bounds):
        cdef Output hits = Output()
        cdef rlz_status code
        with nogil:
            code = rlz_matcher_scan_text(&self.matcher, address(text), text.shape[0], origin, end, &hits.value)
            rlz_keep_hits_between(&self.matcher, &bounds[0], bounds.shape[0], &hits.value)
        check(code)
        return hits.take()


cdef class PlainMap:
    cdef rlz_plain_map map
    cdef readonly object lettered
    cdef readonly uint64_t base_start, residue_start, memory

    def __cinit__(self, Exceptions runs not None, uint64_t base_start, uint64_t base_count, uint64_t residue_start):
        check(rlz_plain_map_open(&self.map, &runs.frame, runs.residue_count, base_count))
        self.base_start, self.residue_start = base_start, residue_start
        self.lettered = memoryview(copy_of(&self.map.lettered)).cast("Q")
        self.memory = self.map.stretches.size + 2 * self.map.lettered.size

    def __dealloc__(self):
        rlz_plain_map_close(&self.map)


cdef class HitCarrier:
    cdef rlz_hit_carrier carrier
    cdef Matcher matcher
    cdef BaseSource bases

    def __cinit__(self, Matcher matcher not None, BaseSource bases not None, bint reads_all):
        self.matcher, self.bases = matcher, bases
        self.carrier.matcher, self.carrier.source, self.carrier.reads_all = &matcher.matcher, &bases.source, reads_all

    def __dealloc__(self):
        rlz_carrier_close(&self.carrier)

    @property
    def searched(self):
        return self.carrier.searched

    @property
    def memory(self):
        return self.carrier.hits.size

    def advance(self, const uint8_t[::1] factors):
        cdef rlz_status code
        with nogil:
            code = rlz_carrier_advance(&self.carrier, <rlz_factor *> address(factors), factors.shape[0] // sizeof(rlz_factor))
        self.bases.check(code)

    def hits(self, uint64_t start, uint64_t end, PlainMap plain not None, const uint64_t[::1] bounds):
        cdef Output hits = Output()
        cdef rlz_status code
        with nogil:
            code = rlz_carrier_hits(&self.carrier, start, end, &hits.value)
            rlz_plain_map_place(&plain.map, self.carrier.matcher, plain.base_start, plain.residue_start, &hits.value)
            rlz_keep_hits_between(self.carrier.matcher, &bounds[0], bounds.shape[0], &hits.value)
        self.bases.check(code)
        return hits.take()
