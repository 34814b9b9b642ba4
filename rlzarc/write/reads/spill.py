"""Batches that wait on disk, because a pipe cannot be read twice."""

import os
import tempfile
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import IO

from rlzarc._native.kernels import ReadBatch
from rlzarc.errors import InputError
from rlzarc.io.zstd import zstandard


def _compress(batch: ReadBatch) -> bytes:
    # Short matches in bases are chance, and looking for them is slow.
    parameters = zstandard.ZstdCompressionParameters.from_level(1, hash_log=10, min_match=7, write_checksum=True)
    return zstandard.ZstdCompressor(compression_params=parameters).compress(batch.stash())


class Spill:
    """A queue in a private file that has no name, so that it goes with the process however that ends."""

    def __init__(self, origin: str, executor: Executor, in_flight: int) -> None:
        self._origin, self._executor, self._in_flight = origin, executor, in_flight
        self._folder = os.environ.get("TMPDIR")
        self._file: IO[bytes] | None = None
        self._extents: deque[tuple[int, int]] = deque()
        self._unwritten: deque[Future[bytes]] = deque()

    def __len__(self) -> int:
        return len(self._extents) + len(self._unwritten)

    def append(self, batch: ReadBatch) -> None:
        self._unwritten.append(self._executor.submit(_compress, batch))
        while len(self._unwritten) > self._in_flight:
            self._write_next()

    def __getitem__(self, index: int) -> ReadBatch:
        while index >= len(self._extents):
            self._write_next()
        offset, size = self._extents[index]
        with self._opened() as file:
            file.seek(offset)
            stashed = zstandard.ZstdDecompressor().decompress(file.read(size))
        batch = ReadBatch([False], False)
        batch.restore(stashed)
        return batch

    def popleft(self) -> ReadBatch:
        batch = self[0]
        self._extents.popleft()
        if not self:
            self.close()
        return batch

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # What a full disk refused is refused again.
                self._file.close()
            self._file = None

    def _write_next(self) -> None:
        data = self._unwritten.popleft().result()
        with self._opened() as file:
            self._extents.append((file.seek(0, os.SEEK_END), len(data)))
            file.write(data)
            file.flush()

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        try:
            self._folder = self._folder or tempfile.gettempdir()
            self._file = self._file or tempfile.TemporaryFile(prefix="rlzarc-", dir=self._folder)  # noqa: SIM115
            yield self._file
        except OSError as error:
            advice = "set TMPDIR to a folder with room for a quarter of the text"
            cause = f"cannot set the reads aside in {self._folder or 'a temporary folder'}: {error.strerror}; {advice}"
            raise OSError(error.errno, cause, self._origin) from None
        except zstandard.ZstdError:
            raise InputError(f"{self._origin}: the reads set aside in {self._folder} came back damaged") from None
