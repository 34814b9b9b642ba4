"""The local files that an open archive draws on, which no command may overwrite or remove."""

from __future__ import annotations

import os
from collections.abc import Iterable

from rlzarc.errors import ArchiveError
from rlzarc.format.constants import SIGNATURE
from rlzarc.read.opening import open_store
from rlzarc.read.store import Store

_Sought = dict[str, set[tuple[bytes, int]]]


def files_behind(store: Store) -> list[str]:
    """The archive, as a path or `-`, and then every file that may be one of its references."""
    return ["-" if store.name == "stdin" and not os.path.isfile("stdin") else store.name, *references_of(store)]


def with_references(paths: Iterable[str]) -> list[str]:
    """Files that are read for their bases, and then the references of those that are archives."""
    given = list(paths)
    found: _Sought = {}
    for path in filter(os.path.isfile, given):
        _add_references_of_file(real := os.path.realpath(path), found, {real})
    return [*given, *found]


def references_of(store: Store) -> _Sought:
    """Each file where a reader would look for a reference, with the digests and counts that it would hope for.

    A reference may be an archive that has references of its own.
    """
    found: _Sought = {}
    _add_references(store, found, {os.path.realpath(store.name)})
    return found


def _add_references(store: Store, found: _Sought, visited: set[str]) -> None:
    for part in store.parts:
        try:
            needed = part.bases.needed()
        except ArchiveError:
            continue  # The damage is for whoever decodes the part to report.
        if not needed:
            continue
        for path in filter(os.path.isfile, [store.reference or "", *store.reference_places(needed)]):
            found.setdefault(path, set()).add((needed.digest, needed.count))
            if (real := os.path.realpath(path)) not in visited:
                visited.add(real)
                _add_references_of_file(real, found, visited)


def _add_references_of_file(path: str, found: _Sought, visited: set[str]) -> None:
    try:
        with open(path, "rb") as stream:
            if stream.read(len(SIGNATURE)) != SIGNATURE:
                return
        with open_store(path, quiet=True) as store:
            _add_references(store, found, visited)
    except OSError:
        return  # What cannot be read serves as no reference, and so needs none.
