"""The list of the files that are packed in a part."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterator

from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.constants import (
    INDEX_READ,
    MAXIMUM_FRAME_MEMBERS,
    MAXIMUM_FRAME_SECTIONS,
    MEMBER_COLUMNS,
    MEMBER_MIXED,
    MEMBER_PLAIN_READS,
    SECOND_MATE,
    SECTION_COLUMNS,
)
from rlzarc.format.member import Member
from rlzarc.format.streams import Stream
from rlzarc.read.cache import Cache
from rlzarc.read.sections import give_sections

_MEMBER_MEMORY = 600


class MemberFrame:
    """Its members are made on demand: a look-up among many thousands reads only their names."""

    def __init__(self, stream: Stream, number: int, part_number: int, first_member: int) -> None:
        self._table, self._names = stream.decode(number, lambda payload: read_bundle(payload, 2))
        self._stream, self._number = stream, number
        self._part_number, self._first_member = part_number, first_member
        self._members: list[Member] | None = None
        count = stream.members.count(number)
        spare = len(self._table) - 8 * count * len(MEMBER_COLUMNS)
        sections, odd = divmod(spare, 8 * len(SECTION_COLUMNS))
        is_whole = 0 <= sections <= MAXIMUM_FRAME_SECTIONS and not odd and self._names.count(0) == 2 * count
        if not is_whole or not 0 < count <= MAXIMUM_FRAME_MEMBERS or self._names[-1]:
            raise stream.damage(number, "the list of members is invalid")
        self.memory = len(self._names) + (count + sections) * _MEMBER_MEMORY

    def named(self, name: str) -> list[Member]:
        """The members with this file name or sample name."""
        if os.fsencode(name) + b"\0" not in self._names:
            return []
        return [member for member in self.members if name in (member.sample, member.name)]

    def holding(self, record: int) -> Member:
        members = self.members
        return members[bisect_right(members, record, key=lambda member: member.stored.record_start) - 1]

    @property
    def members(self) -> list[Member]:
        if self._members is None:
            self._members = self._make_members()
        return self._members

    def _make_members(self) -> list[Member]:
        stream, number = self._stream, self._number
        first, count = stream.members.start(number), stream.members.count(number)
        text, records = stream.text.start(number), stream.records.start(number)
        table, names = read_table(self._table), os.fsdecode(self._names).split("\0")
        members = []
        columns_end = rows_end = count * len(MEMBER_COLUMNS)
        for index in range(count):
            member = Member(names[2 * index], names[2 * index + 1], *table[index:columns_end:count])
            if member.name in ("", ".", "..") or "/" in member.name:
                raise stream.damage(number, f"the member name {member.name!r} is not a plain file name")
            if (
                MEMBER_MIXED < member.stored.kind != MEMBER_PLAIN_READS
                or member.stored.mate > (INDEX_READ if member.stored.in_blocks else SECOND_MATE)
                or member.modified >> 63
                or member.mode >> 16
            ):
                raise stream.damage(number, f"the entry of member {member.name!r} is invalid")
            member.stored.part, member.stored.number = self._part_number, self._first_member + first + index
            member.stored.text_start, member.stored.record_start = text, records
            if member.stored.kind == MEMBER_MIXED:
                rows_start, rows_end = rows_end, rows_end + member.stored.blocks * len(SECTION_COLUMNS)
                if not give_sections(member, table[rows_start:rows_end]):
                    raise stream.damage(number, f"the entry of member {member.name!r} is invalid")
            for section in member.sections:
                if not section.stored.in_blocks:
                    text += section.size
                if not section.is_read_set:
                    records += section.records
            members.append(member)
        if rows_end != len(table):
            raise stream.damage(number, "the list of members is invalid")
        if (text, records) != (stream.text.end(number), stream.records.end(number)):
            raise stream.damage(number, "the members do not add up to their frame")
        return members


class Members:
    """`start` and `end` count members through the whole archive."""

    def __init__(self, part: int, stream: Stream, start: int, cache: Cache) -> None:
        self._part, self._stream, self.start, self._cache, self._key = part, stream, start, cache, f"{part} members"

    @property
    def end(self) -> int:
        return self.start + self._stream.members.total

    def frame(self, number: int) -> MemberFrame:
        return self._cache.get(self._key, self._load, number)

    def _load(self, number: int) -> MemberFrame:
        return MemberFrame(self._stream, number, self._part, self.start)

    def frames(self) -> Iterator[MemberFrame]:
        return map(self.frame, range(len(self._stream)))

    def holding(self, record: int) -> Member:
        return self.frame(self._stream.records.find(record)).holding(record)
