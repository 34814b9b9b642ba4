"""Lets a part serve as an external reference that is read by region."""

from construct import VarInt

from rlzarc._native.kernels import Exceptions, ScannedPiece
from rlzarc.format.constants import EXTERNAL, FACTORS, IDENTITY, LETTERS, RESIDUES
from rlzarc.format.identity import Digest, build_identity, literals_of
from rlzarc.format.writer import SegmentWriter

# Fewer literals than this are read whole in a few hundredths of a second.
_FEWEST_LITERALS = 1 << 22
# A reference is mostly new sequence. In a collection of relatives, the digest would only slow packing down.
_COPIES_TO_A_LITERAL, _TRIAL_BASES = 8, 1 << 24


class IdentityWriter:
    def __init__(self, segment: SegmentWriter) -> None:
        self._segment = segment
        self._digest = None if segment.total(RESIDUES) else Digest()
        self._sizes: list[int] = []
        self._counts: list[int] = []

    def add(self, piece: ScannedPiece, parsed: int, literals: int) -> None:
        """The counts are the parser's, since one frame of close relatives may take a gigabase to fill."""
        segment, size = self._segment, piece.residue_count
        is_collection = parsed > _COPIES_TO_A_LITERAL * literals + _TRIAL_BASES
        if is_collection or segment.total(EXTERNAL) or segment.total(LETTERS) > segment.total(FACTORS):
            self._digest = None
        if not self._digest or not size:
            return
        # Of all exceptions, only verbatim residues can hold a literal.
        packed, count = literals_of(residues_of(piece)) if piece.verbatim else piece.uncovered_bases()
        self._digest.add(packed, count)
        # Stretches that are all literals, or that have none, run on.
        if not self._sizes or (self._counts[-1], count) not in ((0, 0), (self._sizes[-1], size)):
            self._sizes.append(0)
            self._counts.append(0)
        self._sizes[-1] += size
        self._counts[-1] += count

    def finish(self) -> None:
        if self._digest and self._digest.count >= _FEWEST_LITERALS:
            payload = build_identity(self._digest.value(), self._sizes, self._counts)
            self._segment.add(IDENTITY, [sum(self._sizes)], payload)


def residues_of(piece: ScannedPiece) -> bytes:
    runs = [VarInt.build(first) + coded if coded else b"" for first, coded, _ in piece.runs]
    exceptions = Exceptions(runs, piece.verbatim, piece.residue_count, piece.base_count)
    return exceptions.paint(0, piece.residue_count, piece.packed)
