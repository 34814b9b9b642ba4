"""Where an external reference is looked for, from a hint: its path, relative to the archive's folder."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.reference_hints import read_hints
from rlzarc.format.streams import Stream
from rlzarc.io.names import ARCHIVE_SUFFIX, absolute, plain_name

SEARCH_PATH = "RLZARC_REFERENCE_PATH"


def hint_for(path: str, archive_folder: str) -> str:
    """Of the path as it is spelled and the one without links, that which names fewer folders."""
    folder, name = os.path.split(absolute(path))
    start = os.path.realpath(archive_folder)
    hints = (os.path.relpath(os.path.join(one, name), start) for one in (folder, os.path.realpath(folder)))
    return min(hints, key=lambda hint: _descent(hint).count(os.sep))


def further_hints(streams: Iterable[Stream], name: str) -> Iterator[str]:
    """Those that were added, for a reference of this name, when archives were merged into another folder."""
    for stream in streams:
        for number in range(len(stream)):
            with suppress(DamagedArchiveError):  # The reference may be found without them.
                yield from (hint for hint in read_hints(stream, number) if os.path.basename(hint) == name)


def remember(path: str, digest: bytes) -> None:
    """Keeps with the user the absolute path that an archive does not give away, for when the archive moves alone."""
    if os.path.isfile(path) and (link := _remembering_link(digest)):
        with suppress(OSError):  # The hint still serves where the home folder cannot be written.
            os.makedirs(os.path.dirname(link), mode=0o700, exist_ok=True)
            with suppress(FileNotFoundError):
                os.unlink(link)
            os.symlink(absolute(path), link)


def remembered(digest: bytes) -> list[str]:
    with suppress(OSError):
        return [os.readlink(_remembering_link(digest))]
    return []


def _remembering_link(digest: bytes) -> str:
    """Empty for a user without a home."""
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return os.path.join(state, "rlzarc", "references", digest.hex()) if os.path.isabs(state) else ""


def places(archive: str, real_folder: str, hints: Sequence[str]) -> list[str]:
    """In order. The hints end in the same name, and `real_folder` is where the archive lies if it is a link."""
    name, routes = os.path.basename(hints[0]), [os.path.dirname(hint) for hint in hints]
    folders = [
        *filter(None, os.environ.get(SEARCH_PATH, "").split(os.pathsep)),
        os.path.dirname(archive) or ".",
        *(os.path.normpath(os.path.join(real_folder, route)) for route in routes),
    ]
    # An archive that has moved alone, or comes through a pipe, is often still below where its hint turns downward.
    starts = list(_upward(real_folder))
    with suppress(FileNotFoundError):
        starts += _upward(os.getcwd())
    folders += [os.path.join(start, _descent(route)) for route in routes for start in starts]
    stem = plain_name(name.removesuffix(ARCHIVE_SUFFIX))
    names = name, stem, f"{stem}.gz", stem + ARCHIVE_SUFFIX
    return list(dict.fromkeys(os.path.join(folder, one) for folder in folders for one in names))


def _descent(path: str) -> str:
    """Without its steps upward. An absolute path, which the first release recorded, stays as it is."""
    return os.sep.join(step for step in path.split(os.sep) if step != os.pardir)


def _upward(folder: str) -> Iterator[str]:
    yield folder
    while folder != (folder := os.path.dirname(folder)):
        yield folder
