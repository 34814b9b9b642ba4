"""What the user may have meant by a name that is not there."""

import difflib
from collections.abc import Iterable
from itertools import islice

_MOST_NAMES = 50_000


def _core(name: str) -> str:
    """A name without the things that conventions disagree on: case, `chr`, the version, and M or MT."""
    core = name.lower().removeprefix("chr")
    stem, dot, version = core.rpartition(".")
    core = stem if dot and version.isdigit() else core
    return "m" if core == "mt" else core


def suggest(wanted: str, known: Iterable[str]) -> str:
    """The end of an error message; empty if nothing is near."""
    names = list(dict.fromkeys(islice(known, _MOST_NAMES)))
    near = [name for name in names if _core(name) == _core(wanted)][:3]
    near = near or difflib.get_close_matches(wanted, names[: _MOST_NAMES // 10], cutoff=0.7)
    return f"; did you mean {' or '.join(near)}?" if near else ""
