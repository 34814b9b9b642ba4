cdef extern from "rlz/reader.h" nogil:
    enum: RLZ_EXTERNAL_FRAME_BASES, RLZ_WINDOW_PAGE_BASES, RLZ_WINDOW_SLOT_BYTES
    ctypedef struct rlz_frame_cache:
        pass
    ctypedef struct rlz_window:
        pass
    ctypedef struct rlz_frame_loader:
        rlz_status (*load)(void *owner, unsigned stream, size_t number, rlz_buffer *out) noexcept nogil
        void *owner
        unsigned stream
        size_t number
    ctypedef struct rlz_base_reader:
        rlz_frame_cache *cache
        rlz_frame_loader loader
        size_t limit
        rlz_status (*make_room)(void *owner) noexcept nogil
        rlz_window *window
        bint in_order
    rlz_status rlz_cache_open(rlz_frame_cache *cache, const uint64_t *base_bounds, const uint64_t *literal_bounds,
                              size_t factor_frames, const uint64_t *pool_bounds, size_t pool_frames,
                              uint64_t external_count)
    void rlz_cache_close(rlz_frame_cache *cache)
    size_t rlz_cache_bytes(rlz_frame_cache *cache)
    uint64_t rlz_cache_base_count(const rlz_frame_cache *cache)
    rlz_status rlz_window_open(rlz_window *window, size_t slot_count)
    void rlz_window_close(rlz_window *window)
    void rlz_reader_prefetch(void *reader, uint64_t position) noexcept
    void rlz_reader_close(rlz_base_reader *reader)
    rlz_status rlz_reader_read(void *reader, uint64_t start, uint64_t count, uint8_t *packed) noexcept
    rlz_status rlz_reader_factors(rlz_base_reader *reader, uint64_t start, uint64_t end, rlz_buffer *factors)

EXTERNAL_FRAME_BASES = RLZ_EXTERNAL_FRAME_BASES
WINDOW_PAGE_BASES = RLZ_WINDOW_PAGE_BASES
WINDOW_SLOT_BYTES = RLZ_WINDOW_SLOT_BYTES


cdef class FrameCache:
    cdef rlz_frame_cache cache
    cdef const uint64_t[::1] bases, literals, pool
    cdef public size_t limit

    def __cinit__(self, bases, literals, pool, uint64_t external_count):
        self.bases, self.literals, self.pool = bases, literals, pool
        if not 0 < len(bases) == len(literals) or not len(pool):
            raise ValueError("the bounds do not fit each other")
        check(rlz_cache_open(&self.cache, &self.bases[0], &self.literals[0], len(bases) - 1, &self.pool[0],
                             len(pool) - 1, external_count))

    def __dealloc__(self):
        rlz_cache_close(&self.cache)

    @property
    def memory(self):
        return rlz_cache_bytes(&self.cache)


cdef class Window:
    cdef rlz_window window
    cdef readonly size_t memory

    def __cinit__(self, size_t slots):
        check(rlz_window_open(&self.window, slots))
        self.memory = slots * RLZ_WINDOW_SLOT_BYTES

    def __dealloc__(self):
        rlz_window_close(&self.window)


cdef rlz_status load_frame(void *owner, unsigned stream, size_t number, rlz_buffer *out) noexcept with gil:
    cdef BaseReader reader = <BaseReader> owner
    cdef const uint8_t[::1] payload
    try:
        payload = reader.frames.load(stream, number)
    except BaseException as error:
        reader.failure = error
        return RLZ_CALLBACK_FAILED
    rlz_buffer_put(out, address(payload), payload.shape[0])
    return RLZ_OK


cdef rlz_status make_room(void *owner) noexcept with gil:
    cdef BaseReader reader = <BaseReader> owner
    try:
        reader.use(reader.frames.frame_cache())
    except BaseException as error:
        reader.failure = error
        return RLZ_CALLBACK_FAILED
    return RLZ_OK


cdef rlz_status read_bases(void *owner, uint64_t start, uint64_t count, uint8_t *packed) noexcept nogil:
    """Damage is put to its own frame here, or the decoder that asked for the bases would take it for its own."""
    cdef rlz_base_reader *reader = <rlz_base_reader *> owner
    cdef rlz_status code = rlz_reader_read(reader, start, count, packed)
    if code != RLZ_OK:
        with gil:
            return (<BaseReader> reader.loader.owner).locate(code)
    return RLZ_OK


cdef class BaseReader(BaseSource):
    cdef rlz_base_reader reader
    cdef object frames
    cdef FrameCache cache
    cdef Window window

    def __cinit__(self, frames, FrameCache cache not None, Window window, bint in_order):
        self.frames, self.window = frames, window
        self.reader.loader.load, self.reader.loader.owner, self.reader.make_room = load_frame, <void *> self, make_room
        self.reader.window, self.reader.in_order = &window.window if window is not None else NULL, in_order
        self.use(cache)
        self.source = rlz_base_source(read_bases, &self.reader, rlz_cache_base_count(&cache.cache), rlz_reader_prefetch)

    def __dealloc__(self):
        rlz_reader_close(&self.reader)

    cdef int use(self, FrameCache cache) except -1:
        if cache is None:
            raise TypeError("a reader needs a cache")
        self.cache, self.reader.cache, self.reader.limit = cache, &cache.cache, cache.limit

    cdef rlz_status locate(self, rlz_status code) noexcept:
        if code == RLZ_OK or code == RLZ_NO_MEMORY or code == RLZ_BAD_ARGUMENT or code == RLZ_CALLBACK_FAILED:
            return code
        try:
            cause = (<const char *> code).decode()
            self.failure = self.frames.damage(self.reader.loader.stream, self.reader.loader.number, cause)
        except BaseException as error:
            self.failure = error
        return RLZ_CALLBACK_FAILED

    def read(self, uint64_t start, uint64_t count):
        cdef bytes packed = blank_bytes(rlz_packed_size(count))
        cdef uint8_t *out = inside(packed)
        cdef rlz_status code
        with nogil:
            code = rlz_reader_read(&self.reader, start, count, out)
        self.check(self.locate(code))
        return packed

    def factors(self, uint64_t start, uint64_t end):
        cdef Output listed = Output()
        cdef rlz_status code
        with nogil:
            code = rlz_reader_factors(&self.reader, start, end, &listed.value)
        self.check(self.locate(code))
        return listed.take()
