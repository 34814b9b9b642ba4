"""The hits among the residues of one part."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from rlzarc._native.kernels import HitCarrier, PlainMap
from rlzarc.read.part import Part
from rlzarc.read.residues import ResidueFrame
from rlzarc.search.patterns import Nucleotides, Patterns

STEP = 1 << 18
# Carrying needs every hit so far. Past this many bytes of them, the rest of the part is scanned.
_HIT_BUDGET = 64 << 20
# With so many bases to a byte of factors, fetching around each boundary beats decoding everything in order.
_SPARSE = 20_000


class PartSearch:
    """`is_thorough` says that much of the part will be asked for, which repays searching it from its start."""

    def __init__(self, part: Part, patterns: Patterns, is_thorough: bool) -> None:
        self._part, self._patterns, self._is_thorough = part, patterns, is_thorough
        self._carrier = None
        if isinstance(patterns, Nucleotides):
            reads_all = is_thorough and part.bases.count < _SPARSE * part.bases.factor_bytes
            self._reader = part.bases.reader(in_order=reads_all)
            self._carrier = HitCarrier(patterns.matcher, self._reader, reads_all)

    def hits(self, bounds: memoryview) -> Iterator[bytes]:
        """In the neighbouring records that have these bounds, a step at a time."""
        limit = bounds[-1]
        for frame, low, high in self._part.residues.shares(bounds[0], limit):
            origin = frame.start
            for start in range(origin + low, origin + high, STEP):
                end = min(start + STEP, origin + high)
                reach = min(end + self._patterns.longest - 1, limit)
                crossed = bounds[bisect_right(bounds, start) : bisect_left(bounds, reach) + 1]
                if self._carrier and self._is_plain(frame, start - origin, reach - origin):
                    yield self._base_hits(self._carrier, frame, start - origin, end - origin, crossed)
                else:
                    yield self._patterns.scan_text(self._part.residues.read(start, reach), start, end, crossed)

    def _plain_map(self, frame: ResidueFrame) -> PlainMap:
        def load(_: int) -> PlainMap:
            return PlainMap(frame.exceptions, frame.base_start, frame.base_count, frame.start)

        return self._part.cache.get((self._part.number, "plain"), load, frame.number)

    def _is_plain(self, frame: ResidueFrame, low: int, high: int) -> bool:
        """Whether the frame's bases tell of every hit in a range of its residues."""
        lettered = self._plain_map(frame).lettered
        passed = bisect_right(lettered, low)
        return high <= frame.count and passed % 2 == 0 and passed == bisect_left(lettered, high)

    def _base_hits(self, carrier: HitCarrier, frame: ResidueFrame, low: int, high: int, bounds: memoryview) -> bytes:
        bases = frame.bases(low, high)
        start, end = bases.start, bases.stop
        while self._is_thorough and carrier.searched < end and carrier.memory < _HIT_BUDGET:
            carrier.advance(self._reader.factors(carrier.searched, min(carrier.searched + STEP, end)))
        return carrier.hits(start, end, self._plain_map(frame), bounds)
