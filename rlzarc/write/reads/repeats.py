"""Finds the blocks of reads that the part has already, as in a copy of a file, or in lanes and their join."""

import hashlib
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rlzarc._native.kernels import ReadBatch
from rlzarc.format.read_names import as_repeat
from rlzarc.write.reads.block import EncodedBlock

_GLANCE = 64


class Fingerprint(NamedTuple):
    glance: int  # Costs nothing, so that only likely repeats are hashed before they are coded.
    digest: bytes


def fingerprint(batch: ReadBatch) -> Fingerprint:
    digest = hashlib.sha256()
    for column in batch.columns():
        digest.update(len(column).to_bytes(8, "little"))
        digest.update(column)
    return Fingerprint(_glance(batch), digest.digest())


def _glance(batch: ReadBatch) -> int:
    return hash(tuple((len(column), bytes(column[:_GLANCE])) for column in batch.columns()))


class _Repeat(NamedTuple):
    original: int
    read_counts: tuple[int, ...]
    text_sizes: tuple[int, ...]


class KnownBlocks:
    """Those of a part's finished read sets, by their numbers."""

    def __init__(self) -> None:
        self._numbers: dict[Fingerprint, int] = {}
        self._glances: set[int] = set()

    def find(self, batch: ReadBatch) -> int | None:
        return self._numbers.get(fingerprint(batch)) if _glance(batch) in self._glances else None

    def add(self, numbers: dict[Fingerprint, int]) -> None:
        self._numbers.update(numbers)
        self._glances.update(one.glance for one in numbers)


class RepeatFilter:
    """Takes the repeats out of one read set before anything is assembled, and puts them back among its blocks."""

    def __init__(self, known: KnownBlocks, first_block: int) -> None:
        self._known, self._next_block = known, first_block
        self._order: deque[_Repeat | None] = deque()  # None stands for a batch that was let through.

    def take_out(self, batches: Iterable[ReadBatch]) -> Iterator[ReadBatch]:
        for batch in batches:
            if (original := self._known.find(batch)) is None:
                self._order.append(None)
                yield batch
            else:
                self._order.append(_Repeat(original, batch.read_counts, batch.text_sizes))

    def pass_over(self, batches: Iterable[ReadBatch]) -> Iterator[ReadBatch]:
        """What `take_out` gives, for a further reading of the same files."""
        return (batch for batch in batches if self._known.find(batch) is None)

    def put_back(self, coded: Iterable[tuple[EncodedBlock, Fingerprint]]) -> Iterator[EncodedBlock]:
        numbers = {}
        for block, mark in coded:
            yield from self._repeats()
            self._order.popleft()
            numbers[mark] = self._next_block
            self._next_block += 1
            yield block
        yield from self._repeats()
        self._known.add(numbers)  # Only now, since every reading of a file must pass over the same batches.

    def _repeats(self) -> Iterator[EncodedBlock]:
        while self._order and (repeat := self._order[0]):
            self._order.popleft()
            names = as_repeat(self._next_block - repeat.original)
            self._next_block += 1
            yield EncodedBlock(names, b"", b"", repeat.read_counts, repeat.text_sizes)
