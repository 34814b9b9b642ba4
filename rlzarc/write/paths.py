"""Paths: parses that were made elsewhere, as arrays.

A path has a row for each stretch of bases: its start, its diagonal, and whether it is a copy. A stretch ends where
the next starts. Sources are signed, as in the kernels' factors.h. A copy may mismatch its source: whoever stores a
path compares the bases, and codes the differences.
"""

import numpy
from numpy.typing import NDArray

from rlzarc.read.factors import FACTOR

Numbers = NDArray[numpy.int64]


def make_path(starts: Numbers, diagonals: Numbers, is_copy: Numbers | NDArray[numpy.bool_]) -> Numbers:
    """Neighbours on one diagonal become one stretch, except where the reverse strand meets the forward one."""
    path = numpy.stack([starts, diagonals * is_copy, is_copy], axis=1).astype(numpy.int64, copy=False)
    differs = numpy.ones(len(path), bool)
    differs[1:] = (path[1:, 1:] != path[:-1, 1:]).any(axis=1)
    differs |= (path[:, 2] == 1) & (path[:, 0] + path[:, 1] == 0)
    return path[differs]


def path_of_factors(factors: bytes, start: int) -> Numbers:
    listed = numpy.frombuffer(factors, FACTOR)
    lengths = listed["length"].astype(numpy.int64)
    starts = start + numpy.cumsum(lengths) - lengths
    return make_path(starts, listed["source"] - starts, listed["is_copy"] != 0)


def path_lengths(path: Numbers, end: int) -> Numbers:
    return numpy.diff(path[:, 0], append=end)


def ranges(firsts: Numbers, counts: Numbers) -> tuple[Numbers, Numbers]:
    """For ranges of numbers laid end to end: the range that each number is from, and the number."""
    owners = numpy.repeat(numpy.arange(len(counts)), counts)
    return owners, numpy.arange(len(owners)) + (firsts - (numpy.cumsum(counts) - counts))[owners]


def split_copies(path: Numbers, end: int, bounds: Numbers) -> tuple[Numbers, Numbers]:
    """Cuts each copy where its source crosses one of the sorted `bounds`, the first of which is below every source.

    Returns the finer path, and for each of its copies the number of the last bound not above its source.
    """
    sources = path[:, 0] + path[:, 1]
    firsts = numpy.searchsorted(bounds, sources, "right") - 1
    counts = numpy.where(path[:, 2], numpy.searchsorted(bounds, sources + path_lengths(path, end)) - firsts, 1)
    owners, intervals = ranges(firsts, counts)
    finer = path[owners]
    finer[:, 0] = numpy.maximum(finer[:, 0], (bounds[intervals] - finer[:, 1]) * finer[:, 2])
    return finer, intervals


def both_strands(starts: Numbers, end: int) -> Numbers:
    """Bounds for `split_copies`, at the given starts and at their mirror images on the reverse strand."""
    return numpy.concatenate([[-end], -starts[:0:-1], starts])
