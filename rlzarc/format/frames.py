"""Reading frames, and the streams that the frames of one kind form within a part."""

from __future__ import annotations

import struct
from bisect import bisect_right

from isal.isal_zlib import crc32

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import FRAME_MARKER, KINDS, MAXIMUM_COUNT, MAXIMUM_PAYLOAD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from rlzarc.io.sources import Source

FRAME_HEAD = struct.Struct("<2sBBQ")
EXTENT_SIZE = 16
CHECKSUM_SIZE = 4
LOST = -1


def frame_size(head: bytes) -> int | None:
    """The whole size of the frame that starts with these bytes, if they can start one."""
    if len(head) < FRAME_HEAD.size:
        return None
    marker, _, dimensions, size = FRAME_HEAD.unpack_from(head)
    if marker != FRAME_MARKER or size > MAXIMUM_PAYLOAD:
        return None
    return int(FRAME_HEAD.size + dimensions * EXTENT_SIZE + size + CHECKSUM_SIZE)


def read_frame(source: Source, offset: int, size: int) -> tuple[int, tuple[int, ...], bytes]:
    """The kind, the starts and counts in turn, and the payload of a frame whose checksum holds."""
    data = source.read(offset, size) if size < 2 * MAXIMUM_PAYLOAD else b""
    checked = memoryview(data)[:-CHECKSUM_SIZE]
    if not frame_size(data) == len(data) == size or crc32(checked) != int.from_bytes(data[-4:], "little"):
        raise DamagedArchiveError(f"bytes {offset:,} to {offset + size:,} fail their checksum")
    _, kind, dimensions, _ = FRAME_HEAD.unpack_from(data)
    extents = struct.unpack_from(f"<{2 * dimensions}Q", data, FRAME_HEAD.size)
    return kind, extents, data[FRAME_HEAD.size + dimensions * EXTENT_SIZE : -CHECKSUM_SIZE]


class Stream:
    """Frames of one kind. `bounds[d][n]` is where frame `n` starts in dimension `d`; a last entry is the total."""

    def __init__(self, source: Source, kind: int, dimensions: int) -> None:
        self.source = source
        self.kind = kind
        self.offsets: list[int] = []
        self.sizes: list[int] = []
        self.bounds = [[0] for _ in range(dimensions)]
        self._faults: dict[int, str] = {}  # Of each frame read so far: tracing damage asks for one many times.

    def __len__(self) -> int:
        return len(self.offsets)

    def total(self, dimension: int = 0) -> int:
        return self.bounds[dimension][-1]

    def extend(self, offsets: Sequence[int], sizes: Sequence[int], bounds: Sequence[list[int]]) -> None:
        if len(bounds) != len(self.bounds):
            raise DamagedArchiveError("the directory gives a stream the wrong dimensions")
        for known, added in zip(self.bounds, bounds, strict=True):
            if added[0] != known[-1] or added != sorted(added) or added[-1] > MAXIMUM_COUNT:
                raise DamagedArchiveError("the frames of a stream do not follow each other")
        for known, added in zip(self.bounds, bounds, strict=True):
            known += added[1:]
        self.offsets += offsets
        self.sizes += sizes

    def extent(self, number: int, dimension: int = 0) -> tuple[int, int]:
        """A frame's start and count."""
        start, end = self.bounds[dimension][number : number + 2]
        return start, end - start

    def find(self, position: int, dimension: int = 0) -> int:
        number = bisect_right(self.bounds[dimension], position) - 1
        if number >= len(self.offsets):
            raise DamagedArchiveError(f"the {KINDS[self.kind][0]} stream ends early")
        return number

    def overlaps(self, start: int, end: int, dimension: int = 0) -> Iterator[tuple[int, int, int]]:
        """Each frame that holds some of a range, with the start and end of that share inside it."""
        bounds = self.bounds[dimension]
        while start < end:
            number = self.find(start, dimension)
            stop = min(end, bounds[number + 1])
            yield number, start - bounds[number], stop - bounds[number]
            start = stop

    def check(self, number: int) -> None:
        """Raises if a frame is lost or fails its checksum."""
        if self._faults.get(number) != "":
            self.payload(number)

    def payload(self, number: int) -> bytes:
        if number >= len(self.offsets) or self.offsets[number] == LOST:
            raise DamagedArchiveError(f"a {KINDS[self.kind][0]} frame is lost")
        if fault := self._faults.get(number):
            raise DamagedArchiveError(fault)
        try:
            kind, extents, payload = read_frame(self.source, self.offsets[number], self.sizes[number])
        except DamagedArchiveError as error:
            self._faults[number] = error.args[0]
            raise
        self._faults[number] = ""
        expected = [value for dimension in range(len(self.bounds)) for value in self.extent(number, dimension)]
        if kind != self.kind or list(extents) != expected:
            raise DamagedArchiveError(f"the frame at byte {self.offsets[number]:,} is not what the directory says")
        return payload
