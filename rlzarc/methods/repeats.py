"""A reference of the supermaximal repeats: those that lie in no longer repeat."""

from collections.abc import Iterable, Iterator

import numpy
from pydivsufsort import kasai

from rlzarc.errors import InputError
from rlzarc.io.codes import Codes, unpack_codes
from rlzarc.system.suffix_sorting import sort_suffixes
from rlzarc.write.paths import Numbers

_STEP = 1 << 22
_BYTES_PER_BASE = 14  # The text, and three arrays of 32-bit numbers; those double in width past 2**31 bases.
_TEXT_START = 4  # Stands for the symbol before the first base.


def supermaximal_repeats(text: Codes, least_length: int, threads: int | None = None) -> tuple[Numbers, Numbers]:
    """The start of the first occurrence of each, and its length.

    They are the plateaus of the LCP array that are peaks, and whose suffixes all follow different symbols.
    """
    suffixes = sort_suffixes(text, threads)
    shared = kasai(text, suffixes)  # With the next suffix, and 0 for the last.
    found = [numpy.zeros((2, 0), numpy.int64)]
    for low in range(0, len(text), _STEP):
        ranks = low + numpy.flatnonzero(shared[low : low + _STEP] >= least_length)
        ranks = ranks[shared[ranks] > shared[ranks - 1]]
        lengths, firsts = shared[ranks], suffixes[ranks]
        seen = _symbol_before(text, firsts)
        while len(ranks):  # Each round adds an occurrence, and there are only five symbols for them to follow.
            ranks = ranks + 1
            starts = suffixes[ranks]
            before, firsts = _symbol_before(text, starts), numpy.minimum(firsts, starts)
            is_distinct = (seen & before) == 0
            ends, goes_on = is_distinct & (shared[ranks] < lengths), is_distinct & (shared[ranks] == lengths)
            found.append(numpy.stack([firsts[ends], lengths[ends]]))
            ranks, lengths, firsts, seen = ranks[goes_on], lengths[goes_on], firsts[goes_on], (seen | before)[goes_on]
    firsts, lengths = numpy.concatenate(found, axis=1)
    order = numpy.argsort(firsts)
    return firsts[order], lengths[order]


def _symbol_before(text: Codes, starts: Numbers) -> Codes:
    """As a set of one bit."""
    return numpy.left_shift(1, numpy.where(starts, text[starts - 1], _TEXT_START)).astype(numpy.uint8)


def repeat_bases(pieces: Iterable[tuple[bytes, int]], least_length: int, memory: int, threads: int) -> Iterator[Codes]:
    """In the order of the text, so that where repeats overlap their bases are given once."""
    held = list(pieces)
    total = sum(count for _, count in held)
    if (needed := _BYTES_PER_BASE * total * (2 if total >> 31 else 1)) > memory:
        raise InputError(f"--method repeats needs --memory {(needed >> 20) + 1}M for these {total:,} bases")
    text = numpy.concatenate([unpack_codes(*piece) for piece in held])
    starts, lengths = supermaximal_repeats(text, least_length, threads)
    # No repeat lies in another, so their ends rise too.
    bounds = numpy.stack([starts, numpy.minimum(starts + lengths, numpy.append(starts[1:], total))], axis=1)
    runs = numpy.diff(bounds.ravel(), prepend=0, append=total)
    yield text[numpy.repeat(numpy.arange(len(runs)) % 2 == 1, runs)]
