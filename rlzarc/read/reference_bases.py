"""The bases of a reference: every A, C, G, T and U of a FASTA file or of an archive, and nothing else."""

import hashlib
import os
from collections.abc import Iterable, Iterator

from rlzarc._native.kernels import copy_bases
from rlzarc.errors import InputError
from rlzarc.format.constants import SIGNATURE
from rlzarc.io.inputs import Input
from rlzarc.io.names import absolute
from rlzarc.io.pieces import cut_pieces


def _texts(path: str) -> Iterator[Input]:
    with Input(path) as source:
        if source.peek(len(SIGNATURE)) != SIGNATURE:
            yield source
            return
    from rlzarc.read.store import open_store
    from rlzarc.read.text import TextReader, texts

    with open_store(path) as store:
        for _, text in texts(store, [member for member in store.members if not member.is_read_set], 1):
            yield Input(TextReader(path, text), verbatim=True)


def reference_bases(path: str) -> Iterator[tuple[bytes, int]]:
    """Packed, with their count, a piece at a time."""
    total = 0
    for source in _texts(path):
        for piece in cut_pieces(source.read):
            scanned = piece.scan(bases_only=True)
            total += scanned.base_count
            yield scanned.packed, scanned.base_count
    if not total:
        raise InputError(f"{path}: the reference has no nucleotide FASTA records")


def join_bases(pieces: Iterable[tuple[bytes, int]]) -> tuple[bytes, int]:
    joined, total = bytearray(), 0
    for packed, count in pieces:
        joined += bytes((total + count + 3) // 4 - len(joined))
        copy_bases(joined, total, packed, 0, count)
        total += count
    return bytes(joined), total


class ExternalReference:
    def __init__(self, path: str) -> None:
        self.packed, self.count = join_bases(reference_bases(path))
        self.digest = hashlib.sha256(self.packed).digest()
        self.description = self.digest, os.fsencode(absolute(path))
