"""Takes archives apart, and builds any that a test wants, right or wrong, with sound checksums."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from construct import VarInt

from rlzarc.format import structures
from spec.decoder.bundles import decompress

DIRECTORY, MEMBERS, TEXT, RESIDUES, FACTORS, POOL, EXTERNAL, NAME_INDEX = range(8)
READ_NAMES, READ_BASES, READ_QUALITIES, ORDER = range(8, 12)
PINS = 16
BUNDLED = {DIRECTORY, MEMBERS, TEXT, RESIDUES, EXTERNAL, NAME_INDEX, ORDER}
COMMITTED, PENDING = 0x89, 0x2B
HEADER_SIZE, TRAILER_SIZE = 20, 24


@dataclass(frozen=True)
class Frame:
    kind: int
    counts: Sequence[int]
    payload: bytes
    starts: Sequence[int] | None = None  # By default, where the segment's last frame of this kind ended.

    def build(self) -> bytes:
        starts = self.starts or [0] * len(self.counts)
        extents = [{"start": start, "count": count} for start, count in zip(starts, self.counts, strict=True)]
        fields = {"kind": self.kind, "extents": extents, "payload": self.payload}
        return structures.Frame.build({"checked": {"value": fields}})


def varints(*numbers: int) -> bytes:
    return b"".join(map(VarInt.build, numbers))


def table(numbers: Iterable[int]) -> bytes:
    flat = b"".join(number.to_bytes(8, "little") for number in numbers)
    return b"".join(flat[plane::8] for plane in range(8))


def numbers_of(stream: bytes) -> list[int]:
    count = len(stream) // 8
    return [int.from_bytes(stream[index : 8 * count : count], "little") for index in range(count)]


def bundle(*streams: bytes) -> bytes:
    return structures.Bundle.build([{"size": len(stream), "stored": stream} for stream in streams])


def streams_of(payload: bytes) -> list[bytes]:
    return [
        stream.stored if len(stream.stored) == stream.size else decompress(stream.stored, stream.size)
        for stream in structures.Bundle.parse(payload)
    ]


def header(state: int = COMMITTED, version: int = 1, flags: int = 0, features: int = 0) -> bytes:
    fields = {"version": version, "flags": flags, "features": features}
    return structures.SegmentHeader.build({"state": state, "checked": {"value": fields}})


def trailer(directory_offset: int, segment_size: int) -> bytes:
    fields = {"directory_offset": directory_offset, "segment_size": segment_size}
    return structures.Trailer.build({"checked": {"value": fields}})


def lay_out(frames: Iterable[Frame]) -> tuple[bytes, list[int]]:
    """The frames' bytes, and the numbers of their directory."""
    body, ends, rows = b"", {}, []
    for frame in frames:
        starts = frame.starts or ends.get(frame.kind, [0] * len(frame.counts))
        ends[frame.kind] = [(start + count) % 2**64 for start, count in zip(starts, frame.counts, strict=True)]
        built = replace(frame, starts=starts).build()
        rows.append((frame.kind, HEADER_SIZE + len(body), len(built), *starts))
        body += built
    listing = []
    for kind, group in groupby(sorted(rows), key=lambda row: row[0]):
        _, offsets, sizes, *dimensions = zip(*group, strict=True)
        listing += [kind, len(dimensions), len(offsets), *offsets, *sizes]
        for starts, end in zip(dimensions, ends[kind], strict=True):
            listing += [*starts, end]
    return body, listing


def seal(body: bytes, directory_payload: bytes, **header_fields: int) -> bytes:
    start = header(**header_fields) + body
    directory = Frame(DIRECTORY, [], directory_payload).build()
    return start + directory + trailer(len(start), len(start) + len(directory) + TRAILER_SIZE)


def segment(frames: Iterable[Frame], **header_fields: int) -> bytes:
    body, listing = lay_out(frames)
    return seal(body, bundle(table(listing)), **header_fields)


def dissect(archive: bytes) -> list[tuple[int, list[Frame]]]:
    """Each segment's flags, and its frames without the directory and the pins, which any change outdates."""
    source, segments = io.BytesIO(archive), []
    while source.tell() < len(archive):
        flags, frames = structures.SegmentHeader.parse_stream(source).checked.value.flags, []
        while (fields := structures.Frame.parse_stream(source).checked.value).kind != DIRECTORY:
            counts, starts = ([extent[name] for extent in fields.extents] for name in ("count", "start"))
            if fields.kind != PINS:
                frames.append(Frame(fields.kind, counts, fields.payload, starts))
        structures.Trailer.parse_stream(source)
        segments.append((flags, frames))
    return segments
