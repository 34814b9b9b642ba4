"""Identity frames. A decoder may ignore them; this one checks them, as a verifier must."""

import hashlib

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.container import Frame
from spec.decoder.conventions import pack_bases, require
from spec.decoder.external import BASES

IDENTITY = 15


def check_identity(frames: list[Frame], residues: bytes) -> None:
    for frame in frames:
        require(len(frames) == 1 and frame.starts == [0], "an identity frame must be alone, and start at residue 0")
        digest, stream = read_bundle(frame.payload, 2)
        table = read_table(stream)
        require(len(table) % 2 == 0, "an identity's table must have two columns")
        sizes, counts = table[: len(table) // 2], table[len(table) // 2 :]
        require(all(sizes) and sum(sizes) == frame.counts[0] <= len(residues), "the stretches must fit the residues")
        literals, start = b"", 0
        for size, count in zip(sizes, counts, strict=True):
            require(count in (0, size) or size <= 2**24, "a mixed stretch must keep to its limit")
            own = bytes(BASES[letter] for letter in residues[start : start + size] if letter in BASES)
            require(len(own) == count, "a stretch must be as it is described")
            literals, start = literals + own, start + size
        require(hashlib.sha256(pack_bases(literals)).digest() == digest, "an identity must have the right digest")
