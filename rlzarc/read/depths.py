"""How many factors a part has, and how deeply its copies are chained."""

from typing import NamedTuple

from rlzarc._native.kernels import FACTOR_SIZE, add_depths
from rlzarc.format.constants import MAXIMUM_DEPTH
from rlzarc.read.bases import Bases

GRANULE = 64
_STEP = 1 << 22


class Depths(NamedTuple):
    factors: int
    granules: bytearray  # An upper bound on the depth of each 64 bases.


def measure_depths(bases: Bases) -> Depths:
    factors, granules = 0, bytearray()
    for start, end, _ in bases.steps(_STEP):
        listed = bases.factors(start, end)
        granules += bytes(end // GRANULE + 1 - len(granules))
        add_depths(granules, listed, start)
        factors += len(listed) // FACTOR_SIZE
    return Depths(factors, granules)


def check_depths(bases: Bases) -> None:
    """Reading in order never meets the limit, so fetch the bases where the bound reaches it."""
    granules = measure_depths(bases).granules
    granule = granules.find(MAXIMUM_DEPTH)
    while granule >= 0:
        bases.read_to_the_pool(granule * GRANULE, min(GRANULE, bases.count - granule * GRANULE))
        granule = granules.find(MAXIMUM_DEPTH, granule + 1)
