"""Which exact parser to run, and with what parameters."""

from typing import NamedTuple

from rlzarc.errors import InputError

PARSERS = ("greedy", "lookahead", "rlzap")  # In the order of the kernels' phrase_method.
_RANGES = {"look_ahead": range(1025), "delta_bits": range(9), "explicit_length": range(1 << 31)}


class Parser(NamedTuple):
    """The parameters are RLZAP's, with the values that its paper uses for DNA."""

    name: str
    look_ahead: int = 32
    delta_bits: int = 2
    explicit_length: int = 32


def choose_parser(name: str | None, *values: int | None) -> Parser:
    """The values are in the order of `Parser`, and None for the default."""
    given = {parameter: value for parameter, value in zip(_RANGES, values, strict=True) if value is not None}
    for parameter, value in given.items():
        words = parameter.replace("_", " ")
        if name != "rlzap":
            raise InputError(f"only the parser rlzap takes the parameter '{words}'")
        if value not in _RANGES[parameter]:
            raise InputError(f"the parameter '{words}' must be from 0 to {_RANGES[parameter][-1]:,}, not {value}")
    if name not in PARSERS:
        raise InputError(f"there is no parser {name!r}; the exact parsers are {', '.join(PARSERS)}")
    return Parser(name, **given)
