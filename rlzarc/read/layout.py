"""The text of a part: its residues, laid out in lines among its headers and raw bytes."""

from __future__ import annotations

from collections.abc import Iterator

from rlzarc._native.kernels import Layout
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import read_bundle
from rlzarc.format.plain import is_plain
from rlzarc.format.streams import Stream
from rlzarc.read.cache import Cache
from rlzarc.read.plain import PlainFrames
from rlzarc.read.residues import Residues

TEXT_STEP = 1 << 20


class Text:
    def __init__(self, part: int, stream: Stream, residues: Residues, plain: PlainFrames, cache: Cache) -> None:
        self._stream, self._residues, self._cache, self._key = stream, residues, cache, f"{part} text"
        self._plain = plain

    def layout(self, number: int) -> Layout:
        return self._cache.get(self._key, self._load, number)

    def passing(self, number: int) -> Layout:
        """As `layout`, but it is not added to the cache."""
        return self._cache.peek(self._key, number) or self._load(number)

    def _load(self, number: int) -> Layout:
        def decode(payload: bytes) -> Layout:
            layout = self._plain.frame(number).layout if is_plain(payload) else Layout(*read_bundle(payload, 4))
            if [layout.size, layout.records, layout.residue_count] != self._stream.counts(number):
                raise DamagedArchiveError("it does not hold the text, records and residues that it declares")
            return layout

        return self._stream.decode(number, decode)

    def residues_between(self, start: int, end: int) -> Iterator[range]:
        """Those in a range of the text, frame by frame."""
        for number, low, high in self._stream.text.overlaps(start, end):
            layout, origin = self.layout(number), self._stream.residues.start(number)
            yield range(origin + layout.residues_before(low), origin + layout.residues_before(high))

    def read(self, start: int, end: int, in_order: bool = False) -> bytes:
        if start >= end:
            return b""
        axis = self._stream.text
        number = axis.find(start)
        if end > axis.bounds[number + 1]:
            shares = ((axis.start(number), low, high) for number, low, high in axis.overlaps(start, end))
            return b"".join([self.read(origin + low, origin + high, in_order) for origin, low, high in shares])
        layout, origin = self._cache.get(self._key, self._load, number), self._stream.residues.bounds[number]
        low, high = start - axis.bounds[number], end - axis.bounds[number]
        residues = range(origin + layout.residues_before(low), origin + layout.residues_before(high))
        return self._residues.lay_out(residues, layout, low, high, in_order)

    def shape(self, start: int, end: int) -> Iterator[tuple[int, bytes, int]]:
        """A range as runs, for which no base is decoded: so many residues and then some other bytes, so many times."""
        axis = self._stream.text
        for number, low, high in axis.overlaps(start, end):
            for run in self.layout(number).shape(low, high):
                if isinstance(run, range):  # An operation that lies only partly inside.
                    yield 0, self.read(axis.start(number) + run.start, axis.start(number) + run.stop), 1
                else:
                    yield run

    def steps(self, start: int, end: int, in_order: bool = True) -> Iterator[bytes]:
        """A range of any size, in bounded memory."""
        return (self.read(at, min(at + TEXT_STEP, end), in_order) for at in range(start, end, TEXT_STEP))
