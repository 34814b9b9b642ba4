"""Residue frames."""

from collections.abc import Iterator

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.container import Frame
from spec.decoder.conventions import Cursor, require


def decode_residues(frame: Frame, bases: bytes, part_letters: bytes) -> bytes:
    (count,) = frame.counts
    require(count < 2**32, "the residues of a frame must keep to their limit")
    extent, inserts, covers, lower_case, uracil, verbatim = read_bundle(frame.payload, 6)
    require(
        len(extent) == 16 or (len(extent) == 24 and not verbatim),
        "the table of a residue frame must have two numbers, or three and no verbatim residues",
    )
    first, base_count, *first_letter = read_table(extent)
    require(first + base_count <= len(bases), "the bases of a residue frame must exist")

    letters = bytearray(b"ACGT"[base] for base in bases[first : first + base_count])
    for start, length, _ in runs(uracil, base_count):
        letters[start : start + length] = letters[start : start + length].replace(b"T", b"U")
    for start, length, symbol in runs(covers, base_count, has_symbols=True):
        require(symbol in range(ord("A"), ord("Z") + 1), "the symbol of a cover must be from A to Z")
        letters[start : start + length] = bytes([symbol]) * length
    for start, length, _ in runs(lower_case, base_count):
        letters[start : start + length] = letters[start : start + length].lower()

    insertions = list(runs(inserts, base_count, has_symbols=True, takes_bases=False))
    require(base_count + sum(length for _, length, _ in insertions) == count, "residues must have their frame's count")
    if first_letter:
        verbatim = part_letters[first_letter[0] :][: sum(length for _, length, symbol in insertions if not symbol)]
    residues, done, spare = bytearray(), 0, Cursor(verbatim)
    for start, length, symbol in insertions:
        residues += letters[done:start] + (bytes([symbol]) * length if symbol else spare.take(length))
        done = start
    residues += letters[done:]
    require(not spare.left(), "the verbatim residues must be used up")
    require(all(33 <= residue <= 126 for residue in set(residues)), "residues must be from 33 to 126")
    return bytes(residues)


def runs(
    stream: bytes, base_count: int, *, has_symbols: bool = False, takes_bases: bool = True
) -> Iterator[tuple[int, int, int]]:
    """Each run's first base, length and symbol."""
    source, end = Cursor(stream), 0
    while source.left():
        start, length = end + source.varint(), source.varint()
        end = start + length * takes_bases
        require(length, "a run must not be empty")
        require(end <= base_count, "a run must not pass the last base of its frame")
        yield start, length, source.byte() if has_symbols else 0
