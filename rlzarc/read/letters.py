"""The letters of a part: protein and other verbatim residues, as copies and literals."""

from __future__ import annotations

from rlzarc._native.kernels import LETTER_GRANULE, LetterFrame, Window, add_letter_depths, read_letters
from rlzarc.format.bundles import words
from rlzarc.format.constants import MAXIMUM_DEPTH
from rlzarc.format.streams import Stream
from rlzarc.read.memory import Memory

_BASES_IN_A_LETTER = 4  # By the room that they take in a window.


class Letters:
    def __init__(self, part: int, stream: Stream, memory: Memory) -> None:
        self._part, self._stream, self._memory, self._key = part, stream, memory, f"{part} letters"
        self._bounds = words([0])

    @property
    def count(self) -> int:
        return self._stream.letters.total

    def read(self, start: int, end: int, in_order: bool = False) -> bytes:
        """`in_order` keeps what it resolves, for the copies that later letters make of it."""
        if start >= end:
            return b""
        self._stream.letters.find(end - 1)
        window = self._memory.window(~self._part, _BASES_IN_A_LETTER * self.count) if in_order else None
        return self._read(start, end, window)

    def _read(self, start: int, end: int, window: Window | None) -> bytes:
        if len(self._bounds) <= len(self._stream):
            self._bounds = words(self._stream.letters.bounds)
        return read_letters(self._bounds, self._frame, self._stream.damage, window, start, end)

    def _frame(self, number: int) -> LetterFrame:
        return self._memory.cache.get(self._key, self._load, number)

    def _load(self, number: int) -> LetterFrame:
        start, count = self._stream.letters.start(number), self._stream.letters.count(number)
        return self._stream.decode(number, lambda payload: LetterFrame(payload, start, count))

    def factors(self, start: int, end: int) -> bytes:
        listed = []
        for number, low, high in self._stream.letters.overlaps(start, end):
            frame, origin = self._frame(number), self._stream.letters.start(number)
            listed.append(frame.factors(origin + low, origin + high, self._stream.damage, number))
        return b"".join(listed)

    def depths(self) -> bytearray:
        """An upper bound on the depth of each granule of letters."""
        depths, axis = bytearray(), self._stream.letters
        for number in range(len(self._stream)):
            self._frame(number)  # It vouches for its count.
            depths += bytes(axis.end(number) // LETTER_GRANULE + 1 - len(depths))
            add_letter_depths(depths, self.factors(axis.start(number), axis.end(number)), axis.start(number))
        return depths

    def check_depths(self) -> None:
        """Reading in order never meets the limit, so fetch the letters where the bound reaches it."""
        depths = self.depths()
        granule = depths.find(MAXIMUM_DEPTH)
        while granule >= 0:
            self.read(granule * LETTER_GRANULE, min((granule + 1) * LETTER_GRANULE, self.count))
            granule = depths.find(MAXIMUM_DEPTH, granule + 1)
