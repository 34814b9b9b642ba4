"""Taking one of the inputs as the reference."""

import os
from collections.abc import Sequence

import numpy

from rlzarc.errors import InputError
from rlzarc.system.workers import Workers
from rlzarc.write.grouping.sketches import sketch_file
from rlzarc.write.packer import Options

_SKETCH_SIZE = 4096  # Strains differ by a few hundredths of their k-mers, which a smaller sketch would blur.


def settle_reference(paths: Sequence[str], options: Options, is_auto: bool, threads: int | None) -> str:
    """The reference for `--reference auto` or for an exact parser."""
    if options.parser and (options.paired or options.to_fastq):
        raise InputError(f"{paths[0]}: --parser is for genomes, and reads have a coder of their own")
    if is_auto:
        return most_representative(paths, threads)
    if not options.reference and not os.path.isfile(paths[0]):
        raise InputError(f"{_shown(paths[0])}: cannot be read twice, so --parser needs a --reference")
    return options.reference or paths[0]


def _shown(path: str) -> str:
    return "stdin" if path == "-" else path


def most_representative(paths: Sequence[str], threads: int | None) -> str:
    """The one with the most k-mers found in other inputs, each counted once for every such input."""
    for path in paths:
        if not os.path.isfile(path):
            raise InputError(f"{_shown(path)}: --reference auto needs files that it can read twice")
    with Workers(threads) as workers:
        jobs = (workers.submit(sketch_file, path, _SKETCH_SIZE) for path in paths)
        sketches = {path: sketch for path, sketch in zip(paths, workers.in_order(jobs), strict=True) if sketch.bases}
    sketches = {path: sketch for path, sketch in sketches.items() if len(sketch.hashes)} or sketches
    if not sketches:
        raise InputError(f"{paths[0]}: --reference auto needs an input that is nucleotide FASTA")
    hashes, holders = numpy.unique(numpy.concatenate([one.hashes for one in sketches.values()]), return_counts=True)

    def shared_kmers(path: str) -> float:
        own = sketches[path].hashes
        # A full sketch samples only the hashes up to its last, so each stands for more k-mers.
        scale = float(hashes[-1]) / float(own[-1]) if len(own) == _SKETCH_SIZE else 1
        return scale * int((holders[numpy.searchsorted(hashes, own)] - 1).sum())

    return max(sketches, key=shared_kmers)
