"""Flags as GNU getopt reads them. Python's `getopt` imports `re`, which takes half as long as Python's own start."""

import os

from rlzarc.errors import InputError


def read_flags(arguments: list[str], short: dict[str, str], *tiers: list[str]) -> tuple[dict[str, str], list[str]]:
    """The flags by their long names, and the operands.

    Each tier lists long names, with `=` after those that take a value. An abbreviation is tried on one tier after
    another, so that a new flag never makes an old abbreviation ambiguous.
    """
    takes_value = {name.rstrip("="): name.endswith("=") for tier in tiers for name in tier}
    flags: dict[str, str] = {}
    operands: list[str] = []
    words = iter(arguments)

    def value_of(flag: str) -> str:
        if (value := next(words, None)) is None:
            raise InputError(f"option {flag} requires argument; see --help")
        return value

    for word in words:
        if word == "--":
            operands += words
        elif word.startswith("--"):
            typed, equals, value = word.partition("=")
            name = typed if typed in takes_value else _completed(typed, tiers)
            if equals and not takes_value[name]:
                raise InputError(f"option {name} must not have an argument; see --help")
            flags[name] = value_of(name) if takes_value[name] and not equals else value
        elif word.startswith("-") and word != "-":
            for place, letter in enumerate(word[1:], 2):
                if letter not in short:
                    raise InputError(f"option -{letter} not recognized; see --help")
                if takes_value[short[letter]]:
                    flags[short[letter]] = word[place:] or value_of(f"-{letter}")
                    break
                flags[short[letter]] = ""
        else:
            operands += [word, *words] if os.environ.get("POSIXLY_CORRECT") else [word]
    return flags, operands


def _completed(typed: str, tiers: tuple[list[str], ...]) -> str:
    for tier in tiers:
        names = [name.rstrip("=") for name in tier if name.startswith(typed)]
        if len(names) > 1:
            raise InputError(f"option {typed} not a unique prefix; see --help")
        if names:
            return names[0]
    raise InputError(f"option {typed} not recognized; see --help")
