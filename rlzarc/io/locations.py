"""From where an archive is to a source of its bytes."""

from __future__ import annotations

import os
import stat

from rlzarc.hints import IO
from rlzarc.io.sources import FileSource, Source, is_url, spool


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
