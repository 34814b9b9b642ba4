"""Catalog frames. A decoder may ignore them; this one checks them, as a verifier must."""

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.container import Segment
from spec.decoder.conventions import require
from spec.decoder.name_index import name_hash

CATALOG = 14


def check_catalog(archive: bytes, segment: Segment, names: dict[int, list[bytes]]) -> None:
    """`names` has those of each earlier text frame, by its place in the file."""
    for frame in segment.stream(CATALOG):
        require(len(segment.stream(CATALOG)) == 1 and not frame.starts, "a catalog must be alone, without dimensions")
        stream, copies, fingerprints = read_bundle(frame.payload, 3)
        table = read_table(stream)
        require(len(table) >= 2 + 2 * sum(table[1:2]) and len(table) % 2 == 0, "a catalog's table must be whole")
        reach, copied, listed = table[0], table[1], len(table) // 2 - 1 - table[1]
        gaps, sizes = table[2 : 2 + copied], table[2 + copied : 2 + 2 * copied]
        steps, counts = table[2 + 2 * copied :][:listed], table[2 + 2 * copied + listed :]
        require(all(sizes) and all(steps), "a catalog's sizes and steps must not be 0")
        require(sum(sizes) == len(copies) and 3 * sum(counts) == len(fingerprints), "a catalog must use its streams")
        require(sum(gaps) + sum(sizes) <= reach and sum(steps) < reach, "a catalog must keep within its reach")
        if reach > segment.start:
            continue
        at, expected = segment.start - reach, b""
        for gap, size in zip(gaps, sizes, strict=True):
            expected += bytes(byte ^ 255 for byte in archive[at + gap : at + gap + size])
            at += gap + size
        require(copies == expected, "a catalog's copies must be exact")
        at, expected = segment.start - reach, b""
        for step, count in zip(steps, counts, strict=True):
            at += step
            require(at in names and len(names[at]) == count, "a catalog must list whole text frames")
            expected += b"".join((name_hash(name) >> 40).to_bytes(3, "little") for name in names[at])
        require(fingerprints == expected, "a catalog's fingerprints must be those of the names")
