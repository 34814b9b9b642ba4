"""Encodes a file of index reads beside the mates of its run, whose names it borrows.

The blocks of a member must follow each other, so these wait in a temporary file until those of the mates are out.
"""

import tempfile
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from typing import IO

from rlzarc._native.kernels import ReadBatch, SeedIndex
from rlzarc.format.read_names import Loan, has_table, with_loan
from rlzarc.write.reads.batches import BatchReader, TextStream
from rlzarc.write.reads.block import EncodedBlock, encode_block
from rlzarc.write.reads.writer import Settings

_HELD_IN_MEMORY = 32 << 20
_MOST_PENDING = 2
_LARGEST_BLOCK = 32 << 20


def new_spool() -> IO[bytes]:
    return tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY, prefix="rlzarc-")


def _encode(batch: ReadBatch, lender: ReadBatch | None, quality_model: int) -> EncodedBlock:
    return encode_block(batch, batch.encode_names(lender), SeedIndex(0, 0), quality_model)


class IndexEncoder:
    def __init__(self, stream: TextStream, spool: IO[bytes], settings: Settings, executor: Executor) -> None:
        self._name, self._reader = stream.name, BatchReader([stream], may_interleave=False)
        self._spool, self._settings, self._executor = spool, settings, executor
        self._followed = self._mate_count = 0
        # Each with the number of its lender among the blocks of the mates.
        self._pending: deque[tuple[int, Future[EncodedBlock]]] = deque()
        self._spooled: list[tuple[int, list[int], tuple[int, ...], tuple[int, ...]]] = []

    def follow(self, lender: ReadBatch) -> None:
        """Takes as many reads as the next batch of the mates has in its first file."""
        count, self._mate_count = lender.read_counts[0], len(lender.read_counts)
        if count and (batch := self._reader.read(_LARGEST_BLOCK, count)):
            task = self._executor.submit(_encode, batch, lender, self._settings.quality_model)
            self._pending.append((self._followed, task))
        self._followed += 1
        self._spool_pending(_MOST_PENDING)

    def blocks(self, gap: int) -> Iterator[EncodedBlock]:
        """All of them, where the first comes `gap` blocks after the first of the mates."""
        self._spool_pending(0)
        self._spool.seek(0)
        for number, (lender, sizes, read_counts, text_sizes) in enumerate(self._spooled, gap):
            names, bases, qualities = map(self._spool.read, sizes)
            if has_table(names):
                names = with_loan(Loan(number - lender, self._mate_count), names)
            yield EncodedBlock(names, bases, qualities, read_counts, text_sizes)
        while batch := self._reader.read(self._settings.block_size):
            yield _encode(batch, None, self._settings.quality_model)

    def _spool_pending(self, left: int) -> None:
        while len(self._pending) > left:
            lender, task = self._pending.popleft()
            block = task.result()
            try:
                sizes = [self._spool.write(payload) for payload in (block.names, block.bases, block.qualities)]
                self._spool.flush()
            except OSError as error:
                cause = f"cannot hold back {self._name} until its mates are stored: {error.strerror}; set TMPDIR"
                raise OSError(error.errno, cause, tempfile.gettempdir()) from None
            self._spooled.append((lender, sizes, block.read_counts, block.text_sizes))
