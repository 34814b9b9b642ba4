"""Identity frames: what a part's residues are as a reference, so that others can use it without reading it all."""

from itertools import accumulate

from rlzarc._native.kernels import ScannedPiece, copy_bases
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import build_bundle, build_table, read_bundle, read_table

LONGEST_MIXED_STRETCH = 1 << 24
_NOT_BASES = bytes(set(range(256)) - set(b"ACGTUacgtu"))


def literals_of(residues: bytes) -> tuple[bytes, int]:
    """Packed, and their count."""
    scanned = ScannedPiece(residues.translate(None, _NOT_BASES), 0, True, ord("\n"), True)
    return scanned.packed, scanned.base_count


class Digest:
    """The SHA-256 of packed literals that come in pieces of any length."""

    def __init__(self) -> None:
        import hashlib  # Slow to import, and a fetch has no need of it.

        self._hash, self._last, self.count = hashlib.sha256(), b"", 0

    def add(self, packed: bytes, count: int) -> None:
        spare = self.count % 4
        joined = bytearray(self._last.ljust((spare + count + 3) // 4, b"\0"))
        copy_bases(joined, spare, packed, 0, count)
        self._hash.update(memoryview(joined)[: (spare + count) // 4])
        self._last = bytes(joined[(spare + count) // 4 :])
        self.count += count

    def value(self) -> bytes:
        whole = self._hash.copy()
        whole.update(self._last)
        return whole.digest()


class Identity:
    """Stretch `n` has the residues from `residues[n]` and the literals from `literals[n]`, up to the next bounds."""

    def __init__(self, payload: bytes, residue_count: int) -> None:
        self.digest, stream = read_bundle(payload, 2)
        table = read_table(stream)
        if len(self.digest) != 32 or len(table) % 2:
            raise DamagedArchiveError("its digest or its table has the wrong size")
        sizes, counts = table[: len(table) // 2], table[len(table) // 2 :]
        for size, count in zip(sizes, counts, strict=True):
            if not size or count > size or (0 < count < size and size > LONGEST_MIXED_STRETCH):
                raise DamagedArchiveError("the residues or the literals of a stretch are out of range")
        self.residues, self.literals = list(accumulate(sizes, initial=0)), list(accumulate(counts, initial=0))
        if self.residues[-1] != residue_count:
            raise DamagedArchiveError("its stretches do not add up to its residues")


def build_identity(digest: bytes, sizes: list[int], counts: list[int]) -> bytes:
    return build_bundle([digest, build_table([*sizes, *counts])])
