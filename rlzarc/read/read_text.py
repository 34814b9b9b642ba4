"""The text of read sets, a block to a job. The files of a pair share the decoding of their names and bases."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from functools import partial

from rlzarc.format.constants import FIRST_MATE
from rlzarc.read.read_block import ReadBlock
from rlzarc.read.read_sets import ReadSet

_SPARE_BLOCKS = 2


class _SharedBlock:
    """Whichever mate comes first decodes what both need. Their qualities are then decoded side by side."""

    def __init__(self, open_block: Callable[[], ReadBlock]) -> None:
        self._open, self._lock = open_block, threading.Lock()
        self._block: ReadBlock | None = None

    def text(self, mate: int) -> bytes:
        with self._lock:
            block = self._block = self._block or self._open()
        return block.text(mate)


class ReadTexts:
    """A first mate leaves a bounded number of blocks here for the second.

    So a pair is decoded once if it is small, or if its files are read side by side and at most a step for each thread
    apart. Otherwise the names and bases of its later blocks are decoded for each file.
    """

    def __init__(self, threads: int) -> None:
        self._room = 3 * threads + _SPARE_BLOCKS  # Two jobs for each thread are planned ahead.
        self._left: dict[tuple[int, int], _SharedBlock] = {}  # By part and number.

    def jobs(self, reads: ReadSet) -> Iterator[Callable[[], bytes]]:
        is_first = reads.member.stored.mate == FIRST_MATE
        if is_first:
            self._left.clear()
        in_bulk = reads.is_bulk(reads.member.records)
        for number in reads.blocks:
            key = reads.part.number, number
            block = self._left.pop(key, None) or _SharedBlock(partial(reads.with_bases, number, in_bulk))
            if not reads.text_size(number):
                continue
            if is_first and len(self._left) < self._room:
                self._left[key] = block
            yield partial(block.text, reads.mate)
