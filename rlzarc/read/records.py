"""The FASTA records of a part, by number and by name."""

from __future__ import annotations

import os
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate

from rlzarc._native.kernels import Layout, find_name, hash_names
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.constants import MAXIMUM_BUNDLE, MAXIMUM_INDEX_TABLE, NAME_INDEX, TEXT
from rlzarc.format.member import Member
from rlzarc.read.part import Part

_HEADERS = 2
_PLACE_SIZE = 5


class Record:
    """A sequence that regions can be fetched from. `offset` and the two line sizes are as in a `.fai`."""

    __slots__ = (
        "header",
        "header_offset",
        "length",
        "line_bytes",
        "line_residues",
        "number",
        "offset",
        "part",
        "start",
    )
    part: Part
    header: bytes
    number: int
    start: int
    length: int
    header_offset: int
    offset: int
    line_residues: int
    line_bytes: int

    @property
    def name(self) -> str:
        words = self.header.split(None, 1)
        return os.fsdecode(words[0]) if words else ""

    @property
    def member(self) -> Member:
        return self.part.members.holding(self.number)

    def residues(self, start: int, end: int) -> bytes:
        """The caller keeps to the record's length."""
        return self.part.residues.read(self.start + start, self.start + end)

    def qualities(self, start: int, end: int) -> bytes | None:
        return None

    def index_columns(self, member: Member, origin: int) -> tuple[int, ...]:
        """Its `.fai` numbers, in a text where its member starts at `origin`."""
        return self.length, origin + self.offset - member.stored.text_start, self.line_residues, self.line_bytes


class _RecordTable:
    """The headers and places of the records that begin in one text frame."""

    def __init__(self, part: Part, number: int) -> None:
        layout = part.text.layout(number)
        self.headers = layout.streams[_HEADERS].split(b"\n")
        places, is_complete = layout.places()
        # A long first line goes on in later frames; one with a header in it has surely ended.
        streams = layout.streams
        for later in range(number + 1, len(part.streams[TEXT])):
            if is_complete or sum(map(len, streams)) > MAXIMUM_BUNDLE // 32:
                break
            following = part.text.layout(later)
            joined = Layout(*map(bytes.__add__, streams, following.streams))
            streams, (places, is_complete) = joined.streams, joined.places()
            is_complete |= following.records > 0
        self.places = memoryview(places).cast("Q")
        self.memory = len(places) + len(layout.streams[_HEADERS]) + 48 * len(self.headers)


def _table(part: Part, number: int) -> _RecordTable:
    return part.cache.get((part.number, "records"), lambda number: _RecordTable(part, number), number)


def _start_of(part: Part, number: int) -> int:
    stream = part.streams[TEXT]
    if number == stream.records.total:
        return stream.residues.total
    frame = stream.records.find(number)
    return (
        stream.residues.start(frame) + _table(part, frame).places[_PLACE_SIZE * (number - stream.records.start(frame))]
    )


def records_between(part: Part, first: int, end: int) -> Iterator[Record]:
    stream = part.streams[TEXT]
    for frame, low, high in stream.records.overlaps(first, end):
        table = _table(part, frame)
        text_start, record_start = stream.text.start(frame), stream.records.start(frame)
        residue_start = stream.residues.start(frame)
        places, last = table.places, stream.records.count(frame) - 1
        for index in range(low, high):
            record = Record()
            at = _PLACE_SIZE * index
            start, header_offset, offset, record.line_residues, record.line_bytes = places[at : at + _PLACE_SIZE]
            record.header_offset = text_start + header_offset
            record.part, record.number, record.header = (
                part,
                record_start + index,
                table.headers[index].rstrip(b"\r"),
            )
            record.start, record.offset = residue_start + start, text_start + offset
            stop = residue_start + places[at + _PLACE_SIZE] if index < last else _start_of(part, record.number + 1)
            record.length = stop - record.start
            yield record


def find_records(part: Part, name: bytes, first: int, end: int) -> Iterator[Record]:
    """Those with this name among the records from `first` to `end`."""
    bounds = part.streams[TEXT].records.bounds
    for frames, index_frames in part.name_scopes:
        if bounds[frames.stop] <= first or end <= bounds[frames.start]:
            continue
        for frame in _likely_frames(part, name, frames, index_frames):
            if max(first, bounds[frame]) < min(end, bounds[frame + 1]):
                for index in find_name(part.text.layout(frame).streams[_HEADERS], name):
                    if first <= (number := bounds[frame] + index) < end:
                        yield from records_between(part, number, number + 1)


def _likely_frames(part: Part, name: bytes, frames: range, index_frames: range) -> Sequence[int]:
    """The text frames of a segment that may have a record of this name."""
    if part.may_have_name:
        stream = part.streams[TEXT]
        named = [frame for frame in frames if stream.records.count(frame)]
        likely = [frame for frame in named if part.may_have_name(stream.offsets[frame], name)]
        if len(likely) < len(named) or not index_frames:
            return likely
    return _indexed_frames(part, name, frames, index_frames) if index_frames else frames


class IndexFrame:
    def __init__(self, part: Part, number: int) -> None:
        def decode(payload: bytes) -> memoryview:
            return read_table(read_bundle(payload, 1, MAXIMUM_INDEX_TABLE)[0])

        self.keys = list(accumulate(part.streams[NAME_INDEX].decode(number, decode)))
        self.memory = 40 * len(self.keys)


def _indexed_frames(part: Part, name: bytes, frames: range, index_frames: range) -> list[int]:
    stream = part.streams[NAME_INDEX]
    low, high = stream.buckets.start(index_frames.start), stream.buckets.start(index_frames.stop)
    if low == high:
        raise stream.damage(index_frames.start, "the name index has no buckets")
    bucket = low + hash_names(name + b"\n")[0] % (high - low)
    number = stream.buckets.find(bucket)
    try:
        keys = part.cache.get((part.number, NAME_INDEX), lambda number: IndexFrame(part, number), number).keys
    except DamagedArchiveError:
        return list(frames)  # The index only saves time.
    least = (bucket - stream.buckets.start(number)) * len(frames)
    return [frames[key - least] for key in keys[bisect_left(keys, least) : bisect_left(keys, least + len(frames))]]
