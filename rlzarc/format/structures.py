"""The declared layout of the container's structures.

The writer builds with these. The reader cannot afford to import construct, so it has `struct` twins,
and a test holds the two together.
"""

from construct import (
    Array,
    Checksum,
    Const,
    GreedyBytes,
    GreedyRange,
    Int8ul,
    Int16ul,
    Int32ul,
    Int64ul,
    Prefixed,
    RawCopy,
    Rebuild,
    Struct,
    VarInt,
    len_,
    this,
)
from construct import Bytes as SizedBytes
from isal.isal_zlib import crc32

from rlzarc.format.constants import FRAME_MARKER, SEGMENT_MAGIC, TRAILER_MAGIC

_CHECKSUM = Checksum(Int32ul, crc32, this.checked.data)

SegmentFields = Struct(
    "magic" / Const(SEGMENT_MAGIC),
    "version" / Int16ul,
    "flags" / Int16ul,
    "features" / Int32ul,
)
SegmentHeader = Struct("state" / Int8ul, "checked" / RawCopy(SegmentFields), "checksum" / _CHECKSUM)

FrameFields = Struct(
    "marker" / Const(FRAME_MARKER),
    "kind" / Int8ul,
    "dimensions" / Rebuild(Int8ul, len_(this.extents)),
    "size" / Rebuild(Int64ul, len_(this.payload)),
    "extents" / Array(this.dimensions, Struct("start" / Int64ul, "count" / Int64ul)),
    "payload" / SizedBytes(this.size),
)
Frame = Struct("checked" / RawCopy(FrameFields), "checksum" / _CHECKSUM)

TrailerFields = Struct("directory_offset" / Int64ul, "segment_size" / Int64ul)
Trailer = Struct("checked" / RawCopy(TrailerFields), "checksum" / _CHECKSUM, "magic" / Const(TRAILER_MAGIC))

# A stream is zstd where it is stored in fewer bytes than its size.
Bundle = GreedyRange(Struct("size" / VarInt, "stored" / Prefixed(VarInt, GreedyBytes)))
