"""The payload of a hints frame: further paths at which external references may be."""

from __future__ import annotations

import os
from collections.abc import Iterable

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import build_bundle, read_bundle
from rlzarc.format.streams import Stream

_MOST_BYTES = 1 << 20


def build_hints(hints: Iterable[str]) -> bytes:
    return build_bundle([b"".join(os.fsencode(hint) + b"\0" for hint in hints)])


def read_hints(stream: Stream, number: int) -> list[str]:
    def decode(payload: bytes) -> list[str]:
        *hints, rest = os.fsdecode(read_bundle(payload, 1, _MOST_BYTES)[0]).split("\0")
        if rest or len(hints) != stream.hints.count(number):
            raise DamagedArchiveError("it does not hold its count of hints")
        return hints

    return stream.decode(number, decode)
