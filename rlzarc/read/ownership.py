"""Checks that the members of a part share out its records and its blocks of reads as their entries say."""

from collections.abc import Sequence
from itertools import pairwise

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import FIRST_MATE, MEMBERS, READ_NAMES, SECOND_MATE
from rlzarc.format.member import Member
from rlzarc.read.part import Part
from rlzarc.read.records import records_between


def check_ownership(part: Part) -> None:
    sections = [section for frame in part.members.frames() for member in frame.members for section in member.sections]
    _check_mates(part, sections)
    _check_blocks(part, [one for one in sections if one.stored.in_blocks and one.stored.mate != SECOND_MATE])
    for section in sections:
        if not section.stored.in_blocks:
            _check_records(part, section)


def _damage(part: Part, cause: str) -> DamagedArchiveError:
    return DamagedArchiveError(cause, archive=part.streams[MEMBERS].source.name)


def _check_mates(part: Part, sections: Sequence[Member]) -> None:
    def pair_of(member: Member | None, mate: int) -> tuple[int, ...] | None:
        """What the member must share with its mate, if it is this one of a pair."""
        if not member or not member.is_read_set or member.stored.mate != mate:
            return None
        return (member.stored.first_block, member.stored.blocks) if member.stored.in_blocks else ()

    for first, second in pairwise([None, *sections, None]):
        if pair_of(first, FIRST_MATE) != pair_of(second, SECOND_MATE):
            raise _damage(part, "the two mates of a pair do not follow each other with the same blocks")


def _check_blocks(part: Part, owners: Sequence[Member]) -> None:
    names, taken = part.streams[READ_NAMES], 0
    for owner in owners:
        first, end = owner.stored.first_block, owner.stored.first_block + owner.stored.blocks
        if end > len(names):
            raise _damage(part, "the read names stream ends early")
        if first != taken:
            raise _damage(part, f"the reads of {owner.sample} begin at block {first:,}, and not at block {taken:,}")
        second_mate = names.second_text, names.second_reads
        if not owner.stored.has_mate and any(axis.start(first) != axis.start(end) for axis in second_mate):
            raise _damage(part, f"{owner.sample} has no mate, but its blocks count the text or the reads of one")
        taken = end
    if taken < len(names):
        raise _damage(part, f"block {taken:,} of the reads belongs to no member")


def _check_records(part: Part, section: Member) -> None:
    """The records add up to the part's, so it is enough that the first and the last header lie inside."""
    start, first = section.stored.text_start, section.stored.record_start
    end = first_header = start + section.size
    if count := section.sequence_count:
        first_header, last_header = (_header_offset(part, number) for number in (first, first + count - 1))
        if first_header < start or last_header >= end:
            raise _damage(part, f"{section.sample} does not have as many headers as records")
    if any(part.text.residues_between(start, first_header)):
        raise _damage(part, f"{section.sample} has residues that belong to none of its records")


def _header_offset(part: Part, record: int) -> int:
    return next(records_between(part, record, record + 1)).header_offset
