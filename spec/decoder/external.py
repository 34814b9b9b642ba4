"""External references, and the split of a FASTA text that defines their literals."""

import hashlib
import re
from collections.abc import Iterable

from spec.decoder.bundles import read_bundle
from spec.decoder.container import Frame
from spec.decoder.conventions import RefusedError, pack_bases, require

BYTE_ORDER_MARK = b"\xef\xbb\xbf"
BASES = dict(zip(b"ACGTUacgtu", [0, 1, 2, 3, 3] * 2, strict=True))


def external_literals(frame: Frame, pool_frame: Frame, references: Iterable[bytes]) -> bytes:
    digest, hint = read_bundle(frame.payload, 2)
    require(len(digest) == 32, "a digest must have 32 bytes")
    require(0 not in hint, "the path of a reference must not hold a zero byte")
    require(pool_frame.counts == frame.counts, "the first pool frame must have the count of the external frame")
    require(frame.counts[0], "an external reference must have literals")
    require(pool_frame.payload == b"\xff", "the first pool frame must have mode 255 and nothing else")
    for literals in map(literals_of, references):
        if [len(literals)] == frame.counts and hashlib.sha256(pack_bases(literals)).digest() == digest:
            return literals
    raise RefusedError(f"the external reference is missing: {hint!r}, with SHA-256 {digest.hex()}")


def check_hints(frame: Frame) -> None:
    """This decoder is handed its references, so it has no use for them."""
    *hints, rest = read_bundle(frame.payload, 1, 2**20)[0].split(b"\0")
    require([len(hints)] == frame.counts and not rest, "a hints frame must hold just its count of hints")


def literals_of(text: bytes) -> bytes:
    head = text[: 2**20]
    uses_returns = b"\n" not in head and head.removeprefix(BYTE_ORDER_MARK).startswith(b">") and b"\r" in head
    line_end = b"\r" if uses_returns else b"\n"
    literals, started = bytearray(), False
    for line in re.findall(b"[^%b]*%b?" % (line_end, line_end), text):
        started = started or line.removeprefix(BYTE_ORDER_MARK).lstrip(b" \t").startswith(b">")
        if started and not is_raw(line):
            literals += bytes(BASES[letter] for letter in line.partition(b">")[0] if letter in BASES)
    return bytes(literals)


def is_raw(line: bytes) -> bool:
    binary = sum(byte > 126 or (byte < 32 and not 9 <= byte <= 13) for byte in line)
    return line.startswith(b";") or (binary > 8 and 4 * binary > len(line))
