"""Cuts the text of one or two read files into batches, each of which becomes a block."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Protocol

from rlzarc._native.kernels import ReadBatch, ReadInput
from rlzarc.errors import RlzarcWarning
from rlzarc.write.reads.detect import HEAD_SIZE, has_carriage_return_lines, is_fasta, is_interleaved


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


def read_batches(streams: Sequence[TextStream], block_size: int, piece_size: int = 1 << 20) -> Iterator[ReadBatch]:
    """Yields batches of about `block_size` bytes of text. Mates are never parted."""
    feeders = [_Feeder(stream, piece_size) for stream in streams]
    inputs = [feeder.input for feeder in feeders]
    fasta = [is_fasta(feeder.head) for feeder in feeders]
    interleaved = len(feeders) == 1 and is_interleaved(feeders[0].head)
    while True:
        batch = ReadBatch(fasta, interleaved)
        batch.parse(inputs, block_size)
        while starved := [feeder for feeder in feeders if feeder.input.starved]:
            starved[0].feed()
            batch.parse(inputs, block_size)
        for feeder in feeders:
            feeder.warn_once()
        if not any(batch.text_sizes):
            return
        yield batch
