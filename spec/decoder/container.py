"""The container: segments, frames, directories and the three bad endings. It is walked forward from byte 0."""

import io
import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.conventions import require

COMMITTED, PENDING = 0x89, 0x2B
MAGIC = bytes.fromhex("52 4c 5a 0d 0a 1a 0a")
FRAME_MARKER, TRAILER_MAGIC = bytes.fromhex("f7 46"), bytes.fromhex("5a 4c 52 89")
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
    HINTS = 13
    NAME_RANGES = 18
    LETTERS = 22


DIMENSIONS = dict(enumerate((0, 3, 3, 1, 2, 1, 1, 1, 5, 1, 1, 1))) | {13: 1, 18: 1, 22: 1}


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


def is_sealed(data: bytes) -> bool:
    """Whether it ends in the checksum of the rest."""
    return data[-4:] == zlib.crc32(data[:-4]).to_bytes(4, "little")


def is_header(data: bytes) -> bool:
    return (data[1:8], is_sealed(data[1:])) == (MAGIC, True)


def is_trailer(data: bytes) -> bool:
    return (data[20:], is_sealed(data[:20])) == (TRAILER_MAGIC, True)


def ends_in_committed_segment(data: bytes) -> bool:
    trailer = data[-TRAILER_SIZE:]
    start = len(data) - int.from_bytes(trailer[8:16], "little")
    header = data[max(start, 0) :][:HEADER_SIZE]  # At 0 is the pending one.
    return (is_trailer(trailer), is_header(header), header[:1]) == (True, True, bytes([COMMITTED]))


def take(source: io.BytesIO, size: int) -> bytes:
    data = source.read(size)
    require(len(data) == size, "truncated: the file ends inside a segment")
    return data


def read_segment(source: io.BytesIO) -> Segment:
    start, header = source.tell(), take(source, HEADER_SIZE)
    require(is_header(header), "damaged: a marker or a checksum is wrong")
    require(header[0] == COMMITTED, "damaged: a segment must be committed or pending")
    version, flags, features = struct.unpack("<HHI", header[8:16])
    require(version == 1 and not features & ~KNOWN_FEATURES, "this archive needs a newer rlzarc")
    frames = []
    while (frame := read_frame(source, start)).kind != Kind.DIRECTORY:
        frames.append(frame)
    trailer = take(source, TRAILER_SIZE)
    require(is_trailer(trailer), "damaged: a marker or a checksum is wrong")
    directory_offset, segment_size = struct.unpack("<QQ", trailer[:16])
    require(directory_offset == frame.offset, "a trailer must point at its directory")
    require(segment_size == source.tell() - start, "a trailer must give the size of its segment")
    segment = Segment(start, bool(flags & 1), frames)
    check_directory(frame.payload, segment)
    return segment


def read_frame(source: io.BytesIO, segment_start: int) -> Frame:
    start, head = source.tell(), take(source, 12)
    marker, kind, dimensions, size = struct.unpack("<2sBBQ", head)
    require(marker == FRAME_MARKER, "damaged: a marker or a checksum is wrong")
    require(size <= 2**30, "a payload must keep to its limit")
    extent, payload = take(source, 16 * dimensions), take(source, size)
    require(is_sealed(head + extent + payload + take(source, 4)), "damaged: a marker or a checksum is wrong")
    require(dimensions == DIMENSIONS.get(kind, dimensions), "a frame must have the dimensions of its kind")
    numbers = list(struct.unpack(f"<{2 * dimensions}Q", extent))
    return Frame(kind, start - segment_start, source.tell() - start, numbers[::2], numbers[1::2], payload)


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
