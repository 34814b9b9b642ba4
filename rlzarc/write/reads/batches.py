"""Cuts the text of one or two read files into batches, each of which becomes a block."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from rlzarc._native.kernels import ReadBatch, ReadInput
from rlzarc.errors import RlzarcWarning
from rlzarc.write.reads.detect import HEAD_SIZE, are_mates, has_carriage_return_lines, is_fasta, is_interleaved

Follower = Callable[[ReadBatch], None]

_ANY_NUMBER = 0xFFFFFFFF


class TextStream(Protocol):
    @property
    def name(self) -> str: ...

    def read(self, size: int, /) -> bytes:
        """Returns fewer than `size` bytes only at the end."""


class _Feeder:
    """Gives the parser the text of one file as it asks for it."""

    def __init__(self, stream: TextStream, piece_size: int) -> None:
        self._stream = stream
        self._piece_size = piece_size
        self._warned = False
        self.head = stream.read(HEAD_SIZE)
        self.input = ReadInput(has_carriage_return_lines(self.head))
        self.input.feed(self.head, len(self.head) < HEAD_SIZE)

    def feed(self) -> None:
        # An unfinished record is scanned again, so doubling keeps a very long one linear.
        size = max(self._piece_size, len(self.input))
        text = self._stream.read(size)
        self.input.feed(text, len(text) < size)

    def warn_once(self) -> None:
        line = self.input.first_broken_line
        if line and not self._warned:
            self._warned = True
            kind = "FASTA" if is_fasta(self.head) else "FASTQ"
            warnings.warn(
                f"{self._stream.name}: line {line} does not start a valid {kind} record; "
                "the text is stored exactly, but that part cannot be read as records",
                RlzarcWarning,
                stacklevel=2,
            )


class BatchReader:
    """Mates are never parted."""

    def __init__(self, streams: Sequence[TextStream], piece_size: int = 1 << 20, may_interleave: bool = True) -> None:
        self._feeders = [_Feeder(stream, piece_size) for stream in streams]
        self._names = " and ".join(stream.name for stream in streams)
        heads = [feeder.head for feeder in self._feeders]
        self._fasta = [is_fasta(head) for head in heads]
        self._interleaved = may_interleave and len(heads) == 1 and is_interleaved(heads[0])
        self._in_step = len(heads) == 2 and are_mates(*heads)
        self._pairs = 0

    def read(self, size: int, most_reads: int = _ANY_NUMBER) -> ReadBatch | None:
        """A batch of about `size` bytes of text, or None at the end."""
        batch, inputs = ReadBatch(self._fasta, self._interleaved), [feeder.input for feeder in self._feeders]
        batch.parse(inputs, size, most_reads)
        while starved := [feeder for feeder in self._feeders if feeder.input.starved]:
            starved[0].feed()
            batch.parse(inputs, size, most_reads)
        for feeder in self._feeders:
            feeder.warn_once()
        if self._in_step and not any(one.first_broken_line for one in inputs):
            self._check_step(batch)
        return batch if any(batch.text_sizes) else None

    def _check_step(self, batch: ReadBatch) -> None:
        if (stray := batch.first_stray_pair()) is not None:
            self._in_step = False
            message = f"{self._names}: the names of pair {self._pairs + stray + 1:,} disagree"
            warnings.warn(
                f"{message}; the files are stored exactly, but cannot be interleaved", RlzarcWarning, stacklevel=2
            )
        self._pairs += batch.read_counts[0]


def read_batches(
    streams: Sequence[TextStream], block_size: int, piece_size: int = 1 << 20, followers: Sequence[Follower] = ()
) -> Iterator[ReadBatch]:
    """Yields batches of about `block_size` bytes of text, each of which the followers have seen first."""
    reader = BatchReader(streams, piece_size)
    while batch := reader.read(block_size):
        for follow in followers:
            follow(batch)
        yield batch
