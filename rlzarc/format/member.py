"""One packed file."""

from __future__ import annotations

from collections.abc import Sequence

from rlzarc.format.constants import FIRST_MATE, MEMBER_PLAIN_READS, MEMBER_READS, MEMBER_UTF16, SECOND_MATE


class Stored:
    """How and where a member is stored. This is the package's own business, and no part of the public interface."""

    __slots__ = (
        *("blocks", "first_block", "is_listed", "kind", "mate", "number", "part", "record_start", "text_start"),
        *("offset", "sections", "whole"),
    )

    def __init__(self, kind: int, first_block: int, blocks: int, mate: int) -> None:
        self.kind, self.first_block, self.blocks, self.mate = kind, first_block, blocks, mate
        # A reader fills in its part, its number in the archive, and where its text and records start in the part.
        self.part = self.number = self.text_start = self.record_start = 0
        self.is_listed = True  # False for text that salvage found without an entry, and so without a checksum.
        # A mixed member has sections. Each of those knows that member, and where it starts in its text.
        self.sections: Sequence[Member] = ()
        self.whole: Member | None = None
        self.offset = 0

    @property
    def in_blocks(self) -> bool:
        """Whether its text is in blocks of reads, and not a range of the part's text."""
        return self.kind == MEMBER_READS

    @property
    def has_mate(self) -> bool:
        """Whether its blocks hold two files."""
        return self.mate in (FIRST_MATE, SECOND_MATE)


class Member:
    """`name` is the file that `unpack` restores, and `sample` is what commands call it.

    `size` counts the bytes of its text, `records` its sequences or reads, and `checksum` is the text's CRC-32.
    `mode` and `modified` (in nanoseconds) are the original's, or both 0 where it was not a file.
    """

    def __init__(
        self,
        name: str,
        sample: str,
        kind: int,
        size: int = 0,
        records: int = 0,
        checksum: int = 0,
        mode: int = 0,
        modified: int = 0,
        first_block: int = 0,
        blocks: int = 0,
        mate: int = 0,
    ) -> None:
        self.name, self.sample, self.size, self.records = name, sample, size, records
        self.checksum, self.mode, self.modified = checksum, mode, modified
        self.stored = Stored(kind, first_block, blocks, mate)

    @property
    def is_read_set(self) -> bool:
        return self.stored.kind in (MEMBER_READS, MEMBER_PLAIN_READS)

    @property
    def sections(self) -> Sequence[Member]:
        """Its stretches of text and of reads, each of which is read as a member is. Most members are their only one."""
        return self.stored.sections or (self,)

    @property
    def sequence_count(self) -> int:
        """Its records that are not reads."""
        if self.stored.sections:
            return sum(section.sequence_count for section in self.stored.sections)
        return 0 if self.is_read_set else self.records

    def __repr__(self) -> str:
        return f"<Member {self.name!r}: sample {self.sample!r}, {self.size} bytes, {self.records} records>"


def table_row(member: Member) -> tuple[int, ...]:
    """In the order of MEMBER_COLUMNS."""
    stored, attributes = member.stored, (member.size, member.records, member.checksum, member.mode, member.modified)
    return stored.kind, *attributes, stored.first_block, len(stored.sections) or stored.blocks, stored.mate


def section_rows(member: Member) -> list[int]:
    """A row in the order of SECTION_COLUMNS for each section of a mixed member."""
    sections = member.stored.sections
    return [number for one in sections for number in (one.stored.kind, one.size, one.records, one.stored.blocks)]


def why_no_records(member: Member) -> str | None:
    """For text that a reader of records would otherwise pass over in silence. Read sets report their own faults."""
    if member.stored.kind == MEMBER_UTF16:
        return f"{member.name} is UTF-16 or UTF-32 text, so convert it with iconv and pack it again"
    if member.size and not member.records and not member.is_read_set and not member.stored.whole:
        return f"{member.name} has no FASTA or FASTQ records"
    return None
