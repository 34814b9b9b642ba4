from cpython.buffer cimport PyBUF_READ
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.memoryview cimport PyMemoryView_FromMemory
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from rlzarc.errors import DamagedArchiveError

cdef extern from "core/bases.h" nogil:
    ctypedef const void *rlz_status
    const rlz_status RLZ_OK, RLZ_NO_MEMORY, RLZ_BAD_ARGUMENT, RLZ_CALLBACK_FAILED

    ctypedef struct rlz_buffer:
        uint8_t *data
        size_t size
        bint failed
    void rlz_buffer_put(rlz_buffer *out, const void *data, size_t size)
    void rlz_buffer_free(rlz_buffer *out)
    void rlz_keep_freed_memory()
    void rlz_keep_freed_blocks()

    ctypedef struct rlz_cursor:
        pass
    rlz_cursor rlz_cursor_over(const uint8_t *data, size_t size)
    uint8_t *rlz_buffer_reserve(rlz_buffer *out, size_t extra)
    void rlz_bases_copy(uint8_t *to, uint64_t target, const uint8_t *packed, uint64_t source, uint64_t count)

    enum: RLZ_PACKED_SLACK
    size_t rlz_packed_size(uint64_t count)
    ctypedef struct rlz_base_source:
        rlz_status (*read)(void *owner, uint64_t start, uint64_t count, uint8_t *packed) noexcept nogil
        void *owner
        uint64_t length
        void (*prefetch)(void *owner, uint64_t position) noexcept nogil


cdef int check(rlz_status code) except -1:
    if code == RLZ_OK:
        return 0
    if code == RLZ_NO_MEMORY:
        raise MemoryError
    message = (<const char *> code).decode()
    raise ValueError(message) if code == RLZ_BAD_ARGUMENT else DamagedArchiveError(message)


cdef inline const uint8_t *address(const uint8_t[::1] view) noexcept nogil:
    return &view[0] if view.shape[0] else <const uint8_t *> b""


cdef class Output:
    """A C buffer that is freed on every path."""

    cdef rlz_buffer value

    def __dealloc__(self):
        rlz_buffer_free(&self.value)

    cdef bytes take(self):
        return copy_of(&self.value)


cdef class BaseSource:
    """Bases for a decoder to read. One thread at a time may use it."""

    cdef rlz_base_source source
    cdef object failure

    cdef int check(self, rlz_status code) except -1:
        """As `check`, but raises again what a callback of the source caught."""
        if code == RLZ_CALLBACK_FAILED:
            failure, self.failure = self.failure, None
            raise failure
        return check(code)


cdef inline rlz_cursor cursor_of(const uint8_t[::1] data) noexcept nogil:
    return rlz_cursor_over(address(data), data.shape[0])


cdef inline bytes blank_bytes(size_t size):
    return PyBytes_FromStringAndSize(NULL, size)


cdef inline uint8_t *inside(bytes fresh) noexcept:
    return <uint8_t *> PyBytes_AS_STRING(fresh)


cdef bytes copy_of(const rlz_buffer *data):
    if data.failed:
        raise MemoryError
    return PyBytes_FromStringAndSize(<char *> data.data, data.size)


cdef Output with_slack(const uint8_t[::1] packed, uint64_t count):
    """A copy of packed bases that may be read a word at a time."""
    if rlz_packed_size(count) > <size_t> packed.shape[0]:
        raise ValueError("fewer bases than their count")
    cdef Output padded = Output()
    rlz_buffer_put(&padded.value, address(packed), rlz_packed_size(count))
    if not rlz_buffer_reserve(&padded.value, RLZ_PACKED_SLACK):
        raise MemoryError
    return padded


cdef int copy_without_slack(uint8_t *to, uint64_t target, const uint8_t[::1] packed, uint64_t start, uint64_t count) except -1:
    """Only the last bases need a copy with slack: they are the slack of the others."""
    if not start <= start + count <= 4 * <uint64_t> packed.shape[0]:
        raise ValueError("fewer bases than their count")
    cdef uint64_t direct = count - min(count, <uint64_t> 4 * RLZ_PACKED_SLACK), rest = start + direct
    cdef Output padded = with_slack(packed[rest // 4:], rest % 4 + count - direct)
    rlz_bases_copy(to, target, address(packed), start, direct)
    rlz_bases_copy(to, target + direct, padded.value.data, rest % 4, count - direct)
    return 0


def keep_freed_memory():
    rlz_keep_freed_memory()


def keep_freed_blocks():
    rlz_keep_freed_blocks()


def copy_bases(uint8_t[::1] to, uint64_t target, const uint8_t[::1] packed, uint64_t start, uint64_t count):
    if rlz_packed_size(target + count) > <size_t> to.shape[0]:
        raise ValueError("no room for the bases")
    copy_without_slack(<uint8_t *> address(to), target, packed, start, count)
