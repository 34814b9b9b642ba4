"""How many factors a part has, and how deeply its copies are chained."""

import mmap
import tempfile
from contextlib import nullcontext
from typing import NamedTuple

from rlzarc._native.kernels import FACTOR_SIZE, add_depths
from rlzarc.format.constants import MAXIMUM_DEPTH
from rlzarc.io.scratch import scratch_errors
from rlzarc.read.bases import Bases

GRANULE = 64
_DEEPEST = bytes([MAXIMUM_DEPTH])
_STEP = 1 << 22
_MOST_IN_MEMORY = 1 << 29


class Depths(NamedTuple):
    factors: int
    granules: bytearray | mmap.mmap  # An upper bound on the depth of each 64 bases.


def measure_depths(bases: Bases) -> Depths:
    """Those of hundreds of human genomes go to a temporary file, of which only the pages in use need memory."""
    factors, filled, size = 0, 0, bases.count // GRANULE + 1
    granules: bytearray | mmap.mmap = bytearray()
    with (
        scratch_errors(bases.archive, "the depths of its copies"),
        tempfile.TemporaryFile() if size > _MOST_IN_MEMORY else nullcontext() as file,
    ):
        for start, end, _ in bases.steps(_STEP):
            listed, zeros = bases.factors(start, end), bytes(end // GRANULE + 1 - filled)
            filled += len(zeros)
            if file:  # Written before the map is, so that a full disk is an error and not a signal.
                file.write(zeros)
                file.flush()
                if filled > len(granules):  # The size is believed only as far as the factors bear it out.
                    granules = mmap.mmap(file.fileno(), file.truncate(min(size, 2 * filled)))
            elif isinstance(granules, bytearray):
                granules += zeros
            add_depths(granules, listed, start)
            factors += len(listed) // FACTOR_SIZE
    return Depths(factors, granules)


def check_depths(bases: Bases) -> None:
    """Reading in order never meets the limit, so fetch the bases where the bound reaches it."""
    granules = measure_depths(bases).granules
    granule = granules.find(_DEEPEST)
    while granule >= 0:
        bases.read_to_the_pool(granule * GRANULE, min(GRANULE, bases.count - granule * GRANULE))
        granule = granules.find(_DEEPEST, granule + 1)
