"""A read set that is stored in its part's text. Its blocks are made by parsing that."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rlzarc._native.kernels import ReadBatch, ReadInput, columns_of
from rlzarc.format.constants import FIRST_MATE, PLAIN_FASTA, PLAIN_INTERLEAVED, SECOND_MATE
from rlzarc.format.member import Member
from rlzarc.format.streams import Axis
from rlzarc.read.layout import TEXT_STEP
from rlzarc.read.part import Part
from rlzarc.read.read_block import ReadBlock
from rlzarc.read.read_sets import ReadSet, Result

_BLOCK_SIZE = 1 << 22


class _Blocks:
    """For each mate, where each block starts in its text and among its reads."""

    def __init__(self, archive: str, mates: int) -> None:
        self.text = [Axis(archive, "text") for _ in range(mates)]
        self.reads = [Axis(archive, "text") for _ in range(mates)]
        self.memory = 0


def _no_frame(_: object) -> None:
    raise AssertionError("parsed reads have all their columns")


class PlainReadSet(ReadSet):
    def __init__(self, part: Part, member: Member, archive: str) -> None:
        stored, self.archive = member.stored, archive
        self.part, self.member, self.mate = part, member, int(stored.mate == SECOND_MATE)
        # The columns of blocks hold the form of the text, and the size of the other mate's.
        self._form, start, end = stored.first_block, stored.text_start, stored.text_start + member.size
        self._spans = [range(start, end)]
        if stored.mate == FIRST_MATE:
            self._spans.append(range(end, end + stored.blocks))
        elif stored.mate == SECOND_MATE:
            self._spans.insert(0, range(max(0, start - stored.blocks), start))
        self._key = part.number, "plain reads", *self._spans, self._form
        self._found = part.cache.get(self._key, self._find_blocks, 0)
        self._text, self._reads_axis = self._found.text[self.mate], self._found.reads[self.mate]
        self.blocks = range(len(self._text.bounds) - 1)

    def _find_blocks(self, _: int) -> _Blocks:
        found = _Blocks(self.archive, len(self._spans))
        while any((batch := self._parse([axis.total for axis in found.text])).text_sizes):
            for axis, count in zip([*found.text, *found.reads], [*batch.text_sizes, *batch.read_counts], strict=True):
                axis.bounds.append(axis.total + count)
        return found

    def _parse(self, starts: Sequence[int]) -> ReadBatch:
        is_interleaved = bool(self._form & PLAIN_INTERLEAVED) and len(starts) == 1
        batch = ReadBatch([bool(self._form & PLAIN_FASTA)] * len(starts), is_interleaved)
        inputs, left = [ReadInput() for _ in starts], [span[at:] for span, at in zip(self._spans, starts, strict=True)]
        starved = list(range(len(inputs)))
        while starved:
            for mate in starved:
                size = max(TEXT_STEP, len(inputs[mate]))  # An unfinished record is scanned again.
                step, left[mate] = left[mate][:size], left[mate][size:]
                inputs[mate].feed(self.part.text.read(step.start, step.stop), not left[mate])
            batch.parse(inputs, _BLOCK_SIZE)
            starved = [mate for mate, given in enumerate(inputs) if given.starved]
        return batch

    def use(self, number: int, work: Callable[[ReadBlock], Result], in_bulk: bool = False) -> Result:
        columns = columns_of(self._parse([axis.start(number) for axis in self._found.text]))
        return work(ReadBlock(columns, _no_frame, _no_frame, self.part.bases.reader()))
