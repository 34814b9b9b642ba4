"""The stream that the frames of one kind form within a part, and the extents of those frames."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import KINDS, MAXIMUM_COUNT
from rlzarc.format.frames import LOST, read_frame
from rlzarc.hints import TypeVar
from rlzarc.io.sources import Source

Decoded = TypeVar("Decoded")


class Axis:
    """One dimension of a stream. Frame `n` has the positions from `bounds[n]` up to `bounds[n + 1]`."""

    __slots__ = ("_archive", "_stream_name", "bounds")

    def __init__(self, archive: str, stream_name: str) -> None:
        self._archive, self._stream_name = archive, stream_name
        self.bounds = [0]

    @property
    def total(self) -> int:
        return self.bounds[-1]

    def start(self, number: int) -> int:
        return self.bounds[number]

    def end(self, number: int) -> int:
        return self.bounds[number + 1]

    def count(self, number: int) -> int:
        return self.bounds[number + 1] - self.bounds[number]

    def find(self, position: int) -> int:
        """The frame that holds a position."""
        if position >= self.bounds[-1]:
            raise DamagedArchiveError(f"the {self._stream_name} stream ends early", archive=self._archive)
        return bisect_right(self.bounds, position) - 1

    def overlaps(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """Each frame that holds some of a range, with the start and end of that share inside it."""
        bounds = self.bounds
        while start < end:
            number = self.find(start)
            stop = min(end, bounds[number + 1])
            yield number, start - bounds[number], stop - bounds[number]
            start = stop


class Stream:
    """It has an axis for each dimension that KINDS gives its kind, under that name."""

    members: Axis
    text: Axis
    records: Axis
    residues: Axis
    bases: Axis
    literals: Axis
    letters: Axis
    buckets: Axis
    ranges: Axis
    hints: Axis
    blocks: Axis
    first_text: Axis
    second_text: Axis
    first_reads: Axis
    second_reads: Axis

    def __init__(self, source: Source, kind: int) -> None:
        self.source, self.kind = source, kind
        self.name, dimensions = KINDS[kind]
        self.offsets: list[int] = []
        self.sizes: list[int] = []
        self.axes = [Axis(source.name, self.name) for _ in dimensions]
        for dimension, axis in zip(dimensions, self.axes, strict=True):
            setattr(self, dimension.replace(" ", "_"), axis)
        self._faults: dict[int, str] = {}  # Of each frame read so far: tracing damage asks for one many times.

    def __len__(self) -> int:
        return len(self.offsets)

    def mate_text(self, mate: int) -> Axis:
        return self.second_text if mate else self.first_text

    def mate_reads(self, mate: int) -> Axis:
        return self.second_reads if mate else self.first_reads

    def counts(self, number: int) -> list[int]:
        """A frame's count in each dimension."""
        return [axis.count(number) for axis in self.axes]

    def extend(self, offsets: Sequence[int], sizes: Sequence[int], bounds: Sequence[list[int]]) -> None:
        archive = self.source.name
        if len(bounds) != len(self.axes):
            raise DamagedArchiveError(
                f"the directory gives the {self.name} stream the wrong dimensions", archive=archive
            )
        for axis, added in zip(self.axes, bounds, strict=True):
            if added[0] != axis.total or added != sorted(added) or added[-1] > MAXIMUM_COUNT:
                cause = f"the frames of the {self.name} stream do not follow each other"
                raise DamagedArchiveError(cause, archive=archive)
        for axis, added in zip(self.axes, bounds, strict=True):
            axis.bounds += added[1:]
        self.offsets += offsets
        self.sizes += sizes

    def damage(self, number: int, cause: str) -> DamagedArchiveError:
        """The error for a fault in one frame."""
        is_there = number < len(self.offsets) and self.offsets[number] != LOST
        frame = f"the {self.name} frame at byte {self.offsets[number]:,}" if is_there else f"the {self.name} stream"
        return DamagedArchiveError(f"{frame}: {cause}", archive=self.source.name)

    def decode(self, number: int, decoder: Callable[[bytes], Decoded]) -> Decoded:
        """What `decoder` makes of a frame's payload. A fault that it finds there is raised as that frame's."""
        payload = self.payload(number)
        try:
            return decoder(payload)
        except DamagedArchiveError as error:
            if error.archive:  # It comes from another frame, which the decoder needed.
                raise
            raise self.damage(number, error.args[0]) from None

    def check(self, number: int) -> None:
        """Raises if a frame is lost or fails its checksum."""
        if self._faults.get(number) != "":
            self.payload(number)

    def payload(self, number: int) -> bytes:
        if number >= len(self.offsets) or self.offsets[number] == LOST:
            raise DamagedArchiveError(f"a {self.name} frame is lost", archive=self.source.name)
        if fault := self._faults.get(number):
            raise self.damage(number, fault)
        try:
            kind, extents, payload = read_frame(self.source, self.offsets[number], self.sizes[number])
        except DamagedArchiveError as error:
            self._faults[number] = error.args[0]
            raise self.damage(number, error.args[0]) from None
        self._faults[number] = ""
        expected = [value for axis in self.axes for value in (axis.start(number), axis.count(number))]
        if kind != self.kind or list(extents) != expected:
            raise self.damage(number, "its kind or extent is not what the directory says")
        return payload
