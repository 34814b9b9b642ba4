"""Telling what an unfinished append leaves after the last committed segment from damage."""

from __future__ import annotations

from rlzarc.format.constants import PENDING, SEGMENT_MAGIC
from rlzarc.io.sources import Source

_PENDING_SIGNATURE = bytes([PENDING]) + SEGMENT_MAGIC
_STEP = 1 << 20


def is_unfinished_append(source: Source, start: int, header: bytes) -> bool:
    """Whether the file from `start` on is one. `header` is as much as there is of a segment header there."""
    if header.startswith(_PENDING_SIGNATURE):
        return True  # The other fields are written twice, so a power cut may have torn them.
    # Bytes that never reached the disk read as zeros. The header is synced first, so only zeros can follow a torn one.
    if any(byte not in (0, expected) for byte, expected in zip(header, _PENDING_SIGNATURE, strict=False)):
        return False
    steps = (source.read(offset, _STEP) for offset in range(start + len(header), source.size, _STEP))
    return all(step.count(0) == len(step) for step in steps)
