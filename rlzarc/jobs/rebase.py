"""Moving an archive from one external reference to another.

Where the two references differ little beside what the archive holds, the old one is stored as copies from the new, and
the samples keep their factors, as in "transitive differences". Otherwise the samples are packed again.
"""

import os
from collections.abc import Sequence
from mmap import mmap
from typing import IO

import numpy

from rlzarc._native.kernels import FACTOR_SIZE, add_depths
from rlzarc.errors import InputError
from rlzarc.format.constants import MAXIMUM_DEPTH
from rlzarc.format.writer import SegmentWriter
from rlzarc.jobs.pack import Path, Summary, open_archive_output
from rlzarc.jobs.repack import add_members
from rlzarc.read.depths import GRANULE, measure_depths
from rlzarc.read.digests import has_digests
from rlzarc.read.external import ExternalReference, new_reference
from rlzarc.read.factors import FACTOR
from rlzarc.read.opening import open_store
from rlzarc.read.origins import files_behind, with_references
from rlzarc.read.part import Part
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers
from rlzarc.write.bases import CHUNK, BaseWriter, FactorWriter
from rlzarc.write.packer import Options, Packer
from rlzarc.write.part import PartWriter
from rlzarc.write.settings import DEFAULT_LEVEL, Settings
from rlzarc.write.splice import copy_upper_layers, splice_bases

# A fresh pack may be smaller by the old reference's differences twice over: as stored, and as the samples undo them.
_BRIDGE_SHARE = 0.025
_FACTOR_BYTES = 2
_FEWEST_SAMPLES = 4  # With fewer, packing again takes little longer than matching the references.


def rebase(
    archive: Path,
    output: Path | IO[bytes],
    *,
    reference: Path,
    old_reference: Path | None = None,
    level: int = DEFAULT_LEVEL,
    threads: int | None = None,
    memory: int | str | None = None,
    force: bool = False,
) -> Summary:
    """Writes an archive that needs `reference` in place of its present one, as `rlzarc rebase` does."""
    settings, new_path = Settings(level, memory), os.fspath(reference)
    with open_store(archive, old_reference, memory=settings.archive_memory) as store:
        moving = [part for part in store.parts if part.bases.needed()]
        if not moving:
            raise InputError(f"{store.name}: has no external reference; such an archive comes from pack --no-embed")
        needed = files_behind(store) + with_references([new_path, *(part.bases.reference().path for part in moving)])
        with open_archive_output(output, force, needed) as target, Workers(threads) as workers:
            new = new_reference(new_path)
            bridge = _build_bridge(store.parts, new, workers, settings)
            if not bridge:
                digests = any(map(has_digests, store.parts))
                options = Options(settings, new_path, embed=False, digests=digests, archive_folder=target.folder)
                packer = Packer(target.write, workers, options, external=new)
                add_members(packer, store, store.members, workers, Progress(False, None))
                packer.finish()
                return Summary(packer.members, packer.size)
            size = 0
            for part in store.parts:
                writer = PartWriter(SegmentWriter(target.write), workers, settings)
                writer.describe_reference(new, target.folder)
                bridge.write(writer.bases.frames)
                moved = splice_bases(part, part.bases.external_count, 0, writer.bases.frames, writer.segment)
                copy_upper_layers(part, moved, writer)
                writer.finish()
                size += writer.segment.size
            return Summary(store.members, size)


class _Bridge(FactorWriter):
    """Keeps the factors of the new reference and of the old one after it, to be written at the start of each part."""

    def __init__(self, length: int) -> None:
        self._steps: list[tuple[bytes, int, bytes | None, int]] = []
        self.depths, self._length, self.size = bytearray(length // GRANULE + 1), 0, 0

    def add(self, factors: bytes, length: int, literals: bytes, literal_count: int) -> None:
        self._steps.append((factors, length, literals, literal_count))
        add_depths(self.depths, factors, self._length)
        self._length += length
        self.size += len(literals) + _FACTOR_BYTES * len(factors) // FACTOR_SIZE

    def add_factors(self, factors: bytes, length: int, literal_count: int) -> None:
        self._steps.append((factors, length, None, literal_count))
        self._length += length

    def write(self, frames: FactorWriter) -> None:
        for factors, length, literals, literal_count in self._steps:
            if literals is None:
                frames.add_factors(factors, length, literal_count)
            else:
                frames.add(factors, length, literals, literal_count)


def _build_bridge(
    parts: Sequence[Part], new: ExternalReference, workers: Workers, settings: Settings
) -> _Bridge | None:
    """None where packing again is better."""
    old, digests = parts[0].bases, {needed and needed.digest for needed in (part.bases.needed() for part in parts)}
    count = old.external_count
    # Reads are placed by position, not by factors, so they cannot move.
    if len(digests) > 1 or any(part.has_reads for part in parts) or not count:
        return None
    if sum(part.bases.count - count for part in parts) < _FEWEST_SAMPLES * count:
        return None
    if any(numpy.frombuffer(part.bases.factors(0, count), FACTOR)["is_copy"].any() for part in parts):
        return None  # The format lets copies stand between a reference's literals.
    allowed = _BRIDGE_SHARE * sum(sum(stream.sizes) for part in parts for stream in part.streams.values()) / len(parts)
    writer, reference = BaseWriter(SegmentWriter(len), workers, settings), old.reference()
    writer.frames = bridge = _Bridge(new.count + count)
    writer.add_external(new.packed, new.count)
    for start in range(0, count, CHUNK):
        writer.add(reference.packed(start, min(CHUNK, count - start)), min(CHUNK, count - start))
        if bridge.size > allowed:
            break
    writer.drain()
    if bridge.size > allowed:
        return None
    deepest = _highest(bridge.depths) + max(_highest(measure_depths(part.bases).granules) for part in parts)
    return bridge if deepest < MAXIMUM_DEPTH else None


def _highest(depths: bytearray | mmap) -> int:
    return int(numpy.frombuffer(depths, numpy.uint8).max(initial=0))
