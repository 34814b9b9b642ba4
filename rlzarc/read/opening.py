"""Opening an archive."""

from __future__ import annotations

import os

from rlzarc.hints import IO
from rlzarc.io.locations import open_source
from rlzarc.io.sources import Source
from rlzarc.read.bases import Needed, Reference
from rlzarc.read.store import Store, warn

Path = str | os.PathLike[str]


def _find_reference(needed: Needed, given: str | None, places: list[str]) -> Reference:
    from rlzarc.read.external import find_reference  # Heavy, and most archives have no reference.

    return find_reference(needed, given, places)


def empty_store(source: Source, reference: Path | None, memory: int | str | None) -> Store:
    return Store(source, _find_reference, reference, memory)


def read_store(source: Source, reference: Path | None = None, memory: int | str | None = None) -> Store:
    if not source.is_remote:
        return empty_store(source, reference, memory).read_directories()
    from rlzarc.format.catalog import CataloguedSource
    from rlzarc.format.pins import PinnedSource

    catalogued = CataloguedSource(source)
    pinned = PinnedSource(catalogued)
    store = empty_store(pinned, reference, memory).read_directories(pinned.pin)
    for part in store.parts:
        part.may_have_name = catalogued.may_have_name
    return store


def open_store(
    location: Path | bytes | IO[bytes],
    reference: Path | None = None,
    *,
    memory: int | str | None = None,
    quiet: bool = False,
) -> Store:
    return store_of(open_source(location), reference, memory=memory, quiet=quiet)


def store_of(
    source: Source, reference: Path | None = None, *, memory: int | str | None = None, quiet: bool = False
) -> Store:
    store = read_store(source, reference, memory)
    if store.unfinished_size and not quiet:
        warn(f"{store.name}: ignoring an unfinished append; all that was stored before it is intact")
    return store
