"""Opening an input as its text, whichever way it is compressed."""

import bz2
import io
import lzma
import os
import re
import stat
import warnings
from collections.abc import Callable, Iterator
from typing import IO, Protocol, Self, cast

from isal import igzip, isal_zlib

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.io.outputs import standard_stream
from rlzarc.io.waiting import Readable as Readable
from rlzarc.io.waiting import read_some
from rlzarc.io.zstd import zstandard

_BLOCK = 1 << 20
_FRONT_SIZE = 32
_BGZF = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\x00", re.DOTALL)
_BGZF_END = bytes.fromhex("1b0003000000000000000000")
_FAILURES = OSError, cast(type[Exception], isal_zlib.error), lzma.LZMAError, zstandard.ZstdError
_SIGNATURES = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17\x72\x45\x38\x50\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _ZstdDecompressor:
    """As the bz2 and lzma ones. zstandard cannot limit its output, so it is fed in sips."""

    _SIP = 2048

    def __init__(self) -> None:
        self._frame = zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj()
        self._input = memoryview(b"")
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        self._input = memoryview(data) if data else self._input
        text = bytearray()
        while self._input and len(text) < max_length and not self._frame.eof:
            text += self._frame.decompress(self._input[: self._SIP])
            self._input = self._input[self._SIP :]
        self.eof, self.needs_input = self._frame.eof, not self._input
        self.unused_data = self._frame.unused_data + self._input if self.eof else b""
        return bytes(text)


_DECOMPRESSORS: dict[str, Callable[[], _Decompressor]] = {
    "bzip2": bz2.BZ2Decompressor,
    "xz": lzma.LZMADecompressor,
    "zstd": _ZstdDecompressor,
}


class _TrailingBytesError(Exception):
    """What follows a whole stream does not begin another."""


def _decompressed(read: Callable[[int], bytes], compression: str) -> Iterator[bytes]:
    """Every stream in the file. The standard readers silently drop whatever follows the last good one."""
    decompressor: _Decompressor | None = None
    data = b""
    while data or (data := read(_BLOCK // 8)):
        if decompressor is None and not (data := data.lstrip(b"\0")):
            continue
        if decompressor is None:
            while len(data) < _FRONT_SIZE and (more := read(_FRONT_SIZE)):
                data += more
            if not re.match(_SIGNATURES[compression], data):
                raise _TrailingBytesError
            decompressor = _DECOMPRESSORS[compression]()
        yield decompressor.decompress(data, _BLOCK)
        while not decompressor.eof and not decompressor.needs_input:
            yield decompressor.decompress(b"", _BLOCK)
        data = b""
        if decompressor.eof:
            data, decompressor = decompressor.unused_data, None
    if decompressor is not None:
        raise EOFError


class _Stored(io.RawIOBase):
    """The file as stored, with its first bytes looked at and put back."""

    def __init__(self, stream: Readable, progress: Callable[[int], object] | None) -> None:
        self._stream = stream
        self._progress = progress
        self.front = b""
        while len(self.front) < _FRONT_SIZE and (more := read_some(stream, _FRONT_SIZE - len(self.front))):
            self.front += more
        self._unread = self.front
        self.back, self.size = b"", 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        if len(data) < size:  # Whole blocks pass through `Input` without being copied.
            data += read_some(self._stream, size - len(data))
        self.back = (self.back + data[-len(_BGZF_END) :])[-len(_BGZF_END) :]
        self.size += len(data)
        if self._progress:
            self._progress(len(data))
        return data

    def readinto(self, into: memoryview) -> int:  # type: ignore[override]
        data = self.read(len(into))
        into[: len(data)] = data
        return len(data)


class NamedReader:
    def __init__(self, name: str, read: Callable[[int], bytes]) -> None:
        self.name, self._read = name, read

    def read(self, size: int, /) -> bytes:
        return self._read(size)


class _SecondReader:
    """Reads an open file from a place of its own."""

    def __init__(self, name: str, descriptor: int, offset: int) -> None:
        self.name, self._descriptor, self._offset = name, descriptor, offset

    def read(self, size: int, /) -> bytes:
        data = os.pread(self._descriptor, size, self._offset)
        self._offset += len(data)
        return data


class Input:
    """An input's text, with its size and checksum so far. `-` is stdin. A `verbatim` one is never decompressed."""

    def __init__(
        self,
        location: str | Readable,
        progress: Callable[[int], object] | None = None,
        *,
        verbatim: bool = False,
    ) -> None:
        stream: Readable
        self.mode = self.modified = self.size = self.checksum = 0
        self._opened: IO[bytes] | None = None
        self._start: tuple[int, int] | None = None  # A regular file's descriptor, and where its data begins.
        if location == "-":
            self.name, stream = "stdin", standard_stream("stdin")
        elif isinstance(location, str):
            self._opened = open(location, "rb")  # noqa: SIM115 (closed by __exit__)
            self.name, stream, status = location, self._opened, os.fstat(self._opened.fileno())
            if stat.S_ISREG(status.st_mode):
                self.mode, self.modified = stat.S_IFREG | status.st_mode & 0o777, max(0, status.st_mtime_ns)
                self._start = self._opened.fileno(), self._opened.tell()
        else:
            self.name, stream = str(getattr(location, "name", "stream")), location
        self._stored = _Stored(stream, progress)
        matching = (name for name, signature in _SIGNATURES.items() if re.match(signature, self._stored.front))
        self.compression = None if verbatim else next(matching, None)
        self._blocks = self._read_blocks()
        self._held, self._taken = b"", 0

    @property
    def stored_size(self) -> int:
        """How much of the file itself has been read."""
        return self._stored.size

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._opened:
            self._opened.close()

    def again(self) -> "Input | None":
        """The same text from its start, for as long as this is open. None for a pipe, or if that would be slow."""
        if self._start is None or self.compression in ("bzip2", "xz"):
            return None
        return Input(_SecondReader(self.name, *self._start), verbatim=self.compression is None)

    def peek(self, size: int) -> bytes:
        held = len(self._held) - self._taken
        if size <= held:
            return self._held[self._taken : self._taken + size]
        blocks = [self._held[self._taken :]] if held else []
        while held < size and (block := next(self._blocks, None)) is not None:
            self.size += len(block)
            self.checksum = isal_zlib.crc32(block, self.checksum)
            blocks.append(block)
            held += len(block)
        self._held, self._taken = b"".join(blocks), 0
        return self._held[:size]

    def read(self, size: int) -> bytes:
        """Short only at the end."""
        data = self.peek(size)
        self._taken += len(data)
        if self._taken == len(self._held):
            self._held, self._taken = b"", 0
        return data

    def _read_blocks(self) -> Iterator[bytes]:
        try:
            if self.compression in _DECOMPRESSORS:
                yield from _decompressed(self._stored.read, self.compression)
            else:
                text = igzip.IGzipFile(fileobj=self._stored, mode="rb") if self.compression else self._stored
                yield from iter(lambda: text.read(_BLOCK), b"")
        except EOFError:
            raise InputError(f"{self.name}: the {self.compression} data is truncated") from None
        except (*_FAILURES, _TrailingBytesError) as error:
            if isinstance(error, OSError) and error.errno:
                raise OSError(error.errno, error.strerror, self.name) from None
            if isinstance(error, _TrailingBytesError) or "Not a gzipped file" in str(error):
                raise InputError(
                    f"{self.name}: there are other bytes after the end of the {self.compression} stream, and they "
                    "would be lost; decompress it first"
                ) from None
            raise InputError(f"{self.name}: the {self.compression} data is damaged ({error})") from None
        if _BGZF.match(self._stored.front) and self._stored.back != _BGZF_END:
            message = f"{self.name}: the BGZF end marker is missing, so the file may be truncated"
            warnings.warn(message, RlzarcWarning, stacklevel=2)
