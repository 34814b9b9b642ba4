"""A reference with its suffix array, and the parse of a target against it."""

from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from rlzarc._native.kernels import SuffixIndex
from rlzarc.errors import InputError
from rlzarc.io.codes import Codes
from rlzarc.methods.parser_choice import PARSERS, Parser, choose_parser
from rlzarc.system.suffix_sorting import sort_suffixes
from rlzarc.write.paths import Numbers

_LONGEST_TEXT = (1 << 31) - 1
_LENGTH_BITS = 7  # The thesis's Golomb code spends at least so many on a factor's length.
# The kernels want the bases as 1 to 4, so they trade places with those bytes.
_SYMBOLS = bytes.maketrans(b"ACGT\1\2\3\4", b"\1\2\3\4ACGT")
_COMPLEMENTS = numpy.frombuffer(bytes.maketrans(b"\1\2\3\4acgt", b"\4\3\2\1tgca"), numpy.uint8)


class Factors(NamedTuple):
    """Factor `i` is `lengths[i]` symbols of the target, from `starts[i]` on.

    Where `is_copy[i]`, they are the reference's from `sources[i]` on, or if `is_reverse[i]` the reverse complement
    of those. Otherwise they are literals, and their source is -1.
    """

    starts: Numbers
    lengths: Numbers
    sources: Numbers
    is_copy: NDArray[numpy.bool_]
    is_reverse: NDArray[numpy.bool_]


class ReferenceIndex:
    """Symbols are as in the kernels' suffixes.h. The text is the reference, a 0, and perhaps its other strand."""

    def __init__(self, reference: Codes, both_strands: bool, threads: int | None = None) -> None:
        self.length, strands = len(reference), 1 + both_strands
        if strands * self.length >= _LONGEST_TEXT:
            raise InputError(f"the exact parsers take references of under {_LONGEST_TEXT // strands:,} bases")
        other = _COMPLEMENTS[reference[::-1]] if both_strands else reference[:0]
        self.text = numpy.concatenate([reference, numpy.zeros(1, numpy.uint8), other])
        self._index = SuffixIndex(self.text.data, sort_suffixes(self.text, threads).data)

    def phrases(self, target: Codes, parser: Parser) -> Numbers:
        """Three rows: starts, lengths, and sources in the text or -1."""
        short_length = (len(self.text).bit_length() + _LENGTH_BITS) // 2
        policy = parser._asdict() | {"method": PARSERS.index(parser.name), "short_length": short_length}
        return numpy.frombuffer(self._index.parse(target.data, policy), numpy.int64).reshape(-1, 3).T.copy()


def _symbols(sequence: str | bytes, role: str) -> Codes:
    if isinstance(sequence, str) and not sequence.isascii():
        raise InputError(f"the {role} is not ASCII; pass it as bytes")
    letters = sequence.encode() if isinstance(sequence, str) else memoryview(sequence).tobytes()
    if b"\0" in letters:
        raise InputError(f"the {role} holds a zero byte")
    return numpy.frombuffer(letters.translate(_SYMBOLS), numpy.uint8)


def factorize(
    target: str | bytes,
    reference: str | bytes,
    parser: str = "greedy",
    *,
    both_strands: bool = False,
    look_ahead: int | None = None,
    delta_bits: int | None = None,
    explicit_length: int | None = None,
) -> Factors:
    """Parses `target` into copies from `reference` and literals, with "greedy", "lookahead" or "rlzap".

    Symbols are compared exactly, so case matters. The last three parameters are RLZAP's.
    """
    chosen = choose_parser(parser, look_ahead, delta_bits, explicit_length)
    symbols = _symbols(target, "target")
    index = ReferenceIndex(_symbols(reference, "reference"), both_strands)
    starts, lengths, sources = index.phrases(symbols, chosen)
    is_reverse = sources > index.length
    lowest = numpy.where(is_reverse, len(index.text) - sources - lengths, sources)
    return Factors(starts, lengths, lowest, sources >= 0, is_reverse)
