"""Joining parts that were packed apart, each after the same reference, so that the reference is stored once."""

import hashlib
from collections.abc import Callable, Sequence

from rlzarc.format.constants import EXTERNAL, FACTORS, LETTERS, ORDER, POOL, RESIDUES
from rlzarc.format.writer import SegmentWriter
from rlzarc.read.opening import open_store
from rlzarc.read.store import Store
from rlzarc.system.workers import Workers
from rlzarc.write.part import PartWriter
from rlzarc.write.settings import Settings
from rlzarc.write.splice import copy_upper_layers, splice_bases


def runs_that_share(paths: Sequence[str]) -> list[list[str]]:
    """The archives in their order, with those together that `join_sharing` can join."""
    runs: list[list[str]] = []
    last = None
    for path in paths:
        with open_store(path) as store:
            digest = _reference_digest(store)
        if digest and digest == last:
            runs[-1].append(path)
        else:
            runs.append([path])
        last = digest
    return runs


def join_sharing(paths: Sequence[str], write: Callable[[bytes], object], settings: Settings) -> None:
    """Writes one part. Only factors are coded again, since their distances to the reference grow."""
    with Workers(None) as workers:
        writer = PartWriter(SegmentWriter(write), workers, settings)
        for number, path in enumerate(paths):
            with open_store(path) as store:
                part = store.parts[0]
                length = part.residues.frame(0).base_start
                moved = splice_bases(part, length if number else 0, length, writer.bases.frames, writer.segment)
                copy_upper_layers(part, moved, writer)
        writer.finish()


def _reference_digest(store: Store) -> bytes | None:
    """Of the frames of its embedded reference, if it has one, and nothing but genomes after it.

    Where those frames are equal, so are the bases and their depths.
    """
    part = store.parts[0]
    streams, digest = part.streams, hashlib.sha256()
    factors, pool = streams[FACTORS], streams[POOL]
    if len(store.parts) > 1 or part.has_reads or any(len(streams[kind]) for kind in (EXTERNAL, LETTERS, ORDER)):
        return None
    length = part.residues.frame(0).base_start if len(streams[RESIDUES]) else 0
    if not length or length not in factors.bases.bounds:
        return None
    factor_frames = factors.bases.bounds.index(length)
    if (literals := factors.literals.bounds[factor_frames]) not in pool.literals.bounds:
        return None
    for stream, count in (factors, factor_frames), (pool, pool.literals.bounds.index(literals)):
        for number in range(count):
            payload = stream.payload(number)
            digest.update(b"%r %d " % (stream.counts(number), len(payload)))
            digest.update(payload)
    return digest.digest()
