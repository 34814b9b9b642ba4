"""Moving an archive from one external reference to another.

Only the old reference is matched, against the new one. The samples' copies are then sent through that parse, as
in "transitive differences". What they need of the old reference and the new one lacks is stored once, before them.
"""

import os
from collections.abc import Iterator
from itertools import pairwise
from typing import IO

import numpy

from rlzarc._native.kernels import copy_bases
from rlzarc.errors import InputError
from rlzarc.format.bundles import build_table, bundle_entries, bundle_features, join_bundle
from rlzarc.format.constants import LETTERS, LETTERS_FEATURE, MEMBERS, ORDER, RESIDUES, TEXT
from rlzarc.format.writer import SegmentWriter
from rlzarc.jobs.pack import Path, Summary, open_archive_output
from rlzarc.jobs.repack import add_members
from rlzarc.read.external import ExternalReference, new_reference
from rlzarc.read.opening import open_store
from rlzarc.read.origins import files_behind
from rlzarc.read.part import Part
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers
from rlzarc.write.bases import BaseWriter, chunk_bounds
from rlzarc.write.packer import Options, Packer
from rlzarc.write.part import PartWriter
from rlzarc.write.paths import BaseMap, Numbers, make_path, path_lengths, path_of_factors, split_copies
from rlzarc.write.settings import DEFAULT_LEVEL, Settings

_STEP = 1 << 22
# What the new reference lacks is kept or dropped in pieces of this size.
_NOVEL_PIECE = 1 << 10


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
        needed = [*files_behind(store), new_path, *(part.bases.reference().path for part in moving)]
        with open_archive_output(output, force, needed) as target, Workers(threads) as workers:
            new = new_reference(new_path)
            fits = all(new.count + 2 * part.bases.count <= settings.window for part in store.parts)
            # Reads are placed by position, not by factors, so there is nothing of theirs to compose.
            if not fits or any(part.has_reads for part in store.parts):
                packer = Packer(target.write, workers, Options(settings, new_path, embed=False))
                add_members(packer, store, store.members, workers, Progress(False, None))
                packer.finish()
                return Summary(packer.members, packer.size)
            size = 0
            for part in store.parts:
                writer = PartWriter(SegmentWriter(target.write), workers, settings)
                writer.add_external_reference(new)
                _move_part(part, new, writer, workers, settings)
                size += writer.segment.size
            return Summary(store.members, size)


def _move_part(part: Part, new: ExternalReference, writer: PartWriter, workers: Workers, settings: Settings) -> None:
    old_count = part.bases.external_count
    old = part.bases.reference().packed(0, old_count) if old_count else b""
    table = _parse_old(old, old_count, new, workers, settings)
    starts, lengths = numpy.append(table[:, 0], old_count), path_lengths(table, old_count)

    is_used = numpy.zeros(len(starts), bool)
    pieces = BaseMap(starts, starts, part.bases.count + 1)
    for path, _, end in _paths(part, old_count):
        finer, intervals = split_copies(path, end, pieces.bounds)
        is_used[pieces.stretches[intervals[finer[:, 2] == 1]]] = True
    kept_lengths = lengths * (is_used[:-1] & (table[:, 2] == 0))
    kept_starts = numpy.cumsum(kept_lengths) - kept_lengths
    kept = bytearray((int(kept_lengths.sum()) + 3) // 4)
    for index in kept_lengths.nonzero()[0]:
        copy_bases(kept, kept_starts[index], memoryview(old), starts[index], kept_lengths[index])
    writer.add_reference([(bytes(kept), int(kept_lengths.sum()))])

    moved = writer.bases.length - old_count
    shifts = numpy.where(table[:, 2], table[:, 1], new.count + kept_starts - table[:, 0])
    old_to_new = BaseMap(starts, numpy.append(shifts, moved), part.bases.count + 1)
    reader = part.bases.reader(in_order=True)
    for path, start, end in _paths(part, old_count):
        writer.bases.add_path(reader.read(start, end - start), end - start, old_to_new.compose(path, end, moved))
    _copy_upper_layers(part, moved, writer)
    writer.finish()


def _copy_upper_layers(part: Part, moved: int, writer: PartWriter) -> None:
    """Takes over the members of a part whose bases now lie `moved` places further on."""
    features = LETTERS_FEATURE if part.letters.count else 0
    for kind in (LETTERS, RESIDUES, TEXT, MEMBERS, ORDER):
        stream = part.streams[kind]
        for number in range(len(stream)):
            payload = stream.payload(number)
            if kind == RESIDUES:
                frame, (_, *others) = part.residues.frame(number), bundle_entries(payload)
                letter_start = [] if frame.letter_start is None else [frame.letter_start]
                place = build_table([frame.base_start + moved, frame.base_count, *letter_start])
                payload = join_bundle([(len(place), place), *others])
            elif kind == TEXT:
                part.text.layout(number)  # A fault is then reported as the archive's.
            own = 0 if kind == LETTERS else stream.decode(number, bundle_features)
            writer.add_frame(kind, stream.counts(number), payload, features | own)


def _paths(part: Part, first: int) -> Iterator[tuple[Numbers, int, int]]:
    for start in range(first, part.bases.count, _STEP):
        end = min(start + _STEP, part.bases.count)
        yield path_of_factors(part.bases.factors(start, end), start), start, end


def _parse_old(old: bytes, count: int, new: ExternalReference, workers: Workers, settings: Settings) -> Numbers:
    """The old reference, from position 0, as copies from the new one alone and short stretches of literals."""
    if not count:
        return numpy.zeros((0, 3), numpy.int64)
    scratch = BaseWriter(SegmentWriter(len), workers, settings)
    scratch.add_external(new.packed, new.count)
    scratch.history.append(old, count, b"")
    # No chunk is committed, so none can copy from another.
    bounds = chunk_bounds(new.count, new.count + count)
    chunks = workers.in_order(workers.submit(scratch.history.parse, *pair) for pair in pairwise(bounds))
    path = path_of_factors(b"".join(chunk.factors for chunk in chunks), 0)

    sources = path[:, 0] + path[:, 1]
    is_copy = (path[:, 2] == 1) & (sources >= -new.count) & (sources + path_lengths(path, count) <= new.count)
    path = make_path(path[:, 0], path[:, 1], is_copy)
    grid = numpy.arange(0, count, _NOVEL_PIECE)
    cuts = numpy.union1d(path[:, 0], grid[path[numpy.searchsorted(path[:, 0], grid, "right") - 1, 2] == 0])
    finer: Numbers = path[numpy.searchsorted(path[:, 0], cuts, "right") - 1]
    finer[:, 0] = cuts
    return finer
