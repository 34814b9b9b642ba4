"""The list of packed files."""

import os
from collections.abc import Sequence

from rlzarc.format.bundles import build_bundle, build_table
from rlzarc.format.constants import MEMBER_PLAIN_READS, MEMBERS, MIXED_MEMBERS, NAMES, ORDER, PLAIN_READS
from rlzarc.format.member import Member, section_rows, table_row
from rlzarc.format.writer import Coded, SegmentWriter
from rlzarc.write.streams import build_coded_bundle

_FRAME_MEMBERS = 1024


class MemberWriter:
    def __init__(self, segment: SegmentWriter, zstd_level: int) -> None:
        self._segment, self._zstd_level = segment, zstd_level
        self._members: list[Member] = []

    def add(self, member: Member) -> None:
        self._members.append(member)
        if len(self._members) == _FRAME_MEMBERS or member.stored.sections:
            self.flush()

    def flush(self) -> None:
        members, self._members = self._members, []
        if members:
            columns = zip(*(table_row(member) for member in members), strict=True)
            sections = [number for member in members for number in section_rows(member)]
            table = build_table([value for column in columns for value in column] + sections)
            names = b"".join(os.fsencode(f"{member.name}\0{member.sample}\0") for member in members)
            texts = [section for member in members for section in member.sections if not section.is_read_set]
            counts = (
                len(members),
                sum(one.size for member in members for one in member.sections if not one.stored.in_blocks),
                sum(member.records for member in texts),
            )
            payload, features = build_coded_bundle([table, names], [None, NAMES], self._zstd_level)
            features |= PLAIN_READS * any(member.stored.kind == MEMBER_PLAIN_READS for member in members)
            self._segment.add(MEMBERS, counts, Coded(payload, features | MIXED_MEMBERS * bool(sections)))


def write_order(segment: SegmentWriter, packed: Sequence[Member], numbers: Sequence[int]) -> list[Member]:
    """Lists the archive's last members by the numbers they were given in, and returns them so. All are written."""
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    if order != list(range(len(order))):
        segment.add(ORDER, [len(order)], build_bundle([build_table([segment.total(MEMBERS), *order])]))
    return [packed[index] for index in order]
