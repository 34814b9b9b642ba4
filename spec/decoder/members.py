"""Member frames, read frames and order frames."""

import zlib
from dataclasses import dataclass, field, replace
from itertools import pairwise

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.container import Frame, Kind, Part
from spec.decoder.conventions import Cursor, require
from spec.decoder.reads.block import decode_block
from spec.decoder.reads.names import decode_names

TEXT, READS, MIXED, PLAIN_READS = 0, 2, 3, 23


@dataclass
class Member:
    name: bytes
    sample: bytes
    kind: int
    size: int
    records: int
    checksum: int
    mode: int
    time: int
    first_block: int
    block_count: int
    mate: int
    text: bytes = b""
    sections: list["Member"] = field(default_factory=list)


def read_members(frame: Frame) -> list[Member]:
    count = frame.counts[0]
    require(1 <= count <= 2**16, "the members of a frame must keep to their limits")
    table, name_stream = read_bundle(frame.payload, 2)
    numbers, names = read_table(table), name_stream.split(b"\0")
    numbers, rows = numbers[: 9 * count], numbers[9 * count :]
    sections = sum(number for kind, number in zip(numbers[:count], numbers[7 * count :], strict=False) if kind == MIXED)
    is_whole = len(numbers) == 9 * count and len(rows) == 4 * sections
    require(is_whole, "the table must have nine numbers for each member, and four for each section")
    require(sections <= 2**20, "the sections of a frame must keep to their limit")
    require(len(names) == 2 * count + 1 and not names[-1], "there must be two names for each member")
    members = []
    for index in range(count):
        kind, size, records, checksum, mode, time, first_block, block_count, mate = numbers[index::count]
        name, sample = names[2 * index : 2 * index + 2]
        require(name not in (b"", b".", b"..") and b"/" not in name, "a file name must not be a path")
        require(
            (kind <= MIXED or kind == PLAIN_READS) and mode < 2**16 and time < 2**63 and mate <= 2 + (kind == READS),
            "a member's columns must be in range",
        )
        members.append(Member(name, sample, kind, size, records, checksum, mode, time, first_block, block_count, mate))
        if kind == MIXED:
            members[-1].sections, rows = read_sections(members[-1], rows[: 4 * block_count]), rows[4 * block_count :]
    taken = [one for member in members for one in member.sections or [member] if one.kind != READS]
    totals = [
        sum(member.size for member in taken),
        sum(member.records for member in taken if member.kind != PLAIN_READS),
    ]
    require(totals == frame.counts[1:], "members must add up to their frame")
    return members


def read_sections(member: Member, rows: list[int]) -> list[Member]:
    require(bool(rows) and member.mate == 0, "a mixed member's columns must be in range")
    sections, block = [], member.first_block
    for start in range(0, len(rows), 4):
        kind, size, records, blocks = rows[start : start + 4]
        require(kind in (TEXT, READS) and size > 0 and (blocks > 0) == (kind == READS), "a section must be valid")
        sections.append(replace(member, kind=kind, size=size, records=records, first_block=block, block_count=blocks))
        block += blocks
    totals = sum(section.size for section in sections), sum(section.records for section in sections)
    require(totals == (member.size, member.records), "sections must add up to their member")
    return sections


def decode_members(part: Part, text: Cursor, bases: bytes) -> list[Member]:
    members, blocks = [], Blocks(part, bases)
    for frame in part.stream(Kind.MEMBERS):
        members += read_members(frame)
    for member in members:
        for one in member.sections or [member]:
            member.text += blocks.text_of(one) if one.kind == READS else text.take(one.size)
        require(zlib.crc32(member.text) == member.checksum, "a member must match its checksum")
    check_owners([one for member in members for one in member.sections or [member]], part.stream(Kind.READ_NAMES))
    return members


def check_owners(sections: list[Member], names_frames: list[Frame]) -> None:
    """A member without sections stands for its only one."""
    roles = [one.mate * (one.kind in (READS, PLAIN_READS)) for one in sections]
    for before, after in pairwise([0, *roles, 0]):
        require((before == 1) == (after == 2), "mate 2 must come directly after mate 1")
    for index in (index for index, role in enumerate(roles) if role == 1):
        first, second = sections[index : index + 2]
        require(first.kind == second.kind, "mates must be of one kind")
        if first.kind == READS:
            same = (first.first_block, first.block_count) == (second.first_block, second.block_count)
            require(same, "mates must have the same blocks")
    taken = 0
    for owner in (one for one in sections if one.kind == READS and one.mate != 2):
        require(owner.first_block == taken, "owners must take the blocks in turn")
        if owner.mate != 1:
            for frame in names_frames[taken : taken + owner.block_count]:
                require((frame.counts[1], frame.counts[3]) == (0, 0), "a block of one file must count no second")
        taken += owner.block_count
    require(taken == len(names_frames), "each block must have an owner")


def check_records(members: list[Member], roles: bytes) -> None:
    """`roles` has a byte for each of the part's text, as `Text.roles` does."""
    source = Cursor(roles)
    for one in (one for member in members for one in member.sections or [member] if one.kind != READS):
        own = source.take(one.size)
        require(
            own.count(b">") == one.records * (one.kind != PLAIN_READS), "a member must have a header for each record"
        )
        require(b"r" not in own.partition(b">")[0], "a member must have no residues before its first header")


class Blocks:
    def __init__(self, part: Part, bases: bytes) -> None:
        self.streams = [part.stream(kind) for kind in (Kind.READ_NAMES, Kind.READ_BASES, Kind.READ_QUALITIES)]
        self.bases = bases
        self.decoded: dict[tuple[int, int], list[bytes]] = {}

    def text_of(self, member: Member) -> bytes:
        mates, own = (2, member.mate - 1) if member.mate in (1, 2) else (1, 0)
        numbers = range(member.first_block, member.first_block + member.block_count)
        require(numbers.stop <= min(map(len, self.streams)), "the blocks of a member must exist")
        totals = [sum(self.streams[0][number].counts[column + own] for number in numbers) for column in (0, 2)]
        require(totals == [member.size, member.records], "blocks must add up to their member")
        return b"".join(self.texts(number, mates)[own] for number in numbers)

    def texts(self, number: int, mates: int) -> list[bytes]:
        number = self.original_of(number)
        if (number, mates) not in self.decoded:
            names, bases, qualities = (stream[number] for stream in self.streams)
            text_sizes, read_counts = names.counts[:mates], names.counts[2 : 2 + mates]
            payload, lent = self.split_loan(number)
            payloads = payload, bases.payload, qualities.payload
            self.decoded[number, mates] = decode_block(*payloads, read_counts, text_sizes, self.bases, lent)
        return self.decoded[number, mates]

    def original_of(self, number: int) -> int:
        """The block itself, unless it is a repeat."""
        frame = self.streams[0][number]
        if frame.payload[:1] != b"\x42":
            return number
        require(len(frame.payload) == 5, "a repeat must have five bytes")
        distance = int.from_bytes(frame.payload[1:], "little")
        require(1 <= distance <= number, "an original must be an earlier block")
        original = self.streams[0][number - distance]
        require(original.counts == frame.counts, "a repeat must have the counts of its original")
        require(original.payload[:1] not in (b"\x40", b"\x41", b"\x42"), "an original must stand alone")
        return number - distance

    def split_loan(self, number: int) -> tuple[bytes, list[bytes]]:
        """A block's names payload without any loan, and the names that it borrows."""
        source = Cursor(self.streams[0][number].payload)
        if source.data[:1] not in (b"\x40", b"\x41"):
            return source.rest(), []
        mates, distance = source.byte() - 0x3F, int.from_bytes(source.take(4), "little")
        require(1 <= distance <= number, "a lender must be an earlier block")
        lender = self.streams[0][self.original_of(number - distance)]
        files, _ = decode_names(lender.payload, lender.counts[2 : 2 + mates], lender.counts[:mates])
        return source.rest(), [read.name for read in files[0].reads]


def rearrange(members: list[Member], frame: Frame, members_in_earlier_parts: int) -> None:
    """`members` ends with the last of the frame's part."""
    (count,) = frame.counts
    table = read_table(*read_bundle(frame.payload, 1))
    require(len(table) == count + 1, "an order must have one number more than its count")
    end = members_in_earlier_parts + table[0]
    require(count <= end <= len(members), "the members of an order must exist")
    require(sorted(table[1:]) == list(range(count)), "an order must be a permutation")
    members[end - count : end] = [members[end - count + index] for index in table[1:]]
