"""The container: segments, frames, directories and the three bad endings. It is walked forward from byte 0."""

import io
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import Any

from construct import ConstructError, StreamError

from rlzarc.format import structures
from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.conventions import RefusedError, require

COMMITTED, PENDING = 0x89, 0x2B
MAGIC = bytes.fromhex("52 4c 5a 0d 0a 1a 0a")
HEADER_SIZE, TRAILER_SIZE = 20, 24
KNOWN_FEATURES = 0x2 | 0x4 | 0x10 | 0x20 | 0x40 | 0x80 | 0x400 | 0x1000 | 0x2000 | 0x4000 | 0x8000


class Kind(IntEnum):
    DIRECTORY = 0
    MEMBERS = 1
    TEXT = 2
    RESIDUES = 3
    FACTORS = 4
    POOL = 5
    EXTERNAL = 6
    NAME_INDEX = 7
    READ_NAMES = 8
    READ_BASES = 9
    READ_QUALITIES = 10
    ORDER = 11
    NAME_RANGES = 18
    LETTERS = 22


DIMENSIONS = dict(enumerate((0, 3, 3, 1, 2, 1, 1, 1, 5, 1, 1, 1))) | {18: 1, 22: 1}


@dataclass
class Frame:
    kind: int
    offset: int
    size: int
    starts: list[int]
    counts: list[int]
    payload: bytes

    @property
    def ends(self) -> list[int]:
        return [start + count for start, count in zip(self.starts, self.counts, strict=True)]


@dataclass
class Segment:
    start: int
    continues: bool
    frames: list[Frame]

    def stream(self, kind: int) -> list[Frame]:
        return [frame for frame in self.frames if frame.kind == kind]


@dataclass
class Part:
    segments: list[Segment]

    def stream(self, kind: Kind) -> list[Frame]:
        frames = [frame for segment in self.segments for frame in segment.stream(kind)]
        ends = [0] * DIMENSIONS[kind]
        for frame in frames:
            require(frame.starts == ends, "a frame must start where its stream has got to")
            ends = frame.ends
            require(max(ends) <= 2**56, "the end of a stream must keep to its limit")
        return frames


def read_parts(archive: bytes) -> list[Part]:
    require(archive[:8] == bytes([COMMITTED]) + MAGIC, "an archive must start with a committed segment")
    source, parts = io.BytesIO(archive), list[Part]()
    while (rest := archive[source.tell() :]) and not is_unfinished_append(rest):
        segment = read_segment(source)
        require(parts or not segment.continues, "the first segment must begin a part")
        if not segment.continues:
            parts.append(Part([]))
        parts[-1].segments.append(segment)
    return parts


def is_unfinished_append(rest: bytes) -> bool:
    signature = bytes([PENDING]) + MAGIC
    if rest[:8] == signature:
        require(not ends_in_committed_segment(rest), "damaged: a committed segment follows a pending one")
        return True
    return all(rest[at] in (0, signature[at]) for at in range(min(8, len(rest)))) and not any(rest[HEADER_SIZE:])


def ends_in_committed_segment(data: bytes) -> bool:
    try:
        size = structures.Trailer.parse(data[-TRAILER_SIZE:]).checked.value.segment_size
        return bool(0 < size <= len(data) and structures.SegmentHeader.parse(data[-size:]).state == COMMITTED)
    except ConstructError:
        return False


def parse(structure: Any, source: io.BytesIO) -> Any:
    try:
        return structure.parse_stream(source)
    except StreamError:
        raise RefusedError("truncated: the file ends inside a segment") from None
    except ConstructError:
        raise RefusedError("damaged: a marker or a checksum is wrong") from None


def read_segment(source: io.BytesIO) -> Segment:
    start = source.tell()
    header = parse(structures.SegmentHeader, source)
    fields = header.checked.value
    require(header.state == COMMITTED, "damaged: a segment must be committed or pending")
    require(fields.version == 1 and not fields.features & ~KNOWN_FEATURES, "this archive needs a newer rlzarc")
    frames = []
    while (frame := read_frame(source, start)).kind != Kind.DIRECTORY:
        frames.append(frame)
    trailer = parse(structures.Trailer, source).checked.value
    require(trailer.directory_offset == frame.offset, "a trailer must point at its directory")
    require(trailer.segment_size == source.tell() - start, "a trailer must give the size of its segment")
    segment = Segment(start, bool(fields.flags & 1), frames)
    check_directory(frame.payload, segment)
    return segment


def read_frame(source: io.BytesIO, segment_start: int) -> Frame:
    start = source.tell()
    size = int.from_bytes(source.getbuffer()[start + 4 : start + 12], "little")
    require(size <= 2**30, "a payload must keep to its limit")
    fields = parse(structures.Frame, source).checked.value
    if fields.kind in DIMENSIONS:
        require(fields.dimensions == DIMENSIONS[fields.kind], "a frame must have the dimensions of its kind")
    starts, counts = ([extent[name] for extent in fields.extents] for name in ("start", "count"))
    return Frame(fields.kind, start - segment_start, source.tell() - start, starts, counts, fields.payload)


def check_directory(payload: bytes, segment: Segment) -> None:
    """Walking forward has found the frames, so the directory only has to agree."""
    rule = "the directory must describe the frames of its segment"
    most = sum(8 * (5 + 2 * len(frame.starts)) for frame in segment.frames)  # Were each of a kind of its own.
    numbers = read_table(*read_bundle(payload, 1, most))
    unlisted = {frame.kind for frame in segment.frames}
    while numbers:
        kind = numbers[0]
        require(kind in unlisted, rule)
        unlisted.remove(kind)
        frames = segment.stream(kind)
        dimensions = len(frames[0].starts)
        for before, frame in pairwise(frames):
            require(frame.starts == before.ends, rule)
        row = [kind, dimensions, len(frames), *(frame.offset for frame in frames), *(frame.size for frame in frames)]
        for dimension in range(dimensions):
            row += [*(frame.starts[dimension] for frame in frames), frames[-1].ends[dimension]]
        require(numbers[: len(row)] == row, rule)
        del numbers[: len(row)]
    require(not unlisted, rule)
