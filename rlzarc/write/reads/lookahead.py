"""Looking at the rest of a run before it is coded: files are read again, and pipes are spilled."""

import warnings
from collections.abc import Callable, Iterator
from itertools import count

from rlzarc._native.kernels import ReadBatch
from rlzarc.errors import RlzarcWarning
from rlzarc.write.reads.spill import Spill

Batches = Iterator[ReadBatch]


class Run:
    """The batches of a read set, in order."""

    def __init__(self, batches: Batches) -> None:
        self._batches = batches
        self.taken = 0

    def __iter__(self) -> Batches:
        while (batch := self._next()) is not None:
            self.taken += 1
            yield batch

    def ahead(self, look: int) -> Batches:
        """The batches that have not been taken. Each `look` at the same batches has a number of its own."""
        raise NotImplementedError

    def close(self) -> None:
        pass

    def _next(self) -> ReadBatch | None:
        return next(self._batches, None)


class RereadRun(Run):
    """What is coded comes from one reading alone, so a file that changes meanwhile cannot give a wrong byte."""

    def __init__(self, batches: Batches, again: Callable[[], Batches]) -> None:
        super().__init__(batches)
        self._again = again
        self._readers: dict[int, Run] = {}

    def ahead(self, look: int) -> Batches:
        # A look goes on from where it last stopped, so that many of them still take linear time.
        if look not in self._readers or self._readers[look].taken > self.taken:
            self._readers[look] = Run(_without_warnings(self._again()))
        reader = self._readers[look]
        return (batch for batch in reader if reader.taken > self.taken)


class SpilledRun(Run):
    def __init__(self, batches: Batches, spill: Spill) -> None:
        super().__init__(batches)
        self._spill = spill

    def ahead(self, look: int) -> Batches:
        for index in count():
            if index < len(self._spill):
                yield self._spill[index]
            elif (batch := next(self._batches, None)) is not None:
                self._spill.append(batch)
                yield batch
            else:
                return

    def close(self) -> None:
        self._spill.close()

    def _next(self) -> ReadBatch | None:
        return self._spill.popleft() if self._spill else super()._next()


def _without_warnings(batches: Batches) -> Batches:
    """The reading that is coded gives them."""
    while True:
        with warnings.catch_warnings(action="ignore", category=RlzarcWarning):
            batch = next(batches, None)
        if batch is None:
            return
        yield batch
