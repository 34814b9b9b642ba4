cdef extern from "letters/history.h" nogil:
    enum: RLZ_LETTER_CHUNK, RLZ_LETTER_GRANULE
    ctypedef struct rlz_letter_factor:
        pass
    ctypedef struct rlz_letter_seed:
        pass
    ctypedef struct rlz_letter_history:
        unsigned seed_length, sparsity, depth
        uint64_t origin, end
    ctypedef struct rlz_letter_chunk:
        uint64_t start, end
        rlz_buffer factors, literals, depths, seeds
    void rlz_letter_history_close(rlz_letter_history *history)
    rlz_status rlz_letter_history_append(rlz_letter_history *history, const uint8_t *letters, size_t count)
    rlz_status rlz_letter_history_forget(rlz_letter_history *history, uint64_t origin)
    rlz_status rlz_letter_history_size_table(rlz_letter_history *history, unsigned bucket_bits)
    rlz_status rlz_letter_history_commit(rlz_letter_history *history, const rlz_letter_chunk *chunk)
    void rlz_letter_history_index(rlz_letter_history *history, const rlz_letter_chunk *chunk, unsigned share, unsigned shares)
    rlz_status rlz_letter_parse(const rlz_letter_history *history, uint64_t start, uint64_t end, rlz_letter_chunk *chunk)
    rlz_status rlz_letter_chunk_find_seeds(const rlz_letter_history *history, rlz_letter_chunk *chunk)
    void rlz_letter_chunk_close(rlz_letter_chunk *chunk)
    rlz_status rlz_letter_add_depths(uint8_t *depths, size_t size, const rlz_letter_factor *factors, size_t count, uint64_t start)
    rlz_status rlz_letter_frame_encode(const rlz_letter_factor *factors, size_t count, const uint8_t *literals, uint64_t start,
                                       unsigned block_size, rlz_buffer *out)

cdef extern from "letters/reader.h" nogil:
    enum: RLZ_LETTER_SLOTS
    ctypedef struct rlz_letter_frame:
        uint64_t start, count
    rlz_status rlz_letter_frame_open(rlz_letter_frame *frame, const uint8_t *payload, size_t size, uint64_t start, uint64_t count)
    void rlz_letter_frame_close(rlz_letter_frame *frame)
    rlz_status rlz_letter_frame_decode(const rlz_letter_frame *frame, uint64_t start, uint64_t end, rlz_buffer *factors,
                                       uint8_t *letters, uint64_t *reached)
    ctypedef struct rlz_letter_reader:
        const uint64_t *bounds
        size_t frame_count, last_frame
        rlz_status (*load)(void *owner, size_t number, const rlz_letter_frame **frame) noexcept nogil
        void *owner
        rlz_window *window
    rlz_status rlz_letter_reader_read(rlz_letter_reader *reader, uint64_t start, uint64_t end, uint8_t *out)
    void rlz_letter_reader_close(rlz_letter_reader *reader)

LETTER_CHUNK = RLZ_LETTER_CHUNK
LETTER_GRANULE = RLZ_LETTER_GRANULE


cdef class LetterChunk:
    cdef rlz_letter_chunk chunk

    def __dealloc__(self):
        rlz_letter_chunk_close(&self.chunk)

    @property
    def length(self):
        return self.chunk.end - self.chunk.start

    @property
    def factor_count(self):
        return self.chunk.factors.size // sizeof(rlz_letter_factor)

    @property
    def literal_count(self):
        return self.chunk.literals.size

    @property
    def seed_count(self):
        return self.chunk.seeds.size // sizeof(rlz_letter_seed)


cdef class LetterHistory:
    cdef rlz_letter_history history

    def __cinit__(self, unsigned seed_length, unsigned depth):
        self.history.seed_length, self.history.depth = seed_length, depth

    def __dealloc__(self):
        rlz_letter_history_close(&self.history)

    @property
    def origin(self):
        return self.history.origin

    @property
    def end(self):
        return self.history.end

    def set_sparsity(self, unsigned sparsity):
        self.history.sparsity = min(sparsity, 16)

    def append(self, const uint8_t[::1] letters):
        cdef rlz_status code
        with nogil:
            code = rlz_letter_history_append(&self.history, address(letters), letters.shape[0])
        check(code)

    def forget(self, uint64_t origin):
        check(rlz_letter_history_forget(&self.history, origin))

    def size_table(self, unsigned bucket_bits):
        cdef rlz_status code
        with nogil:
            code = rlz_letter_history_size_table(&self.history, bucket_bits)
        check(code)

    def parse(self, uint64_t start, uint64_t end):
        cdef LetterChunk made = LetterChunk()
        cdef rlz_status code
        with nogil:
            code = rlz_letter_parse(&self.history, start, end, &made.chunk)
        check(code)
        return made

    def follow(self, uint64_t start, uint64_t end, bytes factors, const uint8_t[::1] depths):
        cdef LetterChunk made = LetterChunk()
        cdef rlz_status code
        made.chunk.start, made.chunk.end = start, end
        rlz_buffer_put(&made.chunk.factors, <const char *> factors, len(factors))
        rlz_buffer_put(&made.chunk.depths, address(depths), depths.shape[0])
        if made.chunk.factors.failed or made.chunk.depths.failed:
            raise MemoryError
        with nogil:
            code = rlz_letter_chunk_find_seeds(&self.history, &made.chunk)
        check(code)
        return made

    def commit(self, LetterChunk chunk not None):
        check(rlz_letter_history_commit(&self.history, &chunk.chunk))

    def index(self, list chunks, unsigned share, unsigned shares):
        cdef LetterChunk each
        for each in chunks:
            with nogil:
                rlz_letter_history_index(&self.history, &each.chunk, share, shares)


def encode_letters(list chunks, unsigned block_size):
    cdef Output factors = Output(), literals = Output(), out = Output()
    cdef LetterChunk each
    cdef uint64_t start = (<LetterChunk?> chunks[0]).chunk.start
    cdef rlz_status code
    for each in chunks:
        rlz_buffer_put(&factors.value, each.chunk.factors.data, each.chunk.factors.size)
        rlz_buffer_put(&literals.value, each.chunk.literals.data, each.chunk.literals.size)
    if factors.value.failed or literals.value.failed:
        raise MemoryError
    with nogil:
        code = rlz_letter_frame_encode(<const rlz_letter_factor *> factors.value.data, factors.value.size // sizeof(rlz_letter_factor),
                                       literals.value.data, start, block_size, &out.value)
    check(code)
    return out.take()


def add_letter_depths(uint8_t[::1] depths, bytes factors, uint64_t start):
    check(rlz_letter_add_depths(&depths[0], depths.shape[0], <const rlz_letter_factor *> <const char *> factors,
                                len(factors) // sizeof(rlz_letter_factor), start))


cdef int check_frame(rlz_status code, damage, size_t number) except -1:
    try:
        return check(code)
    except DamagedArchiveError as error:
        raise damage(number, error.args[0]) from None


cdef class LetterFrame:
    cdef rlz_letter_frame frame
    cdef bytes payload
    cdef readonly size_t memory

    def __cinit__(self, bytes payload not None, uint64_t start, uint64_t count):
        self.payload, self.memory = payload, len(payload) + sizeof(rlz_letter_frame)
        check(rlz_letter_frame_open(&self.frame, <const uint8_t *> <const char *> payload, len(payload), start, count))

    def __dealloc__(self):
        rlz_letter_frame_close(&self.frame)

    def factors(self, uint64_t start, uint64_t end, damage, size_t number):
        cdef Output factors = Output()
        cdef rlz_status code = RLZ_OK
        with nogil:
            while start < end and code == RLZ_OK:
                code = rlz_letter_frame_decode(&self.frame, start, end, &factors.value, NULL, &start)
        check_frame(code, damage, number)
        return factors.take()


cdef class LetterReading:
    """One request to the reader, with the frames that it has in hand."""

    cdef rlz_letter_reader reader
    cdef dict slots
    cdef object load, failure

    def __dealloc__(self):
        rlz_letter_reader_close(&self.reader)


cdef rlz_status load_letter_frame(void *owner, size_t number, const rlz_letter_frame **out) noexcept with gil:
    cdef LetterReading reading = <LetterReading> owner
    cdef LetterFrame frame
    try:
        reading.slots[number % RLZ_LETTER_SLOTS] = frame = reading.load(number)
    except BaseException as error:
        reading.failure = error
        return RLZ_CALLBACK_FAILED
    out[0] = &frame.frame
    return RLZ_OK


def read_letters(const uint64_t[::1] bounds, load, damage, Window window, uint64_t start, uint64_t end):
    cdef LetterReading reading = LetterReading()
    cdef bytes letters = blank_bytes(end - start)
    cdef uint8_t *out = inside(letters)
    cdef rlz_status code
    reading.slots, reading.load = {}, load
    reading.reader.bounds, reading.reader.frame_count = &bounds[0], bounds.shape[0] - 1
    reading.reader.load, reading.reader.owner = load_letter_frame, <void *> reading
    if window is not None:
        reading.reader.window = &window.window
    with nogil:
        code = rlz_letter_reader_read(&reading.reader, start, end, out)
    if code == RLZ_CALLBACK_FAILED:
        failure, reading.failure = reading.failure, None
        raise failure
    check_frame(code, damage, reading.reader.last_frame)
    return letters
