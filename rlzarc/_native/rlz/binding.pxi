cdef extern from "rlz/parse.h" nogil:
    ctypedef struct factor:
        pass
    ctypedef struct seed_policy:
        unsigned length, sparsity, occurrences
    ctypedef struct parse_policy:
        seed_policy seeds
        unsigned tracks, patience, effort, indel_size, depth
    ctypedef struct history:
        uint8_t *packed
        int64_t origin, parsed, length
    ctypedef struct chunk_trace:
        int64_t start, end
    ctypedef struct parsed_chunk:
        chunk_trace trace
        buffer factors, literals
        uint64_t literal_count
    int64_t history_floor(const history *past)
    status history_open(history *past, uint64_t window, unsigned table_bits)
    void history_close(history *past)
    status history_append(history *past, const uint8_t *packed, uint64_t count, cursor wildcards)
    void history_expect(const history *past, uint64_t count)
    status history_commit(history *past, const chunk_trace *trace, unsigned occurrences)
    status history_replay(history *past, const factor *factors, size_t count, const seed_policy *policy)
    status parse_chunk(history *past, const parse_policy *policy, parsed_chunk *out)
    status emit_given_path(const history *past, const void *path, size_t count, unsigned depth, parsed_chunk *out)
    void parsed_chunk_free(parsed_chunk *chunk)
    status factors_encode(const factor *factors, size_t count, uint64_t start, unsigned block_factors, buffer *out)
    status depths_add(uint8_t *depths, size_t size, const factor *factors, size_t count, uint64_t start)

cdef extern from "rlz/reader.h" nogil:
    ctypedef struct cached_stream:
        const uint64_t *bounds
        size_t frame_count
    ctypedef struct frame_cache:
        status (*load)(void *owner, unsigned stream, size_t number, buffer *out) noexcept nogil
        void *owner
        const uint64_t *literal_bounds
        size_t budget
        cached_stream streams[2]
    ctypedef struct base_reader:
        frame_cache cache
        uint8_t *window
        uint64_t window_size
    status cache_fill(frame_cache *cache, size_t number)
    void cache_take(frame_cache *cache, frame_cache *other)
    status reader_open(base_reader *reader, uint64_t window_size)
    void reader_close(base_reader *reader)
    status reader_read(void *reader, uint64_t start, uint64_t count, uint8_t *packed) noexcept
    status reader_factors(base_reader *reader, uint64_t start, uint64_t end, buffer *factors)
    status pool_encode(const uint8_t *packed, uint64_t count, buffer *out)

cdef extern from "rlz/sketch.h" nogil:
    status sketch_hashes(const uint8_t *packed, uint64_t count, const seed_policy *policy, buffer *hashes)

FACTOR_SIZE = sizeof(factor)


cdef class ParsedChunk:
    cdef parsed_chunk chunk
    cdef readonly bytes factors, literals
    cdef readonly uint64_t length, literal_count

    def __dealloc__(self):
        parsed_chunk_free(&self.chunk)

    cdef ParsedChunk finish(self, status code):
        check(code)
        self.factors, self.literals = copy_of(&self.chunk.factors), copy_of(&self.chunk.literals)
        self.length, self.literal_count = self.chunk.trace.end - self.chunk.trace.start, self.chunk.literal_count
        return self


cdef class History:
    cdef history past
    cdef parse_policy policy

    def __cinit__(self, dict policy, uint64_t window, unsigned table_bits):
        self.policy = policy
        check(history_open(&self.past, window, table_bits))

    def __dealloc__(self):
        history_close(&self.past)

    @property
    def floor(self):
        return history_floor(&self.past)

    def set_sparsity(self, unsigned sparsity):
        self.policy.seeds.sparsity = sparsity

    def append(self, const uint8_t[::1] packed, uint64_t count, bytes wildcards):
        cdef Output padded = with_slack(packed, count)
        cdef cursor ranges = cursor_of(wildcards)
        cdef status code
        with nogil:
            code = history_append(&self.past, padded.value.data, count, ranges)
        check(code)

    def expect(self, uint64_t count):
        with nogil:
            history_expect(&self.past, count)

    def packed(self, int64_t start, int64_t count):
        if not history_floor(&self.past) <= start <= start + count <= self.past.length:
            raise ValueError("the range is outside the history")
        cdef bytes packed = bytes(packed_size(count))
        bases_copy(inside(packed), 0, self.past.packed, start - self.past.origin, count)
        return packed

    def parse(self, int64_t start, int64_t end):
        cdef ParsedChunk parsed = ParsedChunk()
        cdef status code
        parsed.chunk.trace.start, parsed.chunk.trace.end = start, end
        with nogil:
            code = parse_chunk(&self.past, &self.policy, &parsed.chunk)
        return parsed.finish(code)

    def follow(self, const int64_t[:, ::1] path, int64_t end):
        if not path.shape[0] or path.shape[1] != 3:
            raise ValueError("a path has three columns")
        cdef ParsedChunk parsed = ParsedChunk()
        cdef status code
        parsed.chunk.trace.start, parsed.chunk.trace.end = path[0, 0], end
        with nogil:
            code = emit_given_path(&self.past, <void *> &path[0, 0], path.shape[0], self.policy.depth, &parsed.chunk)
        return parsed.finish(code)

    def commit(self, ParsedChunk parsed not None):
        cdef status code
        with nogil:
            code = history_commit(&self.past, &parsed.chunk.trace, self.policy.seeds.occurrences)
        check(code)

    def replay(self, const uint8_t[::1] factors):
        cdef status code
        with nogil:
            code = history_replay(&self.past, <factor *> address(factors), factors.shape[0] // sizeof(factor),
                                  &self.policy.seeds)
        check(code)


def encode_factors(const uint8_t[::1] factors, uint64_t start, unsigned block_factors):
    cdef Output payload = Output()
    cdef status code
    with nogil:
        code = factors_encode(<factor *> address(factors), factors.shape[0] // sizeof(factor), start, block_factors,
                              &payload.value)
    check(code)
    return payload.take()


def encode_pool(const uint8_t[::1] packed, uint64_t count):
    cdef Output padded = with_slack(packed, count), payload = Output()
    cdef status code
    with nogil:
        code = pool_encode(padded.value.data, count, &payload.value)
    check(code)
    return payload.take()


def sample_kmers(const uint8_t[::1] packed, uint64_t count, unsigned length, unsigned sparsity):
    cdef Output padded = with_slack(packed, count), hashes = Output()
    cdef seed_policy policy = seed_policy(length, sparsity, 0)
    cdef status code
    with nogil:
        code = sketch_hashes(padded.value.data, count, &policy, &hashes.value)
    check(code)
    return hashes.take()


def add_depths(uint8_t[::1] depths, const uint8_t[::1] factors, uint64_t start):
    cdef status code
    with nogil:
        code = depths_add(<uint8_t *> address(depths), depths.shape[0], <factor *> address(factors),
                          factors.shape[0] // sizeof(factor), start)
    check(code)


cdef status load_frame(void *owner, unsigned stream, size_t number, buffer *out) noexcept with gil:
    cdef BaseReader reader = <BaseReader> owner
    cdef const uint8_t[::1] payload
    try:
        payload = reader.loaders[stream](number)
    except BaseException as error:
        reader.failure = error
        return STATUS_CALLBACK_FAILED
    buffer_put(out, address(payload), payload.shape[0])
    return STATUS_OK


cdef class BaseReader(BaseSource):
    cdef base_reader reader
    cdef tuple loaders
    cdef const uint64_t[::1] base_bounds, literal_bounds, pool_bounds

    def __cinit__(self, base_bounds, literal_bounds, pool_bounds, load_factors, load_pool, size_t budget,
                  uint64_t window):
        self.base_bounds, self.literal_bounds, self.pool_bounds = base_bounds, literal_bounds, pool_bounds
        if not 0 < len(base_bounds) == len(literal_bounds) or not len(pool_bounds):
            raise ValueError("the bounds do not fit each other")
        self.loaders = load_factors, load_pool
        cdef frame_cache *cache = &self.reader.cache
        cache.load, cache.owner, cache.budget = load_frame, <void *> self, budget
        cache.literal_bounds = &self.literal_bounds[0]
        cache.streams[0].bounds, cache.streams[0].frame_count = &self.base_bounds[0], len(base_bounds) - 1
        cache.streams[1].bounds, cache.streams[1].frame_count = &self.pool_bounds[0], len(pool_bounds) - 1
        self.source = base_source(reader_read, &self.reader, base_bounds[len(base_bounds) - 1])
        check(reader_open(&self.reader, window))

    def __dealloc__(self):
        reader_close(&self.reader)

    def read(self, uint64_t start, uint64_t count):
        cdef bytes packed = blank_bytes(packed_size(count))
        cdef uint8_t *out = inside(packed)
        cdef status code
        with nogil:
            code = reader_read(&self.reader, start, count, out)
        self.check(code)
        return packed

    def prepare(self, size_t number):
        cdef BaseReader helper = BaseReader(self.base_bounds, self.literal_bounds, self.pool_bounds, *self.loaders,
                                            self.reader.cache.budget, 0)
        cdef status code
        with nogil:
            code = cache_fill(&helper.reader.cache, number)
            if code == STATUS_OK and self.base_bounds[number + 1] <= self.reader.window_size:
                populate(self.reader.window + self.base_bounds[number] // 4,
                         (self.base_bounds[number + 1] - self.base_bounds[number]) // 4)
        helper.check(code)
        return helper

    def take(self, BaseReader prepared not None):
        if &prepared.base_bounds[0] != &self.base_bounds[0] or prepared is self:
            raise ValueError("it was prepared for another reader")
        cache_take(&self.reader.cache, &prepared.reader.cache)

    def factors(self, uint64_t start, uint64_t end):
        cdef Output listed = Output()
        cdef status code
        with nogil:
            code = reader_factors(&self.reader, start, end, &listed.value)
        self.check(code)
        return listed.take()
