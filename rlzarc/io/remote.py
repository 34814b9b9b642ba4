"""An archive behind an fsspec URL, read by byte ranges."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rlzarc.errors import ArchiveError, RlzarcWarning

# Opening reads a few small things at each end, and one request for each end serves them all.
_END_SIZE = 1 << 14


class RemoteSource:
    def __init__(self, url: str) -> None:
        self.name = url
        self._process = 0
        self._held: dict[int, bytes] = {}
        self._closed = False
        with self._plain_errors():
            size = self._file_system().size(self._path)
        if size is None:
            raise ArchiveError(f"{url}: the server does not tell the size of the file; download it first")
        self.size: int = size
        for offset in (0, max(0, self.size - _END_SIZE)):
            data = self.read(offset, _END_SIZE)
            self._held.setdefault(offset, data)

    def _file_system(self) -> Any:
        if self._process != os.getpid():  # fsspec's connections do not survive a fork.
            from fsspec.core import url_to_fs

            self._system, self._path = url_to_fs(self.name)
            self._process = os.getpid()
        return self._system

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except ImportError as error:
            raise ArchiveError(f"{self.name}: reading a URL needs rlzarc's `remote` extra ({error})") from error
        except FileNotFoundError as error:
            cause = error.__cause__ or "no such file"
            raise FileNotFoundError(2, f"cannot be opened ({cause})", self.name) from error
        except Exception as error:  # Each of fsspec's back ends has exceptions of its own.
            raise ArchiveError(f"{self.name}: cannot be read ({error or type(error).__name__})") from error

    def read(self, offset: int, size: int) -> bytes:
        if self._closed:
            raise ValueError("I/O operation on a closed archive")
        end = min(offset + size, self.size)
        for start, held in list(self._held.items()):
            if start <= offset and end <= start + len(held):
                return held[offset - start : end - start]
        if end <= offset:
            return b""
        with self._plain_errors():
            data: bytes = self._file_system().cat_file(self._path, start=offset, end=end)
        if len(data) == self.size != end - offset:
            warnings.warn(
                f"{self.name}: the server ignores ranges, so the whole archive was downloaded",
                RlzarcWarning,
                stacklevel=2,
            )
            self._held = {0: data}
            return data[offset:end]
        if len(data) != end - offset:
            raise ArchiveError(f"{self.name}: asked for {end - offset:,} bytes, and the server sent {len(data):,}")
        return data

    def close(self) -> None:
        self._closed = True
        self._held = {}
