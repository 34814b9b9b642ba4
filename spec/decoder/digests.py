"""Digest frames. A decoder may ignore them; this one checks them, as a verifier must."""

import hashlib
import re

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.container import Frame
from spec.decoder.conventions import require

DIGESTS = 28


def check_digests(frames: list[Frame], sequences: list[bytes]) -> None:
    """`sequences` has the residues of each record of the part."""
    done = 0
    for frame in frames:
        require(frame.starts == [done] and frame.ends[0] <= len(sequences), "digest frames must follow the records")
        done = frame.ends[0]
        if not frame.payload:
            continue
        require(frame.counts[0] <= 2**16, "a digest frame must keep to its limit")
        wholes = [sequence.upper() for sequence in sequences[frame.starts[0] : done]]
        letters = [re.sub(b"[^A-Z]", b"", whole) for whole in wholes]
        symbols = [len(whole) - len(own) for whole, own in zip(wholes, letters, strict=True)]
        md5, ga4gh, table, others = read_bundle(frame.payload, 4)
        rule = "digests must be those of the records"
        require(md5 == b"".join(hashlib.md5(whole).digest() for whole in wholes), rule)
        require(ga4gh == b"".join(hashlib.sha512(own).digest()[:24] for own in letters), rule)
        require(list(read_table(table)) == symbols, rule)
        listed = [own for own, count in zip(letters, symbols, strict=True) if count]
        require(others == b"".join(hashlib.md5(own).digest() for own in listed), rule)
