"""The bytes of an archive, shared out among its samples. A frame that several share is split by what each has in it."""

from collections import Counter

import numpy

from rlzarc.format.constants import (
    FACTORS,
    KINDS,
    POOL,
    READ_BASES,
    READ_NAMES,
    READ_QUALITIES,
    RESIDUES,
    TEXT,
    UNPAIRED,
)
from rlzarc.format.frames import Stream
from rlzarc.format.member import Member
from rlzarc.read.depths import factor_reader
from rlzarc.read.part import Part
from rlzarc.read.store import Store
from rlzarc.write.paths import FACTOR

_READ_KINDS = READ_NAMES, READ_BASES, READ_QUALITIES
_STEP = 1 << 24
SHARED = "(shared)"


def _bytes_between(stream: Stream, start: int, end: int) -> float:
    shares = stream.overlaps(start, end)
    return sum(stream.sizes[number] * (high - low) / stream.extent(number)[1] for number, low, high in shares)


class _PartCosts:
    def __init__(self, part: Part) -> None:
        self._part, self._reader = part, factor_reader(part)
        stream = part.streams[FACTORS]
        frames = (self._tally(*stream.bounds[0][number : number + 2]) for number in range(len(stream)))
        self._factor_bytes = [size / max(1, factors) for size, (factors, _) in zip(stream.sizes, frames, strict=True)]

    def _tally(self, start: int, end: int) -> tuple[int, float]:
        """The factors of some bases, and the bytes of their literals."""
        count, pooled = 0, 0.0
        for low in range(start, end, _STEP):
            factors = numpy.frombuffer(self._reader.factors(low, min(low + _STEP, end)), FACTOR)
            count += len(factors)
            if len(literals := factors[factors["is_copy"] == 0]):
                first = int(literals["source"][0])
                pooled += _bytes_between(self._part.streams[POOL], first, first + int(literals["length"].sum()))
        return count, pooled

    def of_text(self, member: Member) -> dict[int, float]:
        streams, text_end = self._part.streams, member._text_start + member.size
        costs = {
            POOL: 0.0,
            FACTORS: 0.0,
            RESIDUES: 0.0,
            TEXT: _bytes_between(streams[TEXT], member._text_start, text_end),
        }
        for number, low, high in streams[TEXT].overlaps(member._text_start, text_end):
            layout, origin = self._part.layout(number), streams[TEXT].bounds[2][number]
            start, end = origin + layout.residues_before(low), origin + layout.residues_before(high)
            costs[RESIDUES] += _bytes_between(streams[RESIDUES], start, end)
            for share in streams[RESIDUES].overlaps(start, end):
                self._add_bases(costs, *share)
        return costs

    def _add_bases(self, costs: dict[int, float], number: int, low: int, high: int) -> None:
        frame, stream = self._part.residue_frame(number), self._part.streams[FACTORS]
        first, count = frame.exceptions.base_range(low, high)
        for index, start, end in stream.overlaps(frame.base_start + first, frame.base_start + first + count):
            factors, pooled = self._tally(stream.bounds[0][index] + start, stream.bounds[0][index] + end)
            costs[FACTORS] += factors * self._factor_bytes[index]
            costs[POOL] += pooled

    def of_reads(self, member: Member) -> dict[int, float]:
        blocks, mates = slice(member._first_block, member._first_block + member._blocks), 1 + (member._mate != UNPAIRED)
        return {kind: sum(self._part.streams[kind].sizes[blocks]) / mates for kind in _READ_KINDS}


def sample_costs(store: Store) -> list[tuple[str, dict[str, float]]]:
    """Each sample's bytes by stream, and last as SHARED the rest: references, indexes and the container."""
    parts = {part.number: _PartCosts(part) for part in store.parts}
    left: Counter[int] = Counter()
    for part in store.parts:
        left.update({kind: sum(stream.sizes) for kind, stream in part.streams.items()})
    listed = []
    for member in store.members:
        costs = (parts[member._part].of_reads if member.is_read_set else parts[member._part].of_text)(member)
        listed.append((member.sample, {KINDS[kind][0]: size for kind, size in costs.items() if size}))
        left.subtract(costs)
    shared: dict[str, float] = {KINDS[kind][0]: left[kind] for kind in (POOL, FACTORS) if left[kind] >= 1}
    shared["other"] = store.segments[-1].end - sum(sum(costs.values()) for _, costs in [*listed, (SHARED, shared)])
    return [*listed, (SHARED, shared)]
