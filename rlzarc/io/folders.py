"""The files below a folder."""

import os
from collections.abc import Iterator

from rlzarc.io.leftovers import is_unfinished


def files_below(folder: str) -> Iterator[tuple[str, str | None]]:
    """Each path in order of name, and what it is unless it leads to a regular file. No link to a folder is entered."""
    waiting = [(folder, True)]
    while waiting:
        path, is_folder = waiting.pop()
        if is_folder:
            with os.scandir(path) as entries:
                found = [(entry.path, entry.is_dir(follow_symlinks=False)) for entry in entries]
            waiting += sorted(found, reverse=True)
        elif os.path.isfile(path):
            if not is_unfinished(os.path.basename(path)):
                yield path, None
        elif os.path.islink(path):
            yield path, "a link to a folder" if os.path.isdir(path) else "a link to no regular file"
        else:
            yield path, "not a regular file"
