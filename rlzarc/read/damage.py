"""What is left of a damaged archive, and what is not."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from rlzarc._native.kernels import wrap_lines
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import (
    FACTORS,
    FIRST_MATE,
    MEMBER_READS,
    MEMBER_TEXT,
    MEMBERS,
    PLAIN_FASTA,
    READ_NAMES,
    RESIDUES,
    SECOND_MATE,
    TEXT,
    UNPAIRED,
)
from rlzarc.format.member import Member
from rlzarc.format.read_names import split_loan
from rlzarc.format.scavenge import scavenge
from rlzarc.format.streams import Stream
from rlzarc.io.sources import Source
from rlzarc.read.opening import empty_store
from rlzarc.read.part import Part
from rlzarc.read.read_sets import ReadSet
from rlzarc.read.records import Record, records_between
from rlzarc.read.store import Store

# Damage is traced to stretches of this many residues.
_GRAIN = 256
_LONGEST_PROBE = 1 << 20
_LINE_WIDTH = 60
_FASTA_START = re.compile(rb"(?<=\n)>")
# A line of qualities may begin with `@` too, but no bases and `+` follow it.
_FASTQ_START = re.compile(rb"(?<=\n)@[^\n]*+\n(?:[A-Za-z0-9.*=~ \t\r-]*+\n)++\+")


def open_damaged(source: Source, reference: str | None, memory: int | str | None = None) -> Store:
    store = empty_store(source, reference, memory)
    for directory in scavenge(source):
        store.add_segment(directory, continues_part=False)
    return store


def reachable_members(store: Store) -> list[Member]:
    """The members whose entries are intact, then made-up ones for the text and the reads that have lost theirs."""
    listed, orphans = [], []
    for part in store.parts:
        members: list[Member] = []
        for number in range(len(part.streams[MEMBERS])):
            try:
                members += part.members.frame(number).members
            except DamagedArchiveError:
                continue
        listed += members
        sections = [section for member in members for section in member.sections]
        orphans += [*_orphan_text(part, sections), *_orphan_reads(part, sections)]
    for number, orphan in enumerate(orphans, 1):
        orphan.sample = f"unlisted-{number}"
        orphan.name = orphan.sample + (".fq" if orphan.is_read_set else ".fa")
        orphan.stored.is_listed = False
    return listed + orphans


def _orphan_text(part: Part, members: list[Member]) -> Iterator[Member]:
    text = record = 0
    stream = part.streams[TEXT]
    listed = [
        (one.stored.text_start, one.stored.record_start, one.size, 0 if one.is_read_set else one.records)
        for one in members
        if not one.stored.in_blocks
    ]
    for text_start, record_start, size, records in [*listed, (stream.text.total, stream.records.total, 0, 0)]:
        if text < text_start:
            orphan = Member("", "", MEMBER_TEXT, text_start - text, max(0, record_start - record))
            orphan.stored.part, orphan.stored.text_start, orphan.stored.record_start = part.number, text, record
            yield orphan
        text, record = text_start + size, record_start + records


def _orphan_reads(part: Part, members: list[Member]) -> Iterator[Member]:
    block, stream = 0, part.streams[READ_NAMES]
    listed = [(one.stored.first_block, one.stored.blocks) for one in members if one.stored.in_blocks]
    for first, count in [*listed, (len(stream), 0)]:
        for start, stop in pairwise(_file_bounds(stream, block, first) if block < first <= len(stream) else ()):
            is_paired = stream.second_text.start(stop) > stream.second_text.start(start)
            for index, mate in enumerate([FIRST_MATE, SECOND_MATE] if is_paired else [UNPAIRED]):
                axes = stream.mate_text(index), stream.mate_reads(index)
                orphan = Member("", "", MEMBER_READS, *(axis.start(stop) - axis.start(start) for axis in axes))
                orphan.stored.part, orphan.stored.first_block, orphan.stored.blocks = part.number, start, stop - start
                orphan.stored.mate = mate
                yield orphan
        block = first + count


def _file_bounds(stream: Stream, start: int, stop: int) -> Iterator[int]:
    """Cuts blocks where files of index reads begin and end: all the blocks of one borrow from equally far back."""
    yield start
    last = None
    for number in range(start, stop):
        with suppress(DamagedArchiveError):
            loan = split_loan(stream.payload(number))[0]
            if loan != last and number > start:
                yield number
            last = loan
    yield stop


def survey(store: Store, member: Member) -> Iterator[bytes | str]:
    """In order, the text of what is intact in a member, and a line for each thing that is not."""
    part = store.part_of(member)
    for section in member.sections:
        place = f", in the section from byte {section.stored.offset:,}" if section.stored.whole else ""
        try:
            if section.stored.in_blocks:
                findings = _survey_reads(store.read_set(section))
            else:
                findings = (_survey_plain_reads if section.is_read_set else _survey_text)(part, section)
            yield from (finding + place if isinstance(finding, str) else finding for finding in findings)
        except DamagedArchiveError as error:
            yield f"all the rest of it{place} ({error.args[0]})"


def _survey_reads(reads: ReadSet) -> Iterator[bytes | str]:
    first = 1
    for number in reads.blocks:
        count = reads.read_count(number)
        try:
            yield reads.use(number, lambda block: block.text(reads.mate))
        except DamagedArchiveError:
            yield f"reads {first}-{first + count - 1}"
        first += count


def _survey_plain_reads(part: Part, member: Member) -> Iterator[bytes | str]:
    """Frames of text cut through reads, so those at the edges of a lost frame go with it."""
    axis, start = part.streams[TEXT].text, member.stored.text_start
    pattern = _FASTA_START if member.stored.first_block & PLAIN_FASTA else _FASTQ_START
    held, done, is_lost = b"", 0, False  # `held` begins a read, `done` bytes into the member.
    for frame, low, high in axis.overlaps(start, start + member.size):
        try:
            held += part.text.read(axis.start(frame) + low, axis.start(frame) + high)
        except DamagedArchiveError:
            held, is_lost = b"", True
            continue
        if not (starts := [found.start() for found in pattern.finditer(held)]):
            continue
        first, origin = starts[0] if is_lost else 0, axis.start(frame) + high - start - len(held)
        if is_lost:
            yield f"the reads in bytes {done + 1}-{origin + first}"
        yield held[first : starts[-1]]
        held, done, is_lost = held[starts[-1] :], origin + starts[-1], False
    yield f"the reads in bytes {done + 1}-{member.size}" if is_lost else held


def _survey_text(part: Part, member: Member) -> Iterator[bytes | str]:
    stream, start, end = part.streams[TEXT], member.stored.text_start, member.stored.text_start + member.size
    first = member.stored.record_start
    held: Record | None = None
    for frame, low, high in stream.records.overlaps(first, first + member.records):
        origin = stream.records.start(frame)
        number = origin + low
        try:
            for record in records_between(part, number, origin + high):
                yield from _survey_span(part, held, start, record.header_offset)
                held, start, number = record, record.header_offset, record.number + 1
        except DamagedArchiveError:
            # The record before these ends where they start, which only the lost frame knows.
            yield from _survey_span(part, held, start, max(start, min(end, stream.text.start(frame))))
            yield f"records {number - first + 1}-{origin + high - first}, names and all"
            held, start = None, -1
    yield from _survey_span(part, held, start, end)


def _survey_span(part: Part, record: Record | None, start: int, end: int) -> Iterator[bytes | str]:
    """One record exactly, or its intact stretches as records of their own. Without a record, text that precedes one."""
    if start < 0:
        return
    try:
        for _ in part.text.steps(start, end, in_order=False):
            pass
    except DamagedArchiveError:
        yield from _survey_residues(record) if record else [f"{end - start:,} bytes outside any record"]
    else:
        yield from part.text.steps(start, end, in_order=False)


def _survey_residues(record: Record) -> Iterator[bytes | str]:
    stretches: list[tuple[int, int, bool]] = []
    for low, high, intact in _probe(record, 0, record.length):
        if stretches and stretches[-1][2] == intact:
            low = stretches.pop()[0]
        stretches.append((low, high, intact))
    for low, high, intact in stretches:
        region = f"{record.name}:{low + 1}-{high}"
        if not intact:
            yield region
            continue
        yield b">%s\n" % os.fsencode(region)
        for at in range(low, high, _LINE_WIDTH << 14):
            yield wrap_lines(record.residues(at, min(high, at + (_LINE_WIDTH << 14))), _LINE_WIDTH)
    if all(intact for _, _, intact in stretches):
        yield f"the line layout of {record.name}"


def _probe(record: Record, low: int, high: int) -> Iterator[tuple[int, int, bool]]:
    """Halves a range until each piece is intact, small, or lost with a whole frame."""
    if _lies_in_lost_frame(record.part, record.start + low, record.start + high):
        yield low, high, False
        return
    if high - low <= _LONGEST_PROBE:
        try:
            record.residues(low, high)
        except DamagedArchiveError:
            if high - low <= _GRAIN:
                yield low, high, False
                return
        else:
            yield low, high, True
            return
    yield from _probe(record, low, (low + high) // 2)
    yield from _probe(record, (low + high) // 2, high)


def _lies_in_lost_frame(part: Part, start: int, end: int) -> bool:
    """Whether one frame that cannot be read holds all these residues, or the bases of them all."""
    axis, factors = part.streams[RESIDUES].residues, part.streams[FACTORS]
    try:
        number = axis.find(start)
        if end > axis.end(number):
            return False
        frame = part.residues.frame(number)
        bases = frame.bases(start - frame.start, end - frame.start)
        if len(bases) < end - start:
            return False
        number = factors.bases.find(bases.start)
        if bases.stop <= factors.bases.end(number):
            factors.check(number)
    except DamagedArchiveError:
        return True
    return False
