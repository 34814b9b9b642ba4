"""From where an archive is to a source of its bytes."""

from __future__ import annotations

import os
import stat

from rlzarc.hints import IO
from rlzarc.io.sources import FileSource, Source, is_url, spool


def status_of(path: str, standard: int) -> os.stat_result | None:
    """That of the regular file at a path, if there is one. `-` means the descriptor `standard`."""
    try:
        status = os.stat(standard if path == "-" else path)
    except (OSError, ValueError):
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def open_source(location: str | bytes | os.PathLike[str] | IO[bytes]) -> Source:
    """From a path, a URL, `-` for stdin, or a binary file object."""
    if not isinstance(location, (str, bytes, os.PathLike)):
        return spool(str(getattr(location, "name", "stream")), location)
    name = os.fsdecode(location)
    if is_url(name):
        from rlzarc.io.remote import RemoteSource

        return RemoteSource(name)
    with open(0 if name == "-" else name, "rb", closefd=name != "-") as stream:
        name = "stdin" if name == "-" else name
        if stat.S_ISREG(os.fstat(stream.fileno()).st_mode) and stream.tell() == 0:
            return FileSource(name, os.dup(stream.fileno()))
        return spool(name, stream)
