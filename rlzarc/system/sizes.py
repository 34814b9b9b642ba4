"""Amounts of memory, as people write them."""

from rlzarc.errors import InputError

_UNITS = "kmgt"


def parse_size(text: str) -> int:
    """Bytes from `500M`, `1.5g` or `8GiB`, in powers of 1024."""
    number, power = text.strip().lower().removesuffix("b"), 0
    for index, unit in enumerate(_UNITS, 1):
        if number.endswith((unit, f"{unit}i")):
            number, power = number[: number.rindex(unit)], index
            break
    whole, _, fraction = number.rstrip().partition(".")
    if not whole.isdecimal() or not f"0{fraction}".isdecimal() or len(whole) > 18:
        raise InputError(f"{text!r} is not a size; write it as 500M or 8G")
    return int(float(number) * 1024**power)
