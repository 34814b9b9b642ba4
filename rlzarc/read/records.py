"""The FASTA records of a part."""

from __future__ import annotations

import os
from collections.abc import Iterator

from rlzarc._native.kernels import Layout, RecordTable
from rlzarc.format.constants import MAXIMUM_BUNDLE, TEXT
from rlzarc.format.member import Member
from rlzarc.read.part import Part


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
    is_read = False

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


class NamedRecord(Record):
    """Of which only the place among the residues is known so far. The rest is read if it is asked for."""

    __slots__ = ()

    def __getattr__(self, attribute: str) -> object:
        if attribute not in Record.__slots__ or attribute in ("part", "number"):
            raise AttributeError(attribute)
        return getattr(next(records_between(self.part, self.number, self.number + 1)), attribute)


def record_table(part: Part, frame: int) -> RecordTable:
    """The headers and places of the records that begin in a text frame."""
    return part.cache.get((part.number, "records"), lambda frame: RecordTable(part.text.layout(frame)), frame)


def _completed_table(part: Part, frame: int) -> RecordTable:
    """As `record_table`, with enough of the later frames to tell the line sizes of its last record."""
    layout = part.text.layout(frame)
    table = RecordTable(layout)
    # A long first line goes on in later frames; one with a header in it has surely ended.
    for later in range(frame + 1, len(part.streams[TEXT])):
        if table.is_complete or sum(map(len, layout.streams)) > MAXIMUM_BUNDLE // 32:
            break
        following = part.text.layout(later)
        layout = Layout(*map(bytes.__add__, layout.streams, following.streams))
        table = RecordTable(layout)
        if following.records:
            break
    return table


def _start_of(part: Part, number: int) -> int:
    stream = part.streams[TEXT]
    if number == stream.records.total:
        return stream.residues.total
    frame = stream.records.find(number)
    return stream.residues.start(frame) + record_table(part, frame).start(number - stream.records.start(frame))


def make_record(part: Part, frame: int, table: RecordTable, index: int) -> Record:
    """`index` counts the records of the frame."""
    stream, record = part.streams[TEXT], Record()
    record.part, record.number = part, stream.records.bounds[frame] + index
    is_last = record.number + 1 == stream.records.bounds[frame + 1]
    if is_last and not table.is_complete:
        table = part.cache.get((part.number, "completed records"), lambda frame: _completed_table(part, frame), frame)
    (
        record.header,
        record.start,
        record.length,
        record.header_offset,
        record.offset,
        record.line_residues,
        record.line_bytes,
    ) = table.row(index, stream.text.bounds[frame], stream.residues.bounds[frame])
    if is_last:
        record.length = _start_of(part, record.number + 1) - record.start
    return record


def records_between(part: Part, first: int, end: int) -> Iterator[Record]:
    for frame, low, high in part.streams[TEXT].records.overlaps(first, end):
        table = record_table(part, frame)
        for index in range(low, high):
            yield make_record(part, frame, table, index)
