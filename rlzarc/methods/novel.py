"""A reference of whatever each input adds to those before it, as the default parser finds it."""

from collections.abc import Iterable, Iterator

import numpy

from rlzarc._native.kernels import ParsedChunk
from rlzarc.format.writer import SegmentWriter
from rlzarc.io.codes import Codes, unpack_codes
from rlzarc.system.workers import Workers
from rlzarc.write.bases import BaseWriter
from rlzarc.write.paths import path_lengths, path_of_factors
from rlzarc.write.settings import Settings


class _LiteralCollector(BaseWriter):
    def __init__(self, workers: Workers, settings: Settings, least_length: int) -> None:
        super().__init__(SegmentWriter(len), workers, settings)
        self._least_length = least_length
        self.found: list[Codes] = []

    def _write(self, chunk: ParsedChunk) -> None:
        path = path_of_factors(chunk.factors, 0)
        lengths = path_lengths(path, chunk.length)[path[:, 2] == 0]
        literals = unpack_codes(chunk.literals, chunk.literal_count)
        self.found.append(literals[numpy.repeat(lengths >= self._least_length, lengths)])


def novel_bases(
    pieces: Iterable[tuple[bytes, int]], least_length: int, workers: Workers, settings: Settings
) -> Iterator[Codes]:
    collector = _LiteralCollector(workers, settings, least_length)
    for packed, count in pieces:
        collector.add(packed, count)
        yield from collector.found
        collector.found.clear()
    collector.drain()
    yield from collector.found
