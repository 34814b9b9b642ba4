"""Deciding what the catalog of a new segment describes, and checking those that an archive has."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.catalog import (
    FINGERPRINT_SIZE,
    Catalog,
    CataloguedSource,
    build_catalog,
    catalog_places,
    chain_of_catalogs,
    fingerprints,
    read_catalog,
)
from rlzarc.format.constants import EXTERNAL, MAXIMUM_BUNDLE, MEMBERS, ORDER, PINS, TEXT
from rlzarc.format.pins import PinnedSource
from rlzarc.format.segments import HEADER, Segment
from rlzarc.read.store import Store

# Fewer segments than this are found about as fast without a catalog.
_FEWEST_SEGMENTS = 3
# A reader makes a request for each catalog of the chain, and n appends cost space as n ** (1 + 1 / _LONGEST_CHAIN).
_LONGEST_CHAIN = 4
_COPIED_KINDS = MEMBERS, ORDER, EXTERNAL, PINS
_LARGEST_COPIED_TEXT = 256
# More fingerprints than this take longer to download than a look into the segment's own name index.
_MOST_NAMES = 1 << 18
_MOST_BYTES = MAXIMUM_BUNDLE // 4
_HEADERS = 2

_TextFrames = dict[int, tuple[int, int]]


class CatalogWriter:
    """Gathers a catalog of the archives that are added to it, as they lie end to end before a new segment."""

    def __init__(self) -> None:
        self._catalog = Catalog(0, 0, {}, {})
        self._segments = self._bytes = 0

    def add(self, store: Store, start: int = 0) -> None:
        """With `start`, leaves out the segments before that byte of the first archive."""
        text_frames, shift = _text_frames(store), self._catalog.end
        self._catalog = self._catalog._replace(start=self._catalog.start + start, end=shift + store.segments[-1].end)
        self._segments += len(store.segments)
        for segment in store.segments:
            if segment.start >= start and self._bytes < _MOST_BYTES:
                self._add_segment(store, segment, text_frames, shift)

    def _add_segment(self, store: Store, segment: Segment, text_frames: _TextFrames, shift: int) -> None:
        directory = segment.read_directory(store.source)
        places = [(segment.start, HEADER.size), (segment.directory_offset, segment.end - segment.directory_offset)]
        for kind in directory.keys() & _COPIED_KINDS:
            places += zip(*directory[kind][:2], strict=True)
        if TEXT in directory:
            offsets, sizes, (_, records, _) = directory[TEXT]
            for number, (offset, size) in enumerate(zip(offsets, sizes, strict=True)):
                count = records[number + 1] - records[number]
                if count and size <= _LARGEST_COPIED_TEXT:
                    places.append((offset, size))
                elif count and records[-1] - records[0] <= _MOST_NAMES:
                    with suppress(DamagedArchiveError):  # Damage to old samples must not stop an append.
                        self._catalog.names[shift + offset] = _names(store, *text_frames[offset])
                        self._bytes += FINGERPRINT_SIZE * count
        for offset, size in places:
            if self._bytes + size <= _MOST_BYTES:
                self._catalog.copies[shift + offset] = store.source.read(offset, size)
                self._bytes += size

    def payload(self) -> bytes | None:
        return build_catalog(self._catalog) if self._segments >= _FEWEST_SEGMENTS else None


def _text_frames(store: Store) -> _TextFrames:
    """For the offset of each: its part's number, and its own."""
    return {
        offset: (part.number, number)
        for part in store.parts
        for number, offset in enumerate(part.streams[TEXT].offsets)
    }


def _names(store: Store, part: int, frame: int) -> bytes:
    return fingerprints(store.parts[part].text.layout(frame).streams[_HEADERS])


def catalog_for_append(store: Store) -> bytes | None:
    writer = CatalogWriter()
    writer.add(store, _first_to_describe(store))
    return writer.payload()


def _first_to_describe(store: Store) -> int:
    """The catalogs that describe what comes before this byte stay in the chain, and the new one replaces the rest."""
    kept: list[Catalog] = []
    numbers = {segment.start: number for number, segment in enumerate(store.segments)}
    for catalog in reversed(list(chain_of_catalogs(store.source, reversed(store.segments)))):
        if catalog.start != (kept[-1].end if kept else 0) or len(kept) == _LONGEST_CHAIN:
            break  # Archives were joined here, or a writer that knows no catalogs appended.
        kept.append(catalog)
    if len(kept) < _LONGEST_CHAIN:
        return kept[-1].end if kept else 0
    # Rent or buy: a catalog is written again once those after it have cost as much, times the places that it frees.
    sizes = (sum(size for _, size in catalog_places(store.source, segment)) for segment in store.segments)
    spent = list(accumulate(sizes, initial=0))
    for place, catalog in enumerate(kept[:-1], 1):
        before, after = spent[numbers[catalog.end] : numbers[catalog.end] + 2]
        if spent[-1] - after >= (_LONGEST_CHAIN - place) * (after - before):
            return catalog.start
    return kept[-1].start


def catalog_faults(store: Store) -> Iterator[str]:
    """Catalogs that say something else than the segments they describe."""
    source = store.source
    while isinstance(source, PinnedSource | CataloguedSource):
        source = source.original
    text_frames = _text_frames(store)
    known: dict[int, bytes] = {}  # Many catalogs list the same frame.

    def names_at(offset: int) -> bytes | None:
        if offset not in known and offset in text_frames:
            known[offset] = _names(store, *text_frames[offset])
        return known.get(offset)

    for segment in store.segments:
        try:
            catalog = read_catalog(source, segment)
            if catalog and (
                any(source.read(offset, len(copy)) != copy for offset, copy in catalog.copies.items())
                or any(names_at(offset) != names for offset, names in catalog.names.items())
            ):
                yield f"the catalog of the segment at byte {segment.start:,} differs from what it describes"
        except DamagedArchiveError as error:
            yield error.args[0]
