"""Hashes each record's sequence as it passes."""

from rlzarc._native.kernels import Layout, RecordTable, ScannedPiece
from rlzarc.format.constants import DIGESTS, TEXT
from rlzarc.format.digests import Digests, Hasher, build_digests
from rlzarc.format.writer import SegmentWriter
from rlzarc.write.identity import residues_of

_FRAME_RECORDS = 1 << 12


class DigestWriter:
    def __init__(self, segment: SegmentWriter) -> None:
        self._segment = segment
        self._open: Hasher | None = None
        self._done: list[Digests] = []
        _, earlier_records, _ = segment.totals(TEXT)
        if without := earlier_records - segment.total(DIGESTS):
            segment.add(DIGESTS, [without], b"")

    def add(self, piece: ScannedPiece) -> None:
        residues, table, start = residues_of(piece), RecordTable(Layout(*piece.streams)), 0
        for index in range(piece.records):
            if self._open:
                self._open.add(residues[start : table.start(index)])
            self._end_record()
            self._open, start = Hasher(), table.start(index)
        if self._open:
            self._open.add(residues[start:])

    def finish(self) -> None:
        self._end_record()
        self._flush()

    def _end_record(self) -> None:
        if self._open:
            self._done.append(self._open.digests())
            self._open = None
        if len(self._done) == _FRAME_RECORDS:
            self._flush()

    def _flush(self) -> None:
        if self._done:
            self._segment.add(DIGESTS, [len(self._done)], build_digests(self._done))
            self._done = []
