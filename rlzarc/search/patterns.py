"""What is searched for. Both kinds of pattern give hits as the kernels' Matcher does."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain

from rlzarc._native.kernels import Matcher
from rlzarc.errors import InputError
from rlzarc.format.bundles import words

# A code's place here is its set of bases, with A as bit 0, C as 1, G as 2 and T as 3.
_IUPAC = b"ACMGRSVTWYHKDBN"
_SETS = bytes.maketrans(_IUPAC + b"U", bytes([*range(1, 16), 8]))
_COMPLEMENTS = bytes.maketrans(bytes(range(16)), bytes(int(f"{bases:04b}"[::-1], 2) for bases in range(16)))
# Sorting the suffixes of a text takes about as long as so many scans of it.
_SCANS_PER_SORT = 200


def _letters(pattern: str) -> bytes:
    if not isinstance(pattern, str):
        raise TypeError(f"a pattern must be a str, not {type(pattern).__name__}")
    if not pattern:
        raise InputError("a pattern is empty")
    if not (pattern.isascii() and pattern.isprintable()) or " " in pattern:
        raise InputError(f"the pattern {pattern[:40]!r} holds a character that no sequence can")
    return pattern.upper().encode()


class Nucleotides:
    """Bases and IUPAC codes, on both strands."""

    def __init__(self, patterns: Sequence[str]) -> None:
        entries = []
        for pattern in patterns:
            letters = _letters(pattern)
            if other := letters.translate(None, _IUPAC + b"U"):
                cause = f"{chr(other[0])!r} is not a base or an IUPAC code"
                raise InputError(f"in the pattern {pattern[:40]!r}, {cause}; for a protein, use --literal")
            sets = letters.translate(_SETS)
            entries += [sets, sets.translate(_COMPLEMENTS)[::-1]]
        self.longest = max(map(len, entries))
        self.matcher = Matcher(b"".join(entries), words([0, *accumulate(map(len, entries))]))
        self.scan_text = self.matcher.scan_text


class Literals:
    """Letters that stand for themselves, on one strand."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self._patterns = list(map(_letters, patterns))
        self.longest = max(map(len, self._patterns))

    def scan_text(self, text: bytes, origin: int, end: int, bounds: memoryview) -> bytes:
        search = self._sorted if len(self._patterns) > _SCANS_PER_SORT and text else self._scanned
        hits = []
        for offset, number in search(text.upper()):
            start = origin + offset
            following = bisect_right(bounds, start)
            if start < end and (following == len(bounds) or start + len(self._patterns[number]) <= bounds[following]):
                hits.append((start, 2 * number))
        return array("Q", chain.from_iterable(sorted(hits))).tobytes()

    def _scanned(self, text: bytes) -> Iterator[tuple[int, int]]:
        for number, pattern in enumerate(self._patterns):
            offset = -1
            while (offset := text.find(pattern, offset + 1)) >= 0:
                yield offset, number

    def _sorted(self, text: bytes) -> Iterator[tuple[int, int]]:
        from pydivsufsort import sa_search

        from rlzarc.system.suffix_sorting import sort_suffixes

        suffixes = sort_suffixes(text, threads=1)  # The search has a thread for each core already.
        for number, pattern in enumerate(self._patterns):
            count, first = sa_search(text, suffixes, pattern)
            if count:
                yield from ((offset, number) for offset in suffixes[first : first + count].tolist())


Patterns = Nucleotides | Literals


def compile_patterns(patterns: Sequence[str], literal: bool) -> Patterns:
    if not patterns:
        raise InputError("there are no patterns to search for")
    return Literals(patterns) if literal else Nucleotides(patterns)
