cdef extern from "rlz/parse.h" nogil:
    ctypedef struct rlz_factor:
        pass
    ctypedef struct rlz_seed_policy:
        unsigned length, sparsity, occurrences
    ctypedef struct rlz_parse_policy:
        rlz_seed_policy seeds
        unsigned tracks, patience, effort, far_places, indel_size, depth
    ctypedef struct rlz_history:
        uint8_t *packed
        int64_t parsed, length, unbroken, shift
        uint64_t founding_literals
    ctypedef struct rlz_chunk_trace:
        int64_t start, end
    ctypedef struct rlz_parsed_chunk:
        rlz_chunk_trace trace
        rlz_buffer factors, literals
        uint64_t literal_count
    enum: RLZ_ORIGIN
    rlz_status rlz_history_open(rlz_history *past, uint64_t window, unsigned table_bits)
    void rlz_history_close(rlz_history *past)
    rlz_status rlz_history_announce(rlz_history *past, uint64_t count, rlz_cursor wildcards)
    void rlz_history_expect(const rlz_history *past, uint64_t count)
    uint64_t rlz_history_missed(const rlz_history *past, const rlz_chunk_trace *trace, const rlz_seed_policy *policy, int64_t since)
    rlz_status rlz_history_commit(rlz_history *past, const rlz_chunk_trace *trace, unsigned occurrences)
    rlz_status rlz_history_replay(rlz_history *past, const rlz_factor *factors, size_t count, const rlz_seed_policy *policy)
    rlz_status rlz_history_trace_literals(const rlz_history *past, const rlz_seed_policy *policy, rlz_chunk_trace *trace)
    rlz_status rlz_parse_chunk(rlz_history *past, const rlz_parse_policy *policy, rlz_parsed_chunk *out)
    rlz_status rlz_emit_given_path(const rlz_history *past, const void *path, size_t count, rlz_parsed_chunk *out)
    void rlz_parsed_chunk_free(rlz_parsed_chunk *chunk)
    rlz_status rlz_factors_encode(const rlz_factor *factors, size_t count, uint64_t start, unsigned block_factors, rlz_buffer *out)
    rlz_status rlz_depths_add(uint8_t *depths, size_t size, const rlz_factor *factors, size_t count, uint64_t start)

cdef extern from "rlz/pool.h" nogil:
    rlz_status rlz_pool_encode(const uint8_t *packed, uint64_t count, rlz_buffer *out)

cdef extern from "rlz/pages.h" nogil:
    rlz_status rlz_pages_skip(rlz_history *past, int64_t position)

cdef extern from "rlz/sketch.h" nogil:
    rlz_status rlz_sketch_hashes(const uint8_t *packed, uint64_t count, const rlz_seed_policy *policy, rlz_buffer *hashes)

FACTOR_SIZE = sizeof(rlz_factor)


cdef class ParsedChunk:
    cdef rlz_parsed_chunk chunk
    cdef readonly bytes factors, literals
    cdef readonly uint64_t length, literal_count

    def __dealloc__(self):
        rlz_parsed_chunk_free(&self.chunk)

    cdef ParsedChunk finish(self, rlz_status code):
        check(code)
        self.factors, self.literals = copy_of(&self.chunk.factors), copy_of(&self.chunk.literals)
        self.length, self.literal_count = self.chunk.trace.end - self.chunk.trace.start, self.chunk.literal_count
        return self


cdef class History:
    cdef rlz_history past
    cdef rlz_parse_policy policy

    def __cinit__(self, dict policy, uint64_t window, unsigned table_bits):
        self.policy = policy
        check(rlz_history_open(&self.past, window, table_bits))

    def __dealloc__(self):
        rlz_history_close(&self.past)

    @property
    def floor(self):
        return self.past.unbroken

    @property
    def founding_literals(self):
        return self.past.founding_literals

    def skip(self, int64_t position):
        check(rlz_pages_skip(&self.past, position))

    def set_sparsity(self, unsigned sparsity):
        self.policy.seeds.sparsity = sparsity

    def set_depth(self, unsigned depth):
        self.policy.depth = depth

    def announce(self, uint64_t count, bytes wildcards):
        cdef rlz_cursor ranges = cursor_of(wildcards)
        cdef rlz_status code
        with nogil:
            code = rlz_history_announce(&self.past, count, ranges)
        check(code)

    def place(self, int64_t position, const uint8_t[::1] packed, uint64_t start, uint64_t count):
        position -= self.past.shift
        if not self.past.parsed <= position <= self.past.length or count > <uint64_t> (self.past.length - position):
            raise ValueError("the bases were not announced")
        copy_without_slack(self.past.packed, position - <int64_t> RLZ_ORIGIN, packed, start, count)

    def append(self, const uint8_t[::1] packed, uint64_t count):
        self.announce(count, b"")
        self.place(self.past.length + self.past.shift - count, packed, 0, count)

    def expect(self, uint64_t count):
        with nogil:
            rlz_history_expect(&self.past, count)

    def packed(self, int64_t start, int64_t count):
        if not self.past.unbroken <= start <= start + count <= self.past.length + self.past.shift:
            raise ValueError("the range is outside the history")
        cdef bytes packed = bytes(rlz_packed_size(count))
        rlz_bases_copy(inside(packed), 0, self.past.packed, start - self.past.shift - <int64_t> RLZ_ORIGIN, count)
        return packed

    def parse(self, int64_t start, int64_t end):
        cdef ParsedChunk parsed = ParsedChunk()
        cdef rlz_status code
        parsed.chunk.trace.start, parsed.chunk.trace.end = start - self.past.shift, end - self.past.shift
        with nogil:
            code = rlz_parse_chunk(&self.past, &self.policy, &parsed.chunk)
        return parsed.finish(code)

    def trace_literals(self, int64_t start, int64_t end):
        cdef ParsedChunk parsed = ParsedChunk()
        cdef rlz_status code
        parsed.chunk.trace.start, parsed.chunk.trace.end = start - self.past.shift, end - self.past.shift
        parsed.chunk.literal_count = end - start
        with nogil:
            code = rlz_history_trace_literals(&self.past, &self.policy.seeds, &parsed.chunk.trace)
        return parsed.finish(code)

    def follow(self, const int64_t[:, ::1] path, int64_t end):
        if not path.shape[0] or path.shape[1] != 3:
            raise ValueError("a path has three columns")
        cdef ParsedChunk parsed = ParsedChunk()
        cdef rlz_status code
        parsed.chunk.trace.start, parsed.chunk.trace.end = path[0, 0], end
        with nogil:
            code = rlz_emit_given_path(&self.past, <void *> &path[0, 0], path.shape[0], &parsed.chunk)
        return parsed.finish(code)

    def missed(self, ParsedChunk parsed not None, int64_t since):
        return rlz_history_missed(&self.past, &parsed.chunk.trace, &self.policy.seeds, since - self.past.shift)

    def commit(self, ParsedChunk parsed not None):
        cdef rlz_status code
        with nogil:
            code = rlz_history_commit(&self.past, &parsed.chunk.trace, self.policy.seeds.occurrences)
        check(code)

    def replay(self, const uint8_t[::1] factors):
        cdef rlz_status code
        with nogil:
            code = rlz_history_replay(&self.past, <rlz_factor *> address(factors), factors.shape[0] // sizeof(rlz_factor),
                                  &self.policy.seeds)
        check(code)


def encode_factors(const uint8_t[::1] factors, uint64_t start, unsigned block_factors):
    cdef Output payload = Output()
    cdef rlz_status code
    with nogil:
        code = rlz_factors_encode(<rlz_factor *> address(factors), factors.shape[0] // sizeof(rlz_factor), start, block_factors,
                              &payload.value)
    check(code)
    return payload.take()


def encode_pool(const uint8_t[::1] packed, uint64_t count):
    cdef Output padded = with_slack(packed, count), payload = Output()
    cdef rlz_status code
    with nogil:
        code = rlz_pool_encode(padded.value.data, count, &payload.value)
    check(code)
    return payload.take()


def sample_kmers(const uint8_t[::1] packed, uint64_t count, unsigned length, unsigned sparsity):
    cdef Output padded = with_slack(packed, count), hashes = Output()
    cdef rlz_seed_policy policy = rlz_seed_policy(length, sparsity, 0)
    cdef rlz_status code
    with nogil:
        code = rlz_sketch_hashes(padded.value.data, count, &policy, &hashes.value)
    check(code)
    return hashes.take()


def add_depths(uint8_t[::1] depths, const uint8_t[::1] factors, uint64_t start):
    cdef rlz_status code
    with nogil:
        code = rlz_depths_add(<uint8_t *> address(depths), depths.shape[0], <rlz_factor *> address(factors),
                          factors.shape[0] // sizeof(rlz_factor), start)
    check(code)
