"""gzip.open."""

from __future__ import annotations

import atexit
import io
import itertools
import os
import tempfile
import weakref
from bisect import bisect_right
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, Literal, overload

from isal.isal_zlib import crc32

from rlzarc.api.sticky import lasting
from rlzarc.read.layout import TEXT_STEP
from rlzarc.read.opening import open_store

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

File = str | bytes | os.PathLike[str] | IO[bytes]
Path = str | os.PathLike[str]
_BUFFER_SIZE = 1 << 16
_FIRST_STEP = 1 << 8

# Scripts that never close their output work with gzip, so they work here.
_writers: weakref.WeakSet[IO[Any]] = weakref.WeakSet()


class _ArchiveReader(io.RawIOBase):
    """The members' text, end to end. A member that is read from its start to its end is held to its checksum."""

    mode = "rb"

    def __init__(self, file: File, sample: str | None, reference: Path | None, memory: int | str | None) -> None:
        self._store = store = open_store(file, reference, memory=memory)
        self.name = store.name
        self._members = store.select(None if sample is None else [sample])
        self._starts = [0, *itertools.accumulate(member.size for member in self._members)]
        self._position = self._held_start = 0
        self._step = _FIRST_STEP
        self._held = b""
        self._failure: BaseException | None = None
        self._checksum: int | None = 0  # Of the member's text up to the end of what is held, if all that was read.

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence != io.SEEK_SET:
            offset += {io.SEEK_CUR: self._position, io.SEEK_END: self._starts[-1]}[whence]
        self._position = 0 if offset < 0 else offset if offset < self._starts[-1] else self._starts[-1]
        self._failure = None
        return self._position

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: WriteableBuffer) -> int:
        """The buffer in front drops what it has gathered for a read that fails. To go on would leave a hole, so even a
        passing failure comes again until the next seek."""
        if self._failure:
            raise self._failure
        try:
            within = self._position - self._held_start
            if not 0 <= within < len(self._held):
                if self._position == self._starts[-1]:
                    return 0
                self._advance(within == len(self._held))
                within = 0
            target = memoryview(buffer).cast("B")
            data = self._held[within : within + len(target)]
            target[: len(data)] = data
            self._position += len(data)
            return len(data)
        except BaseException as error:
            self._failure = lasting(error)
            raise

    def _advance(self, follows: bool) -> None:
        """The size that was asked for is hidden by the buffer in front, so steps begin small after a seek, and grow."""
        index = bisect_right(self._starts, self._position) - 1
        member, offset = self._members[index], self._position - self._starts[index]
        self._step = min(8 * self._step, TEXT_STEP) if follows else _FIRST_STEP
        text = self._store.read_at(member, offset, self._step)
        checksum = self._checksum if follows and offset else None if offset else 0
        if checksum is not None:
            checksum = crc32(text, checksum)
            if offset + len(text) == member.size:
                self._store.check_text(member, member.size, checksum)
        self._held, self._held_start, self._checksum = text, self._position, checksum

    def close(self) -> None:
        if hasattr(self, "_store"):
            self._store.close()
        super().close()


class _ArchiveWriter(io.RawIOBase):
    """Gathers the text in an unnamed temporary file, and packs it on closing.

    A packing thread would spare the disk, but it would not survive a fork or the interpreter's exit.
    """

    mode = "wb"

    def __init__(self, file: File, kind: str, level: int) -> None:
        # Imported now, because closing may come too late for imports.
        from rlzarc.jobs.store_text import plan_storing

        self.name, self._store = plan_storing(file, kind, level)
        self._owner = os.getpid()
        self._failure: OSError | None = None
        self._text = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (closed by close)
        self._text.name = self.name  # For messages about the text.

    def writable(self) -> bool:
        return True

    def write(self, data: ReadableBuffer) -> int:
        try:
            return self._text.write(data)
        except OSError as error:
            self._failure = OSError(error.errno, f"{error.strerror} in {tempfile.gettempdir()}", self.name)
            raise self._failure from None

    def tell(self) -> int:
        return self._text.tell()

    def close(self) -> None:
        if not self.closed and hasattr(self, "_text"):
            super().close()
            with self._text:
                if self._failure:  # A text with a hole must not pass for the whole, or replace an older archive.
                    raise self._failure
                if os.getpid() == self._owner:
                    self._text.seek(0)
                    self._store(self._text)


@overload
def open(
    filename: File,
    mode: Literal["rt", "wt", "xt", "at"],
    compresslevel: int = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    *,
    sample: str | None = ...,
    reference: str | os.PathLike[str] | None = ...,
    memory: int | str | None = ...,
) -> IO[str]: ...
@overload
def open(
    filename: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    compresslevel: int = ...,
    *,
    sample: str | None = ...,
    reference: str | os.PathLike[str] | None = ...,
    memory: int | str | None = ...,
) -> IO[bytes]: ...
def open(
    filename: File,
    mode: str = "rb",
    compresslevel: int = 6,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    sample: str | None = None,
    reference: str | os.PathLike[str] | None = None,
    memory: int | str | None = None,
) -> IO[Any]:
    """As gzip.open. Reading gives all members' text end to end, or one `sample`'s, and can seek."""
    kind, form = mode[:1], mode[1:]
    if kind not in ("r", "w", "x", "a") or form not in ("", "b", "t"):
        raise ValueError(f"Invalid mode: {mode!r}")
    if form != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are not supported in binary mode")
    if not isinstance(filename, (str, bytes, os.PathLike)) and not hasattr(
        filename, "read" if kind == "r" else "write"
    ):
        raise TypeError("filename must be a str or bytes object, or a file")
    if kind != "r" and (sample or reference):
        raise ValueError("sample and reference are only for reading; rlzarc.pack takes a reference")
    binary: io.BufferedReader | io.BufferedWriter
    if kind == "r":
        binary = io.BufferedReader(_ArchiveReader(filename, sample, reference, memory), _BUFFER_SIZE)
    else:
        binary = io.BufferedWriter(_ArchiveWriter(filename, kind, compresslevel), _BUFFER_SIZE)
    if form != "t":
        return _closed_at_exit(binary, kind)
    return _closed_at_exit(io.TextIOWrapper(binary, io.text_encoding(encoding), errors, newline), kind)


def _closed_at_exit(stream: IO[Any], kind: str) -> IO[Any]:
    if kind != "r":
        _writers.add(stream)
    return stream


def _flush_writers() -> None:
    """Or a forked child would write what they hold a second time as it exits."""
    for stream in list(_writers):
        with suppress(OSError, ValueError, RuntimeError):  # A failed write is raised again on closing.
            stream.flush()


os.register_at_fork(before=_flush_writers)


@atexit.register
def _close_writers() -> None:
    for stream in list(_writers):
        stream.close()
