"""A member that is a read set: its blocks, its text and its records."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterator
from functools import partial

from rlzarc._native.kernels import find_name, keep_freed_blocks
from rlzarc.errors import DamagedArchiveError, InputError
from rlzarc.format.constants import READ_BASES, READ_NAMES, READ_QUALITIES, SECOND_MATE
from rlzarc.format.member import Member
from rlzarc.format.streams import Axis
from rlzarc.hints import TypeVar
from rlzarc.read.part import Part
from rlzarc.read.read_block import ReadBlock
from rlzarc.read.read_names import decode_names
from rlzarc.read.records import Record

Result = TypeVar("Result")

_ITEM_OVERHEAD = 48


class _Columns:
    """One mate's reads in a block."""

    def __init__(self, block: ReadBlock, mate: int, with_qualities: bool) -> None:
        self.headers, self.sequences, self.broken = (
            block.headers(mate),
            block.sequences(mate),
            block.broken_places(mate),
        )
        self.qualities = block.qualities(mate) if with_qualities else None
        columns = self.headers, self.sequences, self.qualities or []
        self.memory = sum(sum(map(len, column)) + _ITEM_OVERHEAD * len(column) for column in columns)


class _Text:
    def __init__(self, text: bytes) -> None:
        self.text, self.memory = text, len(text)


class ReadSet:
    def __init__(self, part: Part, member: Member) -> None:
        self.part, self.member = part, member
        self._key: Hashable = part.number  # With a number, it names a block.
        self.mate = int(member.stored.mate == SECOND_MATE)
        self.blocks = range(member.stored.first_block, member.stored.first_block + member.stored.blocks)
        self._names = part.streams[READ_NAMES]
        self.archive = self._names.source.name
        self._text, self._reads_axis = self._names.mate_text(self.mate), self._names.mate_reads(self.mate)
        if self.blocks.stop > len(self._names):
            raise DamagedArchiveError("the read names stream ends early", archive=self.archive)
        totals = self._before(self.blocks.stop, self._text), self._before(self.blocks.stop, self._reads_axis)
        if totals != (member.size, member.records):
            raise DamagedArchiveError(f"the blocks of {member.sample} do not add up to it", archive=self.archive)

    def _before(self, number: int, axis: Axis) -> int:
        return axis.start(number) - axis.start(self.blocks.start)

    def reads_before(self, number: int) -> int:
        return self._before(number, self._reads_axis)

    def read_count(self, number: int) -> int:
        return self._reads_axis.count(number)

    def text_size(self, number: int) -> int:
        return self._text.count(number)

    def is_bulk(self, reads: int) -> bool:
        """Whether so many reads are best served from whole pages of the reference, resolved once for all threads."""
        return self.part.bases.suits_window(reads)

    def _open(self, number: int, in_bulk: bool) -> ReadBlock:
        streams = self.part.streams
        names, original = decode_names(self._names, number, 1 + self.member.stored.has_mate)
        return ReadBlock(
            names,
            partial(streams[READ_BASES].decode, original),
            partial(streams[READ_QUALITIES].decode, original),
            self.part.bases.reader(in_order=in_bulk),
        )

    def with_bases(self, number: int, in_bulk: bool) -> ReadBlock:
        keep_freed_blocks()
        try:
            return self._open(number, in_bulk).with_bases()
        except DamagedArchiveError:
            if not in_bulk:
                raise
        # Whole pages were resolved, so the damage may lie beside the bases of these reads.
        return self._open(number, False).with_bases()

    def use(self, number: int, work: Callable[[ReadBlock], Result], in_bulk: bool = False) -> Result:
        """Gives `work` a block, in any thread."""
        return work(self.with_bases(number, True) if in_bulk else self._open(number, False))

    def _shares(self, start: int, end: int, axis: Axis) -> Iterator[tuple[int, int, int]]:
        origin = axis.start(self.blocks.start)
        return axis.overlaps(origin + start, origin + end)

    def read_shares(self, start: int, end: int | None) -> Iterator[tuple[int, int, int]]:
        """Each block that holds some of a range of reads, with the start and end of that share in it.

        Without an end, shares are open too, so that they take in any malformed text after the last read.
        """
        if end is not None:
            return self._shares(start, min(end, self.member.records), self._reads_axis)
        starts = ((number, start - self._before(number, self._reads_axis)) for number in self.blocks)
        counts = (self.read_count(number) for number in self.blocks)
        return (
            (number, max(low, 0), sys.maxsize)
            for (number, low), count in zip(starts, counts, strict=True)
            if low <= count
        )

    def block_starts(self) -> list[int]:
        """Where each block begins in the text."""
        return [self._before(number, self._text) for number in self.blocks]

    def text_between(self, start: int, end: int) -> bytes:
        """The text of the blocks is kept for the next request."""

        def load(number: int) -> _Text:
            return _Text(self.use(number, lambda block: block.text(self.mate)))

        key, shares = (self._key, "read text", self.mate), self._shares(start, end, self._text)
        return b"".join([self.part.cache.get(key, load, number).text[low:high] for number, low, high in shares])

    def base_count(self) -> int:
        return sum(self.use(number, lambda block: sum(block.lengths(self.mate))) for number in self.blocks)

    def malformed(self, number: int, index: int) -> InputError:
        reads = self.reads_before(number) + index
        return InputError(
            f"{self.archive}: {self.member.name} is malformed after {reads:,} reads; a plain `cat` returns it all"
        )

    def columns(self, number: int, *, with_qualities: bool, in_bulk: bool = False) -> _Columns:
        """Kept for the next fetch."""

        def load(number: int) -> _Columns:
            return self.use(number, lambda block: _Columns(block, self.mate, with_qualities), in_bulk)

        return self.part.cache.get((self._key, "reads", self.mate, with_qualities), load, number)

    def fields(self, start: int, end: int | None) -> Iterator[tuple[bytes, bytes, bytes | None]]:
        """The header, bases and qualities of a range of reads."""
        in_bulk = self.is_bulk((self.member.records if end is None else min(end, self.member.records)) - start)
        for number, low, high in self.read_shares(start, end):
            columns = self.columns(number, with_qualities=True, in_bulk=in_bulk)
            stop = next((index for index in columns.broken if low <= index < high), None)
            for index in range(low, min(high, len(columns.headers)) if stop is None else stop):
                yield (
                    columns.headers[index],
                    columns.sequences[index],
                    columns.qualities[index] if columns.qualities else None,
                )
            if stop is not None:
                raise self.malformed(number, stop)

    def records(self) -> Iterator[Record]:
        for number in self.blocks:
            reads, broken = self.use(number, partial(self._reads, number, None))
            yield from reads[: broken[0]] if broken else reads
            if broken:
                raise self.malformed(number, broken[0])

    def find(self, name: bytes) -> Iterator[Record]:
        for number in self.blocks:
            yield from self.use(number, partial(self._reads, number, name))[0]

    def _reads(self, number: int, name: bytes | None, block: ReadBlock) -> tuple[list[Read], list[int]]:
        """A block's reads, or those of one name, and the places of its malformed text."""
        headers = block.headers(self.mate)
        wanted = range(len(headers)) if name is None else find_name(b"\n".join([*headers, b""]), name)
        lengths, places = (block.lengths(self.mate), block.places(self.mate)) if wanted else ([], [])
        origin = self._before(number, self._text)
        reads = [Read(self, number, index, origin, headers[index], lengths[index], places[index]) for index in wanted]
        return reads, block.broken_places(self.mate)


class Read(Record):
    __slots__ = ("_block", "_quality_offset", "_set")
    is_read = True

    def __init__(
        self,
        read_set: ReadSet,
        block: int,
        index: int,
        origin: int,
        header: bytes,
        length: int,
        place: tuple[int, ...],
    ) -> None:
        self._set, self._block, self.part, self.number = read_set, block, read_set.part, index
        self.header, self.length = header, length
        _, offset, quality_offset, self.line_residues, self.line_bytes = place
        self.offset, self._quality_offset = origin + offset, quality_offset and origin + quality_offset

    @property
    def member(self) -> Member:
        return self._set.member

    def residues(self, start: int, end: int) -> bytes:
        return self._set.columns(self._block, with_qualities=False).sequences[self.number][start:end]

    def qualities(self, start: int, end: int) -> bytes | None:
        qualities = self._set.columns(self._block, with_qualities=True).qualities
        return qualities[self.number][start:end] if qualities else None

    def index_columns(self, member: Member, origin: int) -> tuple[int, ...]:
        columns = self.length, origin + self.offset, self.line_residues, self.line_bytes
        return (*columns, origin + self._quality_offset) if self._quality_offset else columns
