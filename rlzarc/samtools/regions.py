"""The region grammar of samtools, quirks included."""

from __future__ import annotations

from collections.abc import Callable

from rlzarc.hints import TypeVar

Found = TypeVar("Found")

TO_THE_END = (1 << 63) - 1
_DIGITS = "0123456789"
_POWERS = {"k": 3, "m": 6, "g": 9}
_LARGEST_POWER = 30


class RegionError(Exception):
    """`name` is set where the grammar was fine, but no sequence has that name."""

    def __init__(self, message: str, name: str | None = None) -> None:
        super().__init__(message)
        self.name = name


def _take(text: str, allowed: str) -> tuple[str, str]:
    rest = text.lstrip(allowed)
    return text[: len(text) - len(rest)], rest


def _take_sign(text: str) -> tuple[int, str]:
    return (-1 if text[0] == "-" else 1, text[1:]) if text.startswith(("+", "-")) else (1, text)


def _number(text: str) -> tuple[int, str]:
    """The number at the front, as 1,000 or 1.5k or 1e3, and the rest. Without digits it is 0, and takes nothing."""
    sign, rest = _take_sign(text.lstrip(" \t\n\v\f\r"))
    whole, rest = _take(rest, _DIGITS + ",")
    fraction, rest = _take(rest[1:], _DIGITS) if rest.startswith(".") else ("", rest)
    digits, power = whole.replace(",", "") + fraction, 0
    if not digits:
        return 0, text
    if rest.startswith(("e", "E")):
        power_sign, rest = _take_sign(rest[1:])
        power_digits, rest = _take(rest, _DIGITS)
        power = power_sign * min(int(power_digits[:9] or 0), _LARGEST_POWER + len(digits))
    elif rest[:1].lower() in _POWERS:
        power, rest = _POWERS[rest[0].lower()], rest[1:]
    power -= len(fraction)
    value = int(digits[:4000]) * 10**power if power >= 0 else int(digits[:power][:4000] or 0)
    return sign * min(value, TO_THE_END), rest


def _bounds(text: str) -> tuple[int, int]:
    first, rest = _number(text)
    if first <= 0:
        if first and rest.startswith("-"):
            raise RegionError("coordinates must be greater than 0")
        if not rest or rest[0] in _DIGITS + ",":
            return 0, -first or TO_THE_END
        if first:
            raise RegionError(f"unexpected {rest!r} after the region")
    last, rest = _number(rest[1:]) if rest.startswith("-") else (0, rest)
    if rest and not rest.startswith(","):
        raise RegionError(f"unexpected {rest!r} after the region")
    if last and last < first:
        raise RegionError("the region ends before it starts")
    return first - 1, last or TO_THE_END


def parse_region(region: str, find: Callable[[str], Found | None]) -> tuple[Found, int, int]:
    """What `find` gives for the name, and the bounds from 0, end excluded. A start of -1 means no bases."""
    if region.startswith("{"):
        name, brace, rest = region[1:].partition("}")
        if not brace:
            raise RegionError("the braces do not match")
        name, colon, bounds = (name, ":", rest[1:]) if rest.startswith(":") else (region[1:-1], "", "")
    else:
        name, colon, bounds = region.rpartition(":")
        if (whole := find(region)) is not None:
            if colon and find(name) is not None:
                raise RegionError(f"the range is ambiguous; use {{{region}}} or {{{name}}}:{bounds}")
            return whole, 0, TO_THE_END
        if not colon:
            raise RegionError(f"there is no sequence {region!r}", region)
    if (found := find(name)) is None:
        raise RegionError(f"there is no sequence {name!r}", name)
    return (found, *_bounds(bounds)) if colon else (found, 0, TO_THE_END)
