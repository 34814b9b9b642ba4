"""Catalog frames: what a reader needs to know of many earlier segments, in one place."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from rlzarc._native.kernels import hash_names
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import build_bundle, build_table, read_bundle, read_table
from rlzarc.format.constants import CATALOG
from rlzarc.format.frames import read_frame
from rlzarc.format.segments import Segment, segment_before
from rlzarc.io.remote import RemoteSource
from rlzarc.io.sources import Source

FINGERPRINT_SIZE = 3
# Copies are stored inverted, or a salvager would take them for the frames and the segments that they are copies of.
_INVERTED = bytes(range(255, -1, -1))
_ZSTD_LEVEL = 9


class Catalog(NamedTuple):
    """Of the bytes from `start` to `end`, which is where the catalog's own segment begins.

    `copies` holds some of those bytes, and `names` the fingerprints of some text frames, both by their offsets.
    """

    start: int
    end: int
    copies: dict[int, bytes]
    names: dict[int, bytes]


def fingerprints(headers: bytes) -> bytes:
    return b"".join([(value >> 40).to_bytes(FINGERPRINT_SIZE, "little") for value in hash_names(headers)])


def build_catalog(catalog: Catalog) -> bytes:
    gaps, sizes, end = [], list[int](), catalog.start
    for offset, data in sorted(catalog.copies.items()):
        if offset > end or not sizes:
            gaps.append(offset - end)
            sizes.append(0)
        sizes[-1] += len(data)
        end = offset + len(data)
    steps = [after - before for before, after in pairwise([catalog.start, *sorted(catalog.names)])]
    names = [listed for _, listed in sorted(catalog.names.items())]
    counts = [len(listed) // FINGERPRINT_SIZE for listed in names]
    table = build_table([catalog.end - catalog.start, len(gaps), *gaps, *sizes, *steps, *counts])
    copied = b"".join(data for _, data in sorted(catalog.copies.items())).translate(_INVERTED)
    return build_bundle([table, copied, b"".join(names)], _ZSTD_LEVEL)


def catalog_places(source: Source, segment: Segment) -> list[tuple[int, int]]:
    """The offset and the size of each catalog frame in a segment."""
    offsets, sizes, _ = segment.read_directory(source).get(CATALOG, ([], [], []))
    return list(zip(offsets, sizes, strict=True))


def read_catalog(source: Source, segment: Segment) -> Catalog | None:
    """None if the segment has none, or if the segments that it describes have been cut off the file."""
    places = catalog_places(source, segment)
    if not places:
        return None
    invalid = DamagedArchiveError(f"the catalog at byte {places[0][0]:,} is invalid")
    kind, extents, payload = read_frame(source, *places[0])
    if kind != CATALOG or extents or len(places) > 1:
        raise invalid
    stream, copied, names = read_bundle(payload, 3)
    table = read_table(stream)
    if len(table) < 2 or len(table) % 2 or 2 + 2 * table[1] > len(table):
        raise invalid
    (gaps, sizes), (steps, counts) = _halves(table[2 : 2 + 2 * table[1]]), _halves(table[2 + 2 * table[1] :])
    reach = table[0]
    if sum(sizes) != len(copied) or FINGERPRINT_SIZE * sum(counts) != len(names):
        raise invalid
    if sum(gaps) + len(copied) > reach or sum(steps) >= reach or 0 in sizes or 0 in steps:
        raise invalid
    if reach > segment.start:
        return None
    catalog = Catalog(segment.start - reach, segment.start, {}, {})
    for skipped, (low, high) in zip(accumulate(gaps), pairwise(accumulate(sizes, initial=0)), strict=True):
        catalog.copies[catalog.start + skipped + low] = copied[low:high].translate(_INVERTED)
    for offset, (low, high) in zip(accumulate(steps), pairwise(accumulate(counts, initial=0)), strict=True):
        catalog.names[catalog.start + offset] = names[FINGERPRINT_SIZE * low : FINGERPRINT_SIZE * high]
    return catalog


def _halves(numbers: memoryview) -> tuple[memoryview, memoryview]:
    return numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]


def chain_of_catalogs(source: Source, last_first: Iterable[Segment]) -> Iterator[Catalog]:
    """The catalogs that a reader needs: the last, then that of the first segment which it describes, and so on."""
    described_from = source.size
    for segment in last_first:
        if segment.start <= described_from:
            try:
                catalog = read_catalog(source, segment)
            except DamagedArchiveError:
                continue  # A catalog only saves time.
            if catalog:
                described_from = catalog.start
                yield catalog


class CataloguedSource:
    """A source that answers from the archive's catalogs where it can, for when each read is a request."""

    def __init__(self, original: Source) -> None:
        self.original = original
        self.name, self.size, self.is_remote = original.name, original.size, original.is_remote
        self._offsets: list[int] = []
        self._copies: list[bytes] = []
        self._names: dict[int, bytes] = {}
        for catalog in chain_of_catalogs(self, self._segments_last_first()):
            self._offsets[:0], self._copies[:0] = catalog.copies, catalog.copies.values()
            self._names |= catalog.names
        if isinstance(original, RemoteSource):
            original.has_many_segments = len(list(islice(self._segments_last_first(), 2))) > 1

    def _segments_last_first(self) -> Iterator[Segment]:
        end = self.size
        while segment := segment_before(self, end):
            yield segment
            end = segment.start

    def read(self, offset: int, size: int) -> bytes:
        if number := bisect_right(self._offsets, offset):
            copy, start = self._copies[number - 1], offset - self._offsets[number - 1]
            if start + size <= len(copy):
                return copy[start : start + size]
        return self.original.read(offset, size)

    def may_have_name(self, offset: int, name: bytes) -> bool:
        """False if the text frame at an offset surely has no record of this name."""
        return offset not in self._names or fingerprints(name + b"\n") in self._names[offset]

    def close(self) -> None:
        self._offsets = []
        self.original.close()
