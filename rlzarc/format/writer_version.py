"""The version of rlzarc that wrote a segment, in those flags of its header that no decoder needs."""

from __future__ import annotations

import re

_FIELDS = (13, 7), (8, 31), (4, 15)  # The lowest bit and the greatest value of the major, minor and patch numbers.
_UNSTATED = [0, 0, 0], [most for _, most in _FIELDS]


def version_flags(version: str) -> int:
    """0 for a version that does not fit."""
    found = re.match(r"(\d+)\.(\d+)\.(\d+)", version)
    fields = list(zip(map(int, found.groups()), _FIELDS, strict=True)) if found else []
    fits = all(number <= most for number, (_, most) in fields)
    return sum(number << shift for number, (shift, _) in fields) if fits else 0


def version_in(flags: int) -> str | None:
    numbers = [flags >> shift & most for shift, most in _FIELDS]
    return None if numbers in _UNSTATED else ".".join(map(str, numbers))
