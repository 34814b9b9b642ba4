"""Finding the segments of an archive, and reading their directories."""

from __future__ import annotations

import struct

from isal.isal_zlib import crc32

from rlzarc.errors import ArchiveError, DamagedArchiveError
from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.constants import (
    COMMITTED,
    CONTINUES_PART,
    DIRECTORY,
    KNOWN_FEATURES,
    PENDING,
    SEGMENT_MAGIC,
    SIGNATURE,
    TRAILER_MAGIC,
    VERSION,
)
from rlzarc.format.frames import FRAME_HEAD, frame_size, read_frame
from rlzarc.format.tails import is_unfinished_append
from rlzarc.io.sources import Source

# For each kind: the offsets and the sizes of its frames, and their bounds in each dimension.
Directory = dict[int, tuple[list[int], list[int], list[list[int]]]]

HEADER = struct.Struct("<B7sHHII")
TRAILER = struct.Struct("<QQI4s")


class Segment:
    """A header, frames, a directory and a trailer."""

    def __init__(self, start: int, end: int, directory_offset: int, flags: int, features: int) -> None:
        self.flags, self.features = flags, features
        self.start = start
        self.end = end
        self.directory_offset = directory_offset
        self.continues_part = bool(flags & CONTINUES_PART)

    def read_directory(self, source: Source) -> Directory:
        size = self.end - TRAILER.size - self.directory_offset
        kind, extents, payload = read_frame(source, self.directory_offset, size)
        if kind != DIRECTORY or extents:
            raise DamagedArchiveError("the trailer does not point at a directory")
        # No frame is so small that its entry takes three times as much.
        table = read_table(read_bundle(payload, 1, 3 * (self.directory_offset - self.start))[0])
        directory: Directory = {}
        while table:
            kind, dimensions, count = table[:3] if len(table) >= 3 else (DIRECTORY, 0, 0)
            used = 3 + 2 * count + dimensions * (count + 1)
            if not 0 < kind < 256 or kind in directory or dimensions > 255 or not count or used > len(table):
                raise DamagedArchiveError("the directory is invalid")
            offsets = [self.start + offset for offset in table[3 : 3 + count]]
            if max(offsets) >= self.directory_offset:
                raise DamagedArchiveError("the directory points outside its segment")
            if offsets != sorted(offsets):
                raise DamagedArchiveError("the directory is invalid")
            bounds = [table[at : at + count + 1].tolist() for at in range(3 + 2 * count, used, count + 1)]
            directory[kind] = offsets, table[3 + count : 3 + 2 * count].tolist(), bounds
            table = table[used:]
        return directory


def read_header(source: Source, offset: int, *, committed_only: bool = False) -> tuple[int, int, int] | None:
    """The state, flags and features of the segment header at an offset, if there is a sound one."""
    data = source.read(offset, HEADER.size)
    if len(data) < HEADER.size or (committed_only and data[0] != COMMITTED):
        return None
    state, magic, version, flags, features, checksum = HEADER.unpack(data)
    if state not in (COMMITTED, PENDING) or magic != SEGMENT_MAGIC or checksum != crc32(data[1:-4]):
        return None
    if version != VERSION or features & ~KNOWN_FEATURES:
        if state == PENDING:
            return None  # It is no part of the archive, so it cannot ask for a newer reader.
        needs = f"format version {version}" if version != VERSION else f"format features {features:#x}"
        raise ArchiveError(f"{source.name}: this archive uses {needs}; it needs a newer rlzarc")
    return state, flags, features


def segment_before(source: Source, end: int) -> Segment | None:
    """The committed segment that ends at an offset, if there is a sound one."""
    if end < HEADER.size + TRAILER.size or end > source.size:
        return None
    data = source.read(end - TRAILER.size, TRAILER.size)
    directory_offset, size, checksum, magic = TRAILER.unpack(data)
    if magic != TRAILER_MAGIC or checksum != crc32(data[:16]):
        return None
    if not HEADER.size <= directory_offset < size - TRAILER.size or size > end:
        return None
    header = read_header(source, end - size, committed_only=True)
    if header is None:
        return None
    return Segment(end - size, end, end - size + directory_offset, *header[1:])


def find_segments(source: Source) -> list[Segment]:
    """The committed segments. Whatever follows the last is an unfinished append."""
    segments = []
    end = source.size
    while segment := segment_before(source, end):
        segments.append(segment)
        end = segment.start
    if segments and end:
        raise DamagedArchiveError(f"the segment that ends at byte {end:,} has lost its header or trailer")
    return segments[::-1] or _walk_forward(source)


def _walk_forward(source: Source) -> list[Segment]:
    """Without a trailer at the end of the file, find out where the sound segments stop, and why."""
    segments: list[Segment] = []
    start = 0
    while True:
        front = source.read(start, HEADER.size)
        if segments and is_unfinished_append(source, start, front):
            return segments
        header = read_header(source, start)
        is_cut = len(front) < HEADER.size and SEGMENT_MAGIC.startswith(front[1:8])
        if is_cut and SIGNATURE.startswith(front[:1]):
            raise DamagedArchiveError("it is truncated" if source.size else "it is empty")
        if not segments and not header and not _resembles_archive(source, front):
            raise ArchiveError(f"{source.name}: not an rlzarc archive")
        if header is None or header[0] != COMMITTED:
            raise DamagedArchiveError(f"there is no sound segment header at byte {start:,}")
        end = _end_of_frames(source, start + HEADER.size) + TRAILER.size
        if end > source.size:
            raise DamagedArchiveError("it is truncated")
        segment = segment_before(source, end)
        if segment is None or segment.start != start:
            raise DamagedArchiveError(f"there is no sound trailer before byte {end:,}")
        segments.append(segment)
        start = end


def _resembles_archive(source: Source, front: bytes) -> bool:
    return front[1:8] == SEGMENT_MAGIC or source.read(max(0, source.size - 4), 4) == TRAILER_MAGIC


def _end_of_frames(source: Source, offset: int) -> int:
    while len(head := source.read(offset, FRAME_HEAD.size)) == FRAME_HEAD.size:
        size = frame_size(head)
        if size is None:
            raise DamagedArchiveError(f"there is no sound frame at byte {offset:,}")
        offset += size
        if FRAME_HEAD.unpack(head)[1] == DIRECTORY:
            break
    return offset
