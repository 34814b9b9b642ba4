"""The residue layer: gathers the exceptions of scanned pieces into frames."""

from construct import VarInt

from rlzarc._native.kernels import ScannedPiece
from rlzarc.format.bundles import build_bundle, build_table
from rlzarc.format.constants import RESIDUES
from rlzarc.format.writer import SegmentWriter
from rlzarc.system.workers import Workers
from rlzarc.write.settings import Level

_FRAME_RUN_BYTES = 1 << 20
_FRAME_RESIDUES = 1 << 31
_RUN_KINDS = 4


class ResidueWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers, level: Level) -> None:
        self._segment, self._workers, self._level = segment, workers, level
        self._begin(0)

    def _begin(self, base_start: int) -> None:
        self._base_start = base_start
        self._residues = self._bases = 0
        self._runs = [bytearray() for _ in range(_RUN_KINDS)]
        self._run_ends = [0] * _RUN_KINDS
        self._verbatim = bytearray()

    def add(self, piece: ScannedPiece, base_start: int) -> None:
        if base_start != self._base_start + self._bases:  # Bases of no record came between.
            self.flush()
            self._begin(base_start)
        for kind, (first_start, coded, last_end) in enumerate(piece.runs):
            if coded:
                self._runs[kind] += VarInt.build(self._bases + first_start - self._run_ends[kind]) + coded
                self._run_ends[kind] = self._bases + last_end
        self._verbatim += piece.verbatim
        self._residues += piece.residue_count
        self._bases += piece.base_count
        if (
            sum(map(len, self._runs)) >= _FRAME_RUN_BYTES
            or len(self._verbatim) >= self._level.verbatim_bytes
            or self._residues >= _FRAME_RESIDUES
        ):
            self.flush()

    def flush(self) -> None:
        if self._residues:
            streams = [
                build_table([self._base_start, self._bases]),
                *map(bytes, self._runs),
                bytes(self._verbatim),
            ]
            self._segment.add(RESIDUES, [self._residues], self._workers.submit(build_bundle, streams, self._level.zstd))
            self._begin(self._base_start + self._bases)
