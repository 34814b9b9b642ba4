"""MinHash sketches: the smallest hashes of a file's k-mers."""

from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from rlzarc._native.kernels import sample_kmers
from rlzarc.io.formats import TAR, binary_format
from rlzarc.io.inputs import Input
from rlzarc.io.pieces import cut_pieces
from rlzarc.write.reads.detect import HEAD_SIZE, is_read_set

SKETCH_SIZE = 256
_KMER_LENGTH = 21
_SPARSITY = 5  # Leaves a virus enough k-mers to fill its sketch.


class Sketch(NamedTuple):
    hashes: NDArray[numpy.uint64]  # Sorted. Empty for reads, and for what is not nucleotide FASTA.
    bases: int
    is_reads: bool


def sketch_file(path: str, size: int = SKETCH_SIZE) -> Sketch:
    hashes, bases = numpy.zeros(0, numpy.uint64), 0
    with Input(path) as source:
        if binary_format(source.peek(HEAD_SIZE)) not in (None, TAR):
            return Sketch(hashes, 0, False)
        if is_read_set(source.peek(HEAD_SIZE)):
            return Sketch(hashes, 0, True)
        for piece in cut_pieces(source.read):
            scanned = piece.scan()
            found = numpy.frombuffer(
                sample_kmers(scanned.packed, scanned.base_count, _KMER_LENGTH, _SPARSITY), numpy.uint64
            )
            hashes = numpy.union1d(hashes, found[found < hashes[-1]] if len(hashes) == size else found)[:size]
            bases += scanned.base_count
    return Sketch(hashes, bases, False)
