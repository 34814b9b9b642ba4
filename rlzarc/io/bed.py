"""Regions from a BED file, as genome browsers, R and spreadsheets write them."""

import re
import warnings

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.io.lists import list_lines

_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.0+)?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}\.000")
_NUMBER = re.compile(r"\+?(\d{1,20})(?:[.,](\d{0,20}))?(?:[eE]([+-]?\d{1,2}))?")


def _position(field: str) -> int | None:
    """None unless it is a whole number that is not negative."""
    found = _NUMBER.fullmatch(field.replace(",", "") if _GROUPED.fullmatch(field) else field)
    if not found:
        return None
    fraction = found[2] or ""
    digits, power = int(found[1] + fraction), int(found[3] or 0) - len(fraction)
    whole, rest = divmod(digits * 10 ** max(power, 0), 10 ** max(-power, 0))
    return None if rest else int(whole)


def _fields(line: str) -> list[str]:
    fields = [field.strip() for field in line.strip().split("\t")] if "\t" in line.strip() else line.split()
    return [field[1:-1] if len(field) > 1 and field[0] == field[-1] == '"' else field for field in fields]


def _region(fields: list[str]) -> tuple[str, int, int] | str:
    """Or what is wrong with it."""
    if len(fields) < 3:
        return "it needs a name, a start and an end, with tabs between them"
    bounds = []
    for role, field in zip(("start", "end"), fields[1:], strict=False):
        if _AMBIGUOUS.fullmatch(field):
            return f"the {role} {field!r} may mean {field[:-4]} or {field.replace('.', '')}; write it without the point"
        if (position := _position(field)) is None:
            hint = "; begin a line of column names with #" * field[:1].isalpha()
            return f"the {role} {field!r} is not a whole number from 0 up{hint}"
        bounds.append(position)
    if bounds[0] > bounds[1]:
        return f"the end {fields[2]} is before the start {fields[1]}"
    return fields[0], bounds[0], bounds[1]


def bed_regions(path: str) -> list[tuple[tuple[str, int, int], bool]]:
    """Each line's name, start and end, and whether it is on the reverse strand."""
    regions = []
    doubts: list[str] = []
    for number, line in enumerate(list_lines(path), 1):
        fields = _fields(line)
        if not any(fields) or fields[0].startswith("#") or line.split()[0] in ("track", "browser"):
            continue
        if isinstance(region := _region(fields), str):
            raise InputError(f"{path}: line {number} is not BED: {region}")
        strand = "".join(fields[5:6])
        if strand not in ("+", "-", ".", "") and not doubts:  # No error, since column 6 may rightly hold other data.
            doubts.append(f"line {number}: the strand {strand!r} is neither + nor -, so such lines are read forwards")
        regions.append((region, strand == "-"))
    if not regions:  # No error, since a filter may rightly leave none.
        doubts.append("there are no regions in it")
    for doubt in doubts:
        warnings.warn(f"{path}: {doubt}", RlzarcWarning, stacklevel=2)
    return regions
