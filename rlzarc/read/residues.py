"""The residues of a part: its bases, with their exceptions painted on."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator

from rlzarc._native.kernels import Exceptions, Layout
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.streams import Stream
from rlzarc.read.bases import Bases
from rlzarc.read.cache import Cache
from rlzarc.read.letters import Letters
from rlzarc.read.plain import PlainFrames

# A request for so many residues is taken as one of a series.
IN_ORDER = 1 << 17


class ResidueFrame:
    """`start` is its first residue in the part. With a `letter_start`, its verbatim residues are the part's letters."""

    __slots__ = ("base_count", "base_start", "count", "exceptions", "letter_start", "memory", "number", "start")

    def __init__(self, streams: list[bytes], number: int, start: int, count: int) -> None:
        table, *runs, verbatim = streams
        if len(table) != 16 and (len(table) != 24 or verbatim):
            raise DamagedArchiveError("its table does not have two numbers")
        self.number, self.start, self.count = number, start, count
        self.base_start, self.base_count, *letter_start = read_table(table)
        self.letter_start = letter_start[0] if letter_start else None
        self.exceptions = Exceptions(runs, None if letter_start else verbatim, count, self.base_count)
        self.memory = self.exceptions.memory
        if self.base_start + self.base_count >> 63:
            raise DamagedArchiveError("its first base is past the limit")

    def bases(self, low: int, high: int) -> range:
        """Those of the part that lie in a range of this frame's residues."""
        first, count = self.exceptions.base_range(low, high)
        return range(self.base_start + first, self.base_start + first + count)

    def letters(self, low: int, high: int) -> range:
        if self.letter_start is None:
            return range(0)
        first, last = self.exceptions.verbatim_range(low, high)
        return range(self.letter_start + first, self.letter_start + last)


class Residues:
    def __init__(
        self, part: int, stream: Stream, bases: Bases, letters: Letters, plain: PlainFrames, cache: Cache
    ) -> None:
        self._stream, self._bases, self._cache, self._key = stream, bases, cache, f"{part} residues"
        self._letters, self._plain, self._bounds = letters, plain, stream.residues.bounds

    @property
    def count(self) -> int:
        return self._bounds[-1]

    def frame(self, number: int) -> ResidueFrame:
        return self._cache.get(self._key, self._load, number)

    def _load(self, number: int) -> ResidueFrame:
        start, count = self._stream.residues.start(number), self._stream.residues.count(number)

        def decode(payload: bytes) -> ResidueFrame:
            streams = read_bundle(payload, 6) if payload else self._plain.residue_streams(start, count)
            return ResidueFrame(streams, number, start, count)

        return self._stream.decode(number, decode)

    def frames(self) -> Iterator[ResidueFrame]:
        return map(self.frame, range(len(self._stream)))

    def shares(self, start: int, end: int) -> Iterator[tuple[ResidueFrame, int, int]]:
        """Each frame that holds some of a range, with the start and end of that share inside it."""
        return ((self.frame(number), low, high) for number, low, high in self._stream.residues.overlaps(start, end))

    def read(self, start: int, end: int, in_order: bool = False) -> bytes:
        bounds, in_order = self._bounds, in_order or end - start >= IN_ORDER
        after = bisect_right(bounds, start)
        if after == len(bounds) or end > bounds[after]:
            pieces = self.shares(start, end)
            return b"".join([self.read(frame.start + low, frame.start + high, in_order) for frame, low, high in pieces])
        frame = self._cache.get(self._key, self._load, after - 1)
        low, high = start - frame.start, end - frame.start
        first, count = frame.exceptions.base_range(low, high)
        packed = self._bases.read(frame.base_start + first, count, in_order)
        if frame.letter_start is None:
            return frame.exceptions.paint(low, high, packed)
        letters = frame.letters(low, high)
        return frame.exceptions.paint(low, high, packed, self._letters.read(letters.start, letters.stop, in_order))

    def lay_out(self, residues: range, layout: Layout, start: int, end: int, in_order: bool) -> bytes:
        """A range of a layout's text, which has these residues."""
        if len(residues) >= IN_ORDER:
            (frame, low, high), *others = self.shares(residues.start, residues.stop)
            if not others and frame.letter_start is None:
                bases = frame.bases(low, high)
                packed = self._bases.read(bases.start, len(bases), True)
                return frame.exceptions.compose(low, packed, layout, start, end)
        return layout.render(start, end, self.read(residues.start, residues.stop, in_order) if residues else b"")

    def unlisted_bases(self) -> Iterator[range]:
        """The bases of no residue: a given reference, and what was grown from reads."""
        start = 0
        for frame in (frame for frame in self.frames() if frame.base_count):
            yield range(start, frame.base_start)
            start = frame.base_start + frame.base_count
        yield range(start, self._bases.count)
