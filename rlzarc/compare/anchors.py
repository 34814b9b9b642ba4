"""The exact matches between two samples, from parsing one against the other alone.

The stored factors would not do: a sample copies from whichever earlier ones were cheapest.
"""

from itertools import pairwise

import numpy

from rlzarc.compare.sequences import UNKNOWN, Sequences
from rlzarc.errors import InputError
from rlzarc.format.writer import SegmentWriter
from rlzarc.io.codes import Codes, pack_codes
from rlzarc.read.factors import FACTOR
from rlzarc.system.workers import Workers
from rlzarc.write.bases import BaseWriter, chunk_bounds
from rlzarc.write.paths import Numbers, both_strands, path_lengths, split_copies
from rlzarc.write.settings import Settings

_SHORTEST = 12


def _packed(codes: Codes, seed: int) -> bytes:
    """Unknown residues become random bases, which match nothing."""
    bases, unknown = codes.copy(), codes == UNKNOWN
    if count := int(numpy.count_nonzero(unknown)):
        bases[unknown] = numpy.random.default_rng(seed).integers(0, 4, count, numpy.uint8)
    return pack_codes(bases)


def _factors(target: Sequences, query: Sequences, workers: Workers, settings: Settings) -> bytes:
    start, end = len(target.codes), len(target.codes) + len(query.codes)
    if end > settings.window:
        raise InputError(f"{target.sample} and {query.sample} are too long to compare in this memory; raise --memory")
    scratch = BaseWriter(SegmentWriter(len), workers, settings)
    scratch.add_external(_packed(target.codes, 1), start)
    scratch.history.append(_packed(query.codes, 2), end - start)
    chunks = workers.in_order(
        workers.submit(scratch.history.parse, *pair) for pair in pairwise(chunk_bounds(start, end))
    )
    return b"".join(chunk.factors for chunk in chunks)


def find_anchors(target: Sequences, query: Sequences, workers: Workers, settings: Settings) -> Numbers:
    """Rows as in the kernels' chains.h. Their target is the reverse strand followed by the forward one."""
    factors = numpy.frombuffer(_factors(target, query, workers, settings), FACTOR)
    target_length, query_length = len(target.codes), len(query.codes)
    lengths, sources = factors["length"].astype(numpy.int64), factors["source"]
    starts = numpy.cumsum(lengths) - lengths
    # The parser may also copy from the query itself.
    is_anchor = (factors["is_copy"] != 0) & (sources >= -target_length) & (sources + lengths <= target_length)

    cuts = numpy.union1d(starts, query.bounds[query.bounds < query_length])
    owners = numpy.searchsorted(starts, cuts, "right") - 1
    path = numpy.stack([cuts, (sources - starts)[owners], is_anchor[owners]], axis=1)
    records = both_strands(target.bounds[:-1], target_length + 1)
    path, strands = split_copies(path, query_length, records)
    groups = query.records_at(path[:, 0]) * len(records) + strands

    changed = numpy.isin(path[:, 0], starts[factors["change"] != 0])
    firsts, lengths = path[:, 0] + changed, path_lengths(path, query_length) - changed
    anchors = numpy.stack([firsts, firsts + path[:, 1] + target_length, lengths, groups], axis=1)
    return anchors[numpy.flatnonzero((path[:, 2] == 1) & (lengths >= _SHORTEST))]
