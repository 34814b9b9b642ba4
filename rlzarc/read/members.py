"""A frame of the list of packed files."""

from __future__ import annotations

import os
from bisect import bisect_right

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.constants import MAXIMUM_FRAME_MEMBERS, MEMBER_COLUMNS, MEMBER_READS, SECOND_MATE
from rlzarc.format.member import Member

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rlzarc.format.frames import Stream

_MEMBER_MEMORY = 600


class MemberFrame:
    """Its members are made on demand: a look-up among many thousands reads only their names."""

    def __init__(self, stream: Stream, number: int, part_number: int, first_member: int) -> None:
        self._table, self._names = read_bundle(stream.payload(number), 2)
        self._extents = [stream.extent(number, dimension) for dimension in range(3)]
        self._part_number, self._first_member = part_number, first_member
        self._members: list[Member] | None = None
        count = self._extents[0][1]
        is_whole = len(self._table) == 8 * count * len(MEMBER_COLUMNS) and self._names.count(0) == 2 * count
        if not is_whole or not 0 < count <= MAXIMUM_FRAME_MEMBERS or self._names[-1]:
            raise DamagedArchiveError("the list of members is invalid")
        self.memory = len(self._names) + count * _MEMBER_MEMORY

    def named(self, name: str) -> list[Member]:
        """The members with this file name or sample name."""
        if os.fsencode(name) + b"\0" not in self._names:
            return []
        return [member for member in self.members if name in (member.sample, member.name)]

    def holding(self, record: int) -> Member:
        members = self.members
        return members[bisect_right(members, record, key=lambda member: member._record_start) - 1]

    @property
    def members(self) -> list[Member]:
        if self._members is None:
            self._members = self._make_members()
        return self._members

    def _make_members(self) -> list[Member]:
        (first, count), (text, text_count), (records, record_count) = self._extents
        text_end, record_end = text + text_count, records + record_count
        table, names = read_table(self._table), os.fsdecode(self._names).split("\0")
        members = []
        for index in range(count):
            member = Member(names[2 * index], names[2 * index + 1], *table[index::count])
            if member.name in ("", ".", "..") or "/" in member.name:
                raise DamagedArchiveError(f"the member name {member.name!r} is not a plain file name")
            if member._kind > MEMBER_READS or member._mate > SECOND_MATE or member.modified >> 63 or member.mode >> 16:
                raise DamagedArchiveError(f"the entry of member {member.name!r} is invalid")
            member._part, member._number = self._part_number, self._first_member + first + index
            member._text_start, member._record_start = text, records
            if not member.is_read_set:
                text += member.size
                records += member.records
            members.append(member)
        if (text, records) != (text_end, record_end):
            raise DamagedArchiveError("the members do not add up to their frame")
        return members
