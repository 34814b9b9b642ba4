"""The payload of a plain text frame: a text as it is, under LZMA."""

from __future__ import annotations

from collections.abc import Sequence

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import build_bundle, build_table, join_bundle, lzma_filter, read_bundle, read_table
from rlzarc.format.constants import LZMA

# No bundle begins so, since it would store more than its size.
_MARKER = b"\x00\x17"
_MOST_BYTES = 1 << 26
DICTIONARY_SIZE = 1 << 23


def is_plain(payload: bytes) -> bool:
    return payload.startswith(_MARKER)


def compress(text: bytes | bytearray) -> bytes:
    """A bundle's stream, just as `xz -6` codes it. Options that suit most text better lose badly on some tilings."""
    import lzma

    options = lzma_filter(min(len(text), DICTIONARY_SIZE)) | {"preset": 6}
    stored = bytes([LZMA]) + lzma.compress(text, lzma.FORMAT_RAW, filters=[options])
    return stored if len(stored) < len(text) else bytes(text)


def build_plain(text: bytes | bytearray, stretches: Sequence[int]) -> bytes:
    """`stretches` are the sizes of raw text and of FASTA, in turn."""
    return _MARKER + build_bundle([build_table(stretches)]) + join_bundle([(len(text), compress(text))])


def read_plain(payload: bytes) -> tuple[bytes, memoryview]:
    table, text = read_bundle(payload[len(_MARKER) :], 2, _MOST_BYTES)
    stretches = read_table(table)
    if len(stretches) % 2 or sum(stretches) != len(text):
        raise DamagedArchiveError("its stretches are not pairs that add up to its text")
    return text, stretches
