"""Small text files that people write: lists of files, regions or names."""

import os
import sys

from rlzarc.errors import InputError
from rlzarc.io.outputs import standard_stream


def list_lines(path: str) -> list[str]:
    """Without line ends or a byte-order mark. `-` is stdin."""
    if path == "-":
        from rlzarc.io.waiting import blocks_of  # Slow to import, and faidx mostly reads a named file.

        data = b"".join(blocks_of(standard_stream("stdin")))
    else:
        with open(path, "rb") as stream:
            data = stream.read()
    if data.startswith(b"\x1f\x8b"):
        import io

        from rlzarc.io.inputs import Input

        stored = io.BytesIO(data)
        stored.name = path
        data = Input(stored).read(sys.maxsize)
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = os.fsencode(data.decode("utf-16", errors="replace"))
    if b"\0" in data:
        raise InputError(f"{path}: this is not a text file with one entry a line")
    return [os.fsdecode(line) for line in data.removeprefix(b"\xef\xbb\xbf").splitlines()]


def entries_of(path: str) -> list[str]:
    """The lines that are not blank, without blanks around them."""
    return [entry for line in list_lines(path) if (entry := line.strip())]
