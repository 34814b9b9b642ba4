"""Finding FASTA records, and members, by name.

The first searches open only what they must. Once they have cost about as much as a table of the whole archive does,
that is built, if there is room for it.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from rlzarc._native.kernels import NameTable
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import ORDER, TEXT
from rlzarc.format.member import Member
from rlzarc.read.name_indexes import likely_frames
from rlzarc.read.part import Part
from rlzarc.read.records import NamedRecord, Record, make_record, record_table

_PATIENCE = 8
# What a search costs, and each segment or frame that it visits, and each record of a frame that it opens. The unit is
# a record added to the table.
_SEARCH_COST, _VISIT_COST, _OPENING_COST = 128, 8, 3
_LEAST_RECORD_MEMORY = 48


class Names:
    """`parts` must be complete before the first search. `listed` gives the members in their final order."""

    def __init__(self, parts: Sequence[Part], listed: Callable[[], list[Member]]) -> None:
        self._parts, self._listed = parts, listed
        self._is_reordered = any(part.streams[ORDER] for part in parts)
        self._ranks: dict[int, int] = {}
        # The table numbers the records of all parts in turn.
        self._starts = list(accumulate((part.streams[TEXT].records.total for part in parts), initial=0))
        self._table: NameTable | None = None
        self._searches = self._spent = self._member_searches = 0
        self._opened: set[tuple[int, int]] = set()
        self._may_build = bool(parts)
        self._members: dict[str, list[Member]] = {}

    def members(self, name: str) -> list[Member]:
        """Those with this file name or sample name."""
        if not self._members:
            frames = (frame for part in self._parts for frame in part.members.frames())
            self._member_searches += 1
            if self._member_searches < _PATIENCE:
                return [member for frame in frames for member in frame.named(name)]
            named: dict[str, list[Member]] = {}
            for frame in frames:
                for member in frame.members:
                    for key in {member.sample, member.name}:
                        named.setdefault(key, []).append(member)
            self._members = named
        return self._members.get(name, [])

    def plain_match(self, name: str) -> Record | None:
        """The quick answer of the table, where a name or a NAME@SAMPLE can mean only one record."""
        table = self._table
        if table is None or not name.isascii():
            return None
        found = table.find(name.encode(), 0, self._starts[-1])
        if found is None:
            name, at, sample = name.partition("@")
            members = self._members.get(sample, ())
            if not at or len(members) != 1 or (member := members[0]).is_read_set:
                return None
            first = self._starts[member.stored.part] + member.stored.record_start
            found = table.find(name.encode(), first, first + member.sequence_count)
        return None if found is None or found[-1] else self._record(found)

    def records(self, name: str) -> Iterator[Record]:
        """In the order in which their members are listed."""
        found = self._between(os.fsencode(name), self._parts, 0, self._starts[-1])
        if not self._is_reordered:
            return found
        records = list(found)
        return iter(sorted(records, key=self._rank) if len(records) > 1 else records)

    def records_of(self, member: Member, name: str) -> Iterator[Record]:
        if not (count := member.sequence_count):
            return iter(())
        first = self._starts[member.stored.part] + member.stored.record_start
        return self._between(os.fsencode(name), [self._parts[member.stored.part]], first, first + count)

    def _rank(self, record: Record) -> int:
        self._ranks = self._ranks or {member.stored.number: rank for rank, member in enumerate(self._listed())}
        return self._ranks[record.member.stored.number]

    def _record(self, found: tuple[int, int, int, int, bool]) -> Record:
        record = NamedRecord()
        number, part, record.start, record.length, _ = found
        record.part, record.number = self._parts[part], number - self._starts[part]
        return record

    def _between(self, name: bytes, parts: Sequence[Part], first: int, end: int) -> Iterator[Record]:
        self._searches += 1
        self._spent += _SEARCH_COST
        if self._may_build and self._searches > _PATIENCE and self._spent > self._starts[-1]:
            self._may_build = False
            self._table = self._build_table()
        if self._table is None:
            for part in parts:
                yield from self._in_part(part, name, first - self._starts[part.number], end - self._starts[part.number])
        else:
            while found := self._table.find(name, first, end):
                yield self._record(found)
                first = found[0] + 1

    def _in_part(self, part: Part, name: bytes, first: int, end: int) -> Iterator[Record]:
        axis = part.streams[TEXT].records
        if 0 <= first < axis.total and end <= axis.end(frame := axis.find(first)):
            yield from self._in_frame(part, frame, name, first, end)
            return
        for scope in part.name_scopes:
            self._spent += _VISIT_COST
            if first < axis.start(scope.text.stop) and axis.start(scope.text.start) < end:
                for frame in likely_frames(part, scope, name):
                    self._spent += _VISIT_COST
                    if max(first, axis.start(frame)) < min(end, axis.end(frame)):
                        yield from self._in_frame(part, frame, name, first, end)

    def _in_frame(self, part: Part, frame: int, name: bytes, first: int, end: int) -> Iterator[Record]:
        table, (origin, limit) = record_table(part, frame), part.streams[TEXT].records.bounds[frame : frame + 2]
        if self._may_build and (part.number, frame) not in self._opened:
            self._opened.add((part.number, frame))
            self._spent += _OPENING_COST * (limit - origin)
        index = table.next(name, max(0, first - origin))
        while index >= 0 and origin + index < min(end, limit):
            yield make_record(part, frame, table, index)
            index = table.next(name, index + 1)

    def _build_table(self) -> NameTable | None:
        table, has_room_for = NameTable(), self._parts[0].cache.has_room_for
        if not has_room_for(_LEAST_RECORD_MEMORY * self._starts[-1]):
            return None
        for part in self._parts:
            stream = part.streams[TEXT]
            for frame in filter(stream.records.count, range(len(stream))):
                try:
                    table.add(
                        part.text.passing(frame), part.number, stream.residues.start(frame), stream.residues.total
                    )
                except DamagedArchiveError:
                    return None  # An index may lead other searches past the damage.
                if not has_room_for(table.memory):
                    return None
        table.finish()
        return table
