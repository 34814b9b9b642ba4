"""The reference that reads are placed on, and the policy for growing it."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Protocol

from rlzarc._native.kernels import Assembler, ReadBatch, SeedIndex, unplaced_bases

_MOST_INDEXED_BASES = 4_000_000_000
_BASES_AT_ONCE = 1 << 24


class Reference(Protocol):
    """The archive's bases, two bits each, the first in the lowest bits of a byte."""

    def __len__(self) -> int: ...

    def packed(self, start: int, count: int, /) -> bytes: ...

    def extend(self, packed: bytes, count: int, /) -> None: ...


class Backbone:
    """A reference with its seed index. Keep one for as long as read sets are added to the same reference.

    Of `memory` bytes, a quarter may go to a copy of the bases and a quarter to their index. Of a reference
    that is longer than that allows, only the end is used.
    """

    def __init__(self, reference: Reference, memory: int) -> None:
        self._reference = reference
        self._memory = memory
        self._capacity = min(memory, _MOST_INDEXED_BASES)
        self.seeds = SeedIndex(0, memory // 4)

    def __len__(self) -> int:
        return len(self._reference)

    @property
    def room(self) -> int:
        """How many bases may still be appended."""
        return self._capacity - len(self.seeds)

    def catch_up(self) -> None:
        """Indexes what others have appended since the last call."""
        length = len(self._reference)
        if length - self.seeds.origin > self._capacity:
            self.seeds = SeedIndex(length - self._capacity * 7 // 8, self._memory // 4)
        for start in range(self.seeds.origin + len(self.seeds), length, _BASES_AT_ONCE):
            count = min(_BASES_AT_ONCE, length - start)
            self.seeds.append(self._reference.packed(start, count), count)
        self.seeds.prepare()
        self.seeds.fill(0, 1)

    def extend(self, packed: bytes, count: int) -> bool:
        """Appends the bases if there are any and they fit."""
        if not 0 < count <= self.room:
            return False
        self._reference.extend(packed, count)
        self.seeds.append(packed, count)
        self.seeds.prepare()
        self.seeds.fill(0, 1)
        return True


class Placer:
    """Aligns each window of batches, first adding to the reference what the window shows it to lack."""

    def __init__(self, reference: Backbone, executor: Executor, table_size: int, grows: bool) -> None:
        self._reference = reference
        self._executor = executor
        self._table_size = table_size
        self._grows = grows
        self._pause = 0
        self._windows_to_skip = 0

    def place(self, window: Sequence[ReadBatch], more_follows: bool) -> None:
        self._align(window)
        if not self._grows:
            return
        self._assemble(window)
        if more_follows and _unplaced_share(window) > 1 / 16:
            self._append_reads(window)

    def _align(self, batches: Sequence[ReadBatch]) -> None:
        for task in [self._executor.submit(batch.align, self._reference.seeds) for batch in batches]:
            task.result()

    def _assemble(self, window: Sequence[ReadBatch]) -> None:
        if self._windows_to_skip:
            self._windows_to_skip -= 1
            return
        before = _unplaced_share(window)
        assembler = Assembler(self._table_size)
        for batch in window:
            assembler.add(batch)
        if self._reference.extend(*assembler.finish()):
            self._align(window)
        # While assembly gains little, it is tried ever more seldom.
        gained = before - _unplaced_share(window) > before / 20
        self._pause = 0 if gained else min(2 * self._pause + 1, 32)
        self._windows_to_skip = self._pause

    def _append_reads(self, window: Sequence[ReadBatch]) -> None:
        """For coverage too thin to assemble: reads cost the same in the reference, and later ones gain."""
        grown = []
        for batch in window:
            start = len(self._reference)
            if self._reference.extend(*unplaced_bases(batch)):
                batch.expect_reads_from(start)
                grown.append(batch)
        self._align(grown)


def _unplaced_share(window: Sequence[ReadBatch]) -> float:
    return sum(batch.unplaced for batch in window) / max(sum(batch.base_count for batch in window), 1)
