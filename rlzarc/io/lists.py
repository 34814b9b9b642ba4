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


def bed_regions(path: str) -> list[tuple[tuple[str, int, int], bool]]:
    """Each line's name, start and end, and whether it is on the reverse strand."""
    regions = []
    for number, line in enumerate(list_lines(path), 1):
        if not line.strip() or line.startswith("#") or line.split()[0] in ("track", "browser"):
            continue
        fields = [field.strip() for field in line.split("\t")] if "\t" in line else line.split()
        if len(fields) < 3 or not (fields[1].isdecimal() and fields[2].isdecimal()) or int(fields[1]) > int(fields[2]):
            raise InputError(
                f"{path}: line {number} is not BED: it needs a name, a start, and an end that is no smaller"
            )
        regions.append(((fields[0], int(fields[1]), int(fields[2])), fields[5:6] == ["-"]))
    return regions
