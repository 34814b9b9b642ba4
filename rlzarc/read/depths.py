"""How many factors a part has, and how deeply its copies are chained."""

from typing import NamedTuple

from rlzarc._native.kernels import FACTOR_SIZE, BaseReader, add_depths
from rlzarc.format.bundles import words
from rlzarc.format.constants import FACTORS, MAXIMUM_DEPTH
from rlzarc.read.part import Part

GRANULE = 64
_STEP = 1 << 22
_BUDGET = 8 << 20


class Depths(NamedTuple):
    factors: int
    granules: bytearray  # An upper bound on the depth of each 64 bases.


def factor_reader(part: Part) -> BaseReader:
    """A reader of factors alone, which needs neither the pool nor an external reference."""
    stream = part.streams[FACTORS]
    return BaseReader(words(stream.bounds[0]), words(stream.bounds[1]), words([0]), stream.payload, bytes, _BUDGET, 0)


def measure_depths(part: Part) -> Depths:
    reader, stream, factors, granules = factor_reader(part), part.streams[FACTORS], 0, bytearray()
    for number in range(len(stream)):
        start, end = stream.bounds[0][number : number + 2]
        for at in range(start, end, _STEP):
            stop = min(end, at + _STEP)
            listed = reader.factors(at, stop)
            granules += bytes(stop // GRANULE + 1 - len(granules))
            add_depths(granules, listed, at)
            factors += len(listed) // FACTOR_SIZE
    return Depths(factors, granules)


def check_depths(part: Part) -> None:
    """Reading in order never meets the limit, so fetch the bases where the bound reaches it."""
    granules = measure_depths(part).granules
    granule = granules.find(MAXIMUM_DEPTH)
    reader = part.new_reader() if granule >= 0 else None
    while reader and granule >= 0:
        reader.read(granule * GRANULE, min(GRANULE, part.base_count - granule * GRANULE))
        granule = granules.find(MAXIMUM_DEPTH, granule + 1)
