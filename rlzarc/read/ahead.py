"""Reading a part's bases in order, while other threads decode the frames that come next.

Copies have to be resolved one after another, but the entropy coding around them need not wait for that.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

    from rlzarc._native.kernels import BaseReader
    from rlzarc.format.frames import Stream

_FRAMES_AHEAD = 2


class ReadAhead:
    def __init__(self, reader: BaseReader, factors: Stream, workers: Executor) -> None:
        self._reader, self._factors, self._workers = reader, factors, workers
        self._coming: dict[int, Future[BaseReader]] = {}

    def read(self, start: int, count: int) -> bytes:
        if 0 < count <= self._factors.total() - start:
            self._reach(self._factors.find(start + count - 1))
        return self._reader.read(start, count)

    def _reach(self, current: int) -> None:
        wanted = range(current + 1, min(current + 1 + _FRAMES_AHEAD, len(self._factors)))
        for number in [number for number in self._coming if number not in wanted]:
            prepared = self._coming.pop(number)
            if not prepared.exception():  # The reader meets a fault itself, if it ever needs those bases.
                self._reader.take(prepared.result())
        for number in wanted:
            if number not in self._coming:
                self._coming[number] = self._workers.submit(self._reader.prepare, number)
