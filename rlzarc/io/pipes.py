"""Reading several pipes that one program may be writing, in whatever order it opens and fills them.

Such a program stops at a pipe that nobody has opened, or that is full. So each pipe has a thread that opens it and
reads ahead: a little at any time, and without limit, into a temporary file, while the reader is stuck on another.
"""

import os
import stat
import tempfile
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from rlzarc.io.outputs import standard_stream
from rlzarc.io.waiting import wait_for

_MEMORY = 16 << 20  # For all the pipes together.
_CHUNK = 1 << 20
_STUCK_SECONDS = 0.2
# A pipe that cannot be spilled does no harm if the awaited one is only slow, so that gets this much longer.
_HOPELESS_SECONDS = 5


class _Backlog:
    """Bytes in order, of which only so many are in memory."""

    def __init__(self, memory: int) -> None:
        self.size = 0
        self._room = memory
        self._chunks: deque[bytes | range] = deque()  # A range is of the file.
        self._file: IO[bytes] | None = None
        self._file_end = 0

    def put(self, data: bytes) -> None:
        """The data is kept even if this raises."""
        self.size += len(data)
        self._room -= len(data)
        self._chunks.append(data)
        if self._room >= 0:
            return
        self._file = self._file or tempfile.TemporaryFile(buffering=0, prefix="rlzarc-")  # noqa: SIM115
        done = 0
        while done < len(data):
            done += os.pwrite(self._file.fileno(), data[done:], self._file_end + done)
        self._chunks[-1] = range(self._file_end, self._file_end + done)
        self._file_end += done
        self._room += done

    def take(self) -> bytes:
        chunk = self._chunks.popleft()
        self.size -= len(chunk)
        if isinstance(chunk, bytes):
            self._room += len(chunk)
            return chunk
        assert self._file
        data = os.pread(self._file.fileno(), len(chunk), chunk.start)
        if chunk.stop == self._file_end:
            self.close()
        return data

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file, self._file_end = None, 0


class _Shared:
    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.is_stuck = self.is_closed = False
        self.spill_error: OSError | None = None


class Pipe:
    """One thread at a time may read the pipes of a set."""

    def __init__(self, location: str, shared: _Shared, memory: int) -> None:
        self.name = "stdin" if location == "-" else location
        self._location, self._shared = location, shared
        self._backlog, self._held = _Backlog(memory), memoryview(b"")
        self._allowance = memory
        self._is_open = self._has_ended = self._can_not_spill = False
        self._error: OSError | None = None
        threading.Thread(target=self._pump, name="rlzarc-pipe", daemon=True).start()

    def read(self, size: int, /) -> bytes:
        pieces = []
        while size and (held := self._held or memoryview(self._take())):
            pieces.append(held[:size])
            self._held, size = held[size:], size - len(pieces[-1])
        return b"".join(pieces)

    def _take(self) -> bytes:
        shared = self._shared
        with shared.changed:
            seconds: float = _STUCK_SECONDS
            while not shared.changed.wait_for(lambda: self._backlog.size or self._has_ended, seconds):
                if shared.is_stuck and shared.spill_error:
                    raise shared.spill_error
                shared.is_stuck, seconds = True, _HOPELESS_SECONDS
                shared.changed.notify_all()
            shared.is_stuck = False
            shared.changed.notify_all()
            if self._backlog.size:
                return self._backlog.take()
            if self._error:
                raise OSError(self._error.errno, self._error.strerror, self.name)
            return b""

    def _pump(self) -> None:
        try:
            descriptor = os.dup(0) if self._location == "-" else os.open(self._location, os.O_RDONLY)
            self._is_open = True
            with open(descriptor, "rb", buffering=0) as source:
                # `read` would cut each few kilobytes out of a free megabyte, and so break up the whole heap.
                buffer = memoryview(bytearray(_CHUNK))
                while (size := source.readinto(buffer)) != 0:
                    if size is None:
                        wait_for(source, writing=False)
                    elif not self._hold(bytes(buffer[:size])):
                        break
        except OSError as error:
            self._error = error
        with self._shared.changed:
            self._has_ended = True
            self._shared.changed.notify_all()

    def _hold(self, data: bytes) -> bool:
        """Waits until more may be read, and says whether more is wanted."""
        shared, backlog = self._shared, self._backlog
        with shared.changed:
            if shared.is_closed:
                return False
            try:
                backlog.put(data)
            except OSError as error:
                cause = f"cannot hold back {self.name} while its writer comes to another pipe: {error.strerror}"
                shared.spill_error = OSError(error.errno, f"{cause}; set TMPDIR", tempfile.gettempdir())
                self._can_not_spill = True
            shared.changed.notify_all()
            if shared.is_stuck and not self._can_not_spill:  # The writer may stay this far ahead from now on.
                self._allowance = max(self._allowance, backlog.size + _CHUNK)
            while not shared.is_closed and backlog.size >= (1 if self._can_not_spill else self._allowance):
                if shared.is_stuck and not self._can_not_spill:
                    break
                shared.changed.wait()
            if self._can_not_spill:
                self._can_not_spill, shared.spill_error = False, None
            return not shared.is_closed

    def close(self) -> None:
        self._backlog.close()
        if not self._is_open and self._location != "-":
            with suppress(OSError):  # Frees the thread from waiting for a writer.
                os.close(os.open(self._location, os.O_WRONLY | os.O_NONBLOCK))


def _is_pipe(location: str) -> bool:
    try:
        if location == "-":
            return standard_stream("stdin").fileno() == 0 and stat.S_ISFIFO(os.fstat(0).st_mode)
        return stat.S_ISFIFO(os.stat(location).st_mode)
    except OSError:
        return False


@contextmanager
def open_pipes(locations: Iterable[str]) -> Iterator[dict[str, Pipe]]:
    """Those of the locations that are pipes, if there are several."""
    found, shared = list(dict.fromkeys(filter(_is_pipe, locations))), _Shared()
    pipes = {location: Pipe(location, shared, _MEMORY // len(found)) for location in found if len(found) > 1}
    try:
        yield pipes
    finally:
        with shared.changed:
            shared.is_closed = True
            shared.changed.notify_all()
            for pipe in pipes.values():
                pipe.close()
