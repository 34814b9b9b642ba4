"""The reference that reads are placed on."""

from typing import Protocol

from rlzarc._native.kernels import SeedIndex
from rlzarc.system.workers import Workers

_MOST_INDEXED_BASES = 4_000_000_000
_BASES_AT_ONCE = 1 << 24


class Bases(Protocol):
    """Two bits each, the first in the lowest bits of a byte."""

    def __len__(self) -> int: ...

    def packed(self, start: int, count: int, /) -> bytes: ...


class Reference(Bases, Protocol):
    """The archive's bases."""

    @property
    def floor(self) -> int:
        """`packed` gives no bases before this one."""

    def extend(self, packed: bytes, count: int, /) -> None: ...


class PackedBases:
    """Pieces of them start at multiples of four."""

    def __init__(self, packed: bytes, count: int) -> None:
        self._packed, self._count = packed, count

    def __len__(self) -> int:
        return self._count

    def packed(self, start: int, count: int, /) -> bytes:
        return self._packed[start // 4 : (start + count + 3) // 4]


def fill_index(index: SeedIndex, workers: Workers) -> None:
    """Adds the seeds of what was appended."""
    starts = index.prepare()
    # The seeds of a wave wait in memory, so it is kept to a small share of all that the index takes.
    wave = min(4 * workers.threads, max(len(index) >> 22, 2))
    for done in range(0, len(starts), wave):
        ranges = [(start, min(start + starts.step, starts.stop)) for start in starts[done : done + wave]]
        sampling = [workers.submit(index.sample, start, stop, workers.threads) for start, stop in ranges]
        samples = [task.result() for task in sampling]
        for task in [workers.submit(index.insert, samples, part) for part in range(samples[0].parts)]:
            task.result()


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

    def catch_up(self, workers: Workers) -> None:
        """Indexes what has been appended since the last call."""
        length, floor = len(self._reference), self._reference.floor
        if length - self.seeds.origin > self._capacity or self.seeds.origin + len(self.seeds) < floor:
            self.seeds = SeedIndex(max(floor, length - self._capacity * 7 // 8), self._memory // 4)
        for start in range(self.seeds.origin + len(self.seeds), length, _BASES_AT_ONCE):
            count = min(_BASES_AT_ONCE, length - start)
            self.seeds.append(self._reference.packed(start, count), count)
        fill_index(self.seeds, workers)

    def extend(self, bases: Bases) -> None:
        """Appends as many of the bases as fit. `catch_up` makes them known to the aligner."""
        length = min(len(bases), self.room)
        for start in range(0, length, _BASES_AT_ONCE):
            count = min(_BASES_AT_ONCE, length - start)
            packed = bases.packed(start, count)
            self._reference.extend(packed, count)
            self.seeds.append(packed, count)
