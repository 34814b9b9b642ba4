"""The residue layer: gathers the exceptions of scanned pieces into frames."""

from construct import VarInt

from rlzarc._native.kernels import ScannedPiece
from rlzarc.format.bundles import build_table
from rlzarc.format.constants import LETTERS_FEATURE, RESIDUES, RUNS, SYMBOL_RUNS
from rlzarc.format.writer import SegmentWriter
from rlzarc.system.workers import Workers
from rlzarc.write.letters import LetterWriter
from rlzarc.write.settings import Level
from rlzarc.write.streams import build_coded_bundle

_FRAME_RUN_BYTES = 1 << 20
_FRAME_RESIDUES = 1 << 31
_FRAME_LETTERS = 1 << 24  # Damage to a frame costs them all.
_RUN_KINDS, _COVERS = 4, 1
_FRAME_COVER_BYTES = 1 << 16  # A fetch decodes them all.
_CODECS = None, SYMBOL_RUNS, SYMBOL_RUNS, RUNS, RUNS, None
# Fewer verbatim residues do not repay the models of a letter frame, unless there are earlier letters to copy.
_LEAST_LETTERS = 1 << 12


class ResidueWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers, level: Level, letters: LetterWriter) -> None:
        self._segment, self._workers, self._level, self._letters = segment, workers, level, letters
        self._begin(0)

    def _begin(self, base_start: int) -> None:
        self._base_start = base_start
        self._residues = self._bases = 0
        self._runs = [bytearray() for _ in range(_RUN_KINDS)]
        self._run_ends = [0] * _RUN_KINDS
        self._verbatim, self._letter_start = bytearray(), self._letters.length

    def add(self, piece: ScannedPiece, base_start: int) -> None:
        if base_start != self._base_start + self._bases:  # Bases of no record came between.
            self.flush()
            self._begin(base_start)
        for kind, (first_start, coded, last_end) in enumerate(piece.runs):
            if coded:
                self._runs[kind] += VarInt.build(self._bases + first_start - self._run_ends[kind]) + coded
                self._run_ends[kind] = self._bases + last_end
        self._verbatim += piece.verbatim
        if len(self._verbatim) >= _LEAST_LETTERS or (self._verbatim and self._letters.length):
            self._letters.add(self._verbatim)
            self._verbatim.clear()
        self._residues += piece.residue_count
        self._bases += piece.base_count
        if (
            sum(map(len, self._runs)) >= _FRAME_RUN_BYTES
            or len(self._runs[_COVERS]) >= _FRAME_COVER_BYTES
            or self._letters.length - self._letter_start >= _FRAME_LETTERS
            or self._residues >= _FRAME_RESIDUES
        ):
            self.flush()

    def flush(self) -> None:
        if self._residues:
            letter_start = [self._letter_start] * (self._letters.length > self._letter_start)
            streams = [
                build_table([self._base_start, self._bases, *letter_start]),
                *map(bytes, self._runs),
                bytes(self._verbatim),
            ]
            features = LETTERS_FEATURE if letter_start else 0
            payload = self._workers.submit(build_coded_bundle, streams, _CODECS, self._level.zstd, features)
            self._segment.add(RESIDUES, [self._residues], payload)
            self._begin(self._base_start + self._bases)
