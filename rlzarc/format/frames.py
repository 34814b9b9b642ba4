"""Reading one frame."""

from __future__ import annotations

import struct

from isal.isal_zlib import crc32

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import FRAME_MARKER, MAXIMUM_PAYLOAD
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
        raise DamagedArchiveError(f"bytes {offset:,} to {offset + size:,} fail their checksum", archive=source.name)
    _, kind, dimensions, _ = FRAME_HEAD.unpack_from(data)
    extents = struct.unpack_from(f"<{2 * dimensions}Q", data, FRAME_HEAD.size)
    return kind, extents, data[FRAME_HEAD.size + dimensions * EXTENT_SIZE : -CHECKSUM_SIZE]
