"""Tar files. A header whose checksum field ends in a blank, as tar writes it, gets the right checksum."""

import io

from fuzz.support.walking import check_bundle
from rlzarc.io.tar import BLOCK, TarEntry, TarReader


def with_checksums(data):
    mended = bytearray(data)
    for start in range(0, len(data) - BLOCK + 1, BLOCK):
        if data[start + 154 : start + 156] == b"\0 ":
            mended[start + 148 : start + 156] = b" " * 8
            mended[start + 148 : start + 155] = b"%06o\0" % sum(mended[start : start + BLOCK])
    return bytes(mended)


def run(data):
    data = with_checksums(data)
    source = io.BytesIO(data)
    parts = TarReader(source.read).parts()
    stored = b"".join(part.read(len(data)) if isinstance(part, TarEntry) else part for part in parts)
    assert stored + source.read() == data
    check_bundle(data)
