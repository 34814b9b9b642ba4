"""The bytes of an archive, shared out among its samples. A frame that several share is split by what each has in it."""

from collections import Counter

import numpy

from rlzarc.format.constants import (
    FACTORS,
    KINDS,
    LETTERS,
    POOL,
    READ_BASES,
    READ_NAMES,
    READ_QUALITIES,
    RESIDUES,
    TEXT,
)
from rlzarc.format.member import Member
from rlzarc.format.streams import Axis, Stream
from rlzarc.read.factors import FACTOR
from rlzarc.read.part import Part
from rlzarc.read.store import Store

_READ_KINDS = READ_NAMES, READ_BASES, READ_QUALITIES
_STEP = 1 << 24
SHARED = "(shared)"


def _bytes_between(stream: Stream, axis: Axis, span: range) -> float:
    shares = axis.overlaps(span.start, span.stop)
    return sum(stream.sizes[number] * (high - low) / axis.count(number) for number, low, high in shares)


class _PartCosts:
    def __init__(self, part: Part) -> None:
        self._part = part
        self._factor_sizes: dict[int, float] = {}

    def _factor_size(self, number: int) -> float:
        """The bytes of a mean factor of a frame."""
        if number not in self._factor_sizes:
            stream = self._part.streams[FACTORS]
            factors, _ = self._tally(stream.bases.start(number), stream.bases.end(number))
            self._factor_sizes[number] = stream.sizes[number] / max(1, factors)
        return self._factor_sizes[number]

    def _tally(self, start: int, end: int) -> tuple[int, float]:
        """The factors of some bases, and the bytes of their literals."""
        count, pooled, pool = 0, 0.0, self._part.streams[POOL]
        for low in range(start, end, _STEP):
            factors = numpy.frombuffer(self._part.bases.factors(low, min(low + _STEP, end)), FACTOR)
            count += len(factors)
            if len(literals := factors[factors["is_copy"] == 0]):
                first = int(literals["source"][0])
                pooled += _bytes_between(pool, pool.literals, range(first, first + int(literals["length"].sum())))
        return count, pooled

    def of_member(self, member: Member) -> dict[int, float]:
        costs: dict[int, float] = {}
        for section in member.sections:
            for kind, size in (self._of_reads if section.stored.in_blocks else self._of_text)(section).items():
                costs[kind] = costs.get(kind, 0) + size
        return costs

    def _of_text(self, member: Member) -> dict[int, float]:
        part, span = self._part, range(member.stored.text_start, member.stored.text_start + member.size)
        text, residues, stored = part.streams[TEXT], part.streams[RESIDUES], part.streams[LETTERS]
        costs = {POOL: 0.0, FACTORS: 0.0, LETTERS: 0.0, RESIDUES: 0.0, TEXT: _bytes_between(text, text.text, span)}
        for letters in part.text.residues_between(span.start, span.stop):
            costs[RESIDUES] += _bytes_between(residues, residues.residues, letters)
            for frame, low, high in part.residues.shares(letters.start, letters.stop):
                self._add_bases(costs, frame.bases(low, high))
                costs[LETTERS] += _bytes_between(stored, stored.letters, frame.letters(low, high))
        return costs

    def _add_bases(self, costs: dict[int, float], bases: range) -> None:
        axis = self._part.streams[FACTORS].bases
        for number, low, high in axis.overlaps(bases.start, bases.stop):
            factors, pooled = self._tally(axis.start(number) + low, axis.start(number) + high)
            costs[FACTORS] += factors * self._factor_size(number)
            costs[POOL] += pooled

    def _of_reads(self, member: Member) -> dict[int, float]:
        blocks, mates = (
            slice(member.stored.first_block, member.stored.first_block + member.stored.blocks),
            1 + member.stored.has_mate,
        )
        return {kind: sum(self._part.streams[kind].sizes[blocks]) / mates for kind in _READ_KINDS}


class Costs:
    def __init__(self, store: Store) -> None:
        self._parts = [_PartCosts(part) for part in store.parts]

    def of(self, member: Member) -> dict[int, float]:
        """By kind of frame."""
        part = self._parts[member.stored.part]
        return part.of_member(member)


def sample_costs(store: Store) -> list[tuple[str, dict[str, float]]]:
    """Each sample's bytes by stream, and last as SHARED the rest: references, indexes and the container."""
    all_costs = Costs(store)
    left: Counter[int] = Counter()
    for part in store.parts:
        left.update({kind: sum(stream.sizes) for kind, stream in part.streams.items()})
    listed = []
    for member in store.members:
        costs = all_costs.of(member)
        listed.append((member.sample, {KINDS[kind][0]: size for kind, size in costs.items() if size}))
        left.subtract(costs)
    shared: dict[str, float] = {KINDS[kind][0]: left[kind] for kind in (POOL, FACTORS) if left[kind] >= 1}
    shared["other"] = store.segments[-1].end - sum(sum(costs.values()) for _, costs in [*listed, (SHARED, shared)])
    return [*listed, (SHARED, shared)]
