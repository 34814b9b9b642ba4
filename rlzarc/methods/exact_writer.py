"""The base layer of an archive that is packed with an exact parser."""

from itertools import pairwise
from typing import NamedTuple

import numpy

from rlzarc.errors import InputError
from rlzarc.format.writer import SegmentWriter
from rlzarc.io.codes import Codes, unpack_codes
from rlzarc.methods.factorization import ReferenceIndex
from rlzarc.methods.parser_choice import Parser
from rlzarc.system.workers import Workers
from rlzarc.write.bases import chunk_bounds
from rlzarc.write.packer import OneReferenceWriter
from rlzarc.write.paths import Numbers, make_path, ranges
from rlzarc.write.settings import Settings

_INDEX_BYTES = 16  # For each base of the reference, at the peak of building the index.
# What a substitution costs, and what leaving a diagonal for literals and returning costs, in literals.
_SUBSTITUTION_COST, _DETOUR_COST = 3, 6


class ExactParser(NamedTuple):
    """A parser, as the packer takes one."""

    parser: Parser

    def new_writer(self, segment: SegmentWriter, workers: Workers, settings: Settings) -> "ExactWriter":
        return ExactWriter(segment, workers, settings, self.parser)


class ExactWriter(OneReferenceWriter):
    """Stores the reference as any writer would. From `end_reference` on, it copies from that alone."""

    def __init__(self, segment: SegmentWriter, workers: Workers, settings: Settings, parser: Parser) -> None:
        super().__init__(segment, workers, settings)
        self._parser, self._settings, self._threads = parser, settings, workers.threads
        self._index: ReferenceIndex | None = None

    def end_reference(self, name: str) -> int:
        """Returns the length at which the part should end, to leave room for one more input."""
        if (needed := _INDEX_BYTES * self.length) > self._settings.memory:
            raise InputError(f"{name}: an exact parser needs --memory {(needed >> 20) + 1}M for this reference")
        reference = unpack_codes(self.history.packed(0, self.length), self.length) + 1
        self._index = ReferenceIndex(reference, both_strands=True, threads=self._threads)
        return self._settings.window // 2

    def _launch(self, end: int) -> None:
        if not self._index:
            super()._launch(end)
            return
        if self.length > self._settings.window:
            raise InputError("an input is too long for an exact parser to keep its reference; raise --memory")
        while self._appended < end:
            packed, count, _ = self._waiting.popleft()
            self.history.append(packed, count)
            self._appended += count
        bounds = chunk_bounds(self._launched, end)
        jobs = (
            self._workers.submit(
                _path, self._index, self._parser, self.history.packed(start, stop - start), start, stop
            )
            for start, stop in pairwise(bounds)
        )
        for path, stop in zip(self._workers.in_order(jobs), bounds[1:], strict=True):
            self._follow(path, stop)
        self._launched = end


def _path(index: ReferenceIndex, parser: Parser, packed: bytes, start: int, end: int) -> Numbers:
    target = unpack_codes(packed, end - start) + 1
    starts, lengths, sources = index.phrases(target, parser)
    _bridge(index.text, target, starts, lengths, sources)
    signed = numpy.where(sources > index.length, sources - len(index.text), sources)
    return make_path(start + starts, signed - start - starts, sources >= 0)


def _bridge(text: Codes, target: Codes, starts: Numbers, lengths: Numbers, sources: Numbers) -> None:
    """Gives a source to literals that interrupt one diagonal, where they are cheaper as substitutions on it."""
    diagonals = sources - starts
    gaps = 1 + numpy.flatnonzero((sources[1:-1] < 0) & (diagonals[:-2] == diagonals[2:]))
    owners, positions = ranges(starts[gaps], lengths[gaps])
    beneath = text[positions + diagonals[gaps - 1][owners]]
    changes = numpy.bincount(owners[beneath != target[positions]], minlength=len(gaps))
    is_cheaper = _SUBSTITUTION_COST * changes <= lengths[gaps] + _DETOUR_COST
    is_cheaper[owners[beneath == 0]] = False  # The two sides are on different strands.
    bridged = gaps[is_cheaper]
    sources[bridged] = starts[bridged] + diagonals[bridged - 1]
