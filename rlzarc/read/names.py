"""Finding FASTA records, and members, by name.

The first searches open only what they must. Where that means a walk over many segments or frames each time, a table
of the whole archive is built, once the walks have cost about as much as it does.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from rlzarc._native.kernels import NameTable, hash_names
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import ORDER, TEXT
from rlzarc.format.member import Member
from rlzarc.read.name_indexes import likely_frames
from rlzarc.read.part import Part
from rlzarc.read.records import Record, make_record, record_table

_HEADERS = 2
_PATIENCE = 16
# A search that visits no more segments and frames than this gains nothing from the table.
_FREE_VISITS = 4
_RECORDS_PER_VISIT = 4
_MOST_TABLE_RECORDS = 1 << 22  # Each takes 12 bytes.


class Names:
    """`parts` must be complete before the first search. `listed` gives the members in their final order."""

    def __init__(self, parts: Sequence[Part], listed: Callable[[], list[Member]]) -> None:
        self._parts, self._listed = parts, listed
        self._is_reordered = any(part.streams[ORDER] for part in parts)
        self._ranks: dict[int, int] = {}
        self._starts = list(accumulate((part.streams[TEXT].records.total for part in parts), initial=0))
        self._table: NameTable | None = None
        self._searches = self._visits = self._member_searches = 0
        self._may_build = self._starts[-1] <= _MOST_TABLE_RECORDS
        self._members: dict[str, list[Member]] | None = None

    def members(self, name: str) -> list[Member]:
        """Those with this file name or sample name."""
        if self._members is None:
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

    def records(self, name: bytes) -> Iterator[Record]:
        """In the order in which their members are listed."""
        if self._table is None:
            found = self._from_indexes(name, self._parts, 0, self._starts[-1])
        else:
            found = self._from_table(self._table, name, 0, self._starts[-1])
        if not self._is_reordered:
            return found
        records = list(found)
        return iter(sorted(records, key=self._rank) if len(records) > 1 else records)

    def _rank(self, record: Record) -> int:
        self._ranks = self._ranks or {member.stored.number: rank for rank, member in enumerate(self._listed())}
        return self._ranks[record.member.stored.number]

    def records_of(self, member: Member, name: bytes) -> Iterator[Record]:
        if not member.records or member.is_read_set:
            return iter(())
        part, first = self._parts[member.stored.part], member.stored.record_start
        end, axis = first + member.records, part.streams[TEXT].records
        frame = axis.find(first)
        if end <= axis.bounds[frame + 1]:
            return _in_frame(part, frame, name, first, end)
        if self._table is not None:
            origin = self._starts[part.number]
            return self._from_table(self._table, name, origin + first, origin + end)
        return self._from_indexes(name, [part], first, end)

    def _from_indexes(self, name: bytes, parts: Sequence[Part], first: int, end: int) -> Iterator[Record]:
        """`first` and `end` count the records of each part."""
        self._searches += 1
        self._visits = max(0, self._visits - _FREE_VISITS)
        if self._may_build and self._searches > _PATIENCE and self._visits * _RECORDS_PER_VISIT > self._starts[-1]:
            self._build_table()
        for part in parts:
            bounds = part.streams[TEXT].records.bounds
            for scope in part.name_scopes:
                self._visits += 1
                if first < bounds[scope.text.stop] and bounds[scope.text.start] < end:
                    for frame in likely_frames(part, scope, name):
                        self._visits += 1
                        if first < bounds[frame + 1] > bounds[frame] < end:
                            yield from _in_frame(part, frame, name, first, end)

    def _build_table(self) -> None:
        self._may_build, hashes = False, bytearray()
        try:
            for part in self._parts:
                stream = part.streams[TEXT]
                for frame in filter(stream.records.count, range(len(stream))):
                    hashes += hash_names(part.text.layout(frame).streams[_HEADERS])
        except DamagedArchiveError:
            return  # An index may lead other searches past the damage.
        self._table = NameTable(hashes)

    def _from_table(self, table: NameTable, name: bytes, first: int, end: int) -> Iterator[Record]:
        while first <= (found := table.next(name, first)) < end:
            part = self._parts[bisect_right(self._starts, found) - 1]
            number = found - self._starts[part.number]
            yield from _in_frame(part, part.streams[TEXT].records.find(number), name, number, number + 1)
            first = found + 1


def _in_frame(part: Part, frame: int, name: bytes, first: int, end: int) -> Iterator[Record]:
    table, (origin, limit) = record_table(part, frame), part.streams[TEXT].records.bounds[frame : frame + 2]
    index = table.next(name, first - origin if first > origin else 0)
    while index >= 0 and end > origin + index < limit:
        yield make_record(part, frame, table, index)
        index = table.next(name, index + 1)
