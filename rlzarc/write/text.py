"""The text layer: gathers the layout and headers of scanned pieces into frames, and indexes their names."""

from collections.abc import Sequence

from rlzarc._native.kernels import ScannedPiece
from rlzarc.format.bundles import build_bundle
from rlzarc.format.constants import TEXT
from rlzarc.format.writer import SegmentWriter
from rlzarc.system.workers import Workers
from rlzarc.write.name_indexes import NameIndexWriter

_FRAME_BYTES = 1 << 18
_HEADERS = 2


class TextWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers, zstd_level: int) -> None:
        self._segment, self._workers, self._zstd_level = segment, workers, zstd_level
        self._index = NameIndexWriter(segment, workers)
        self._begin()

    def _begin(self) -> None:
        self._streams = [bytearray() for _ in range(4)]
        self._size = self._records = self._residues = 0

    def add(self, piece: ScannedPiece) -> None:
        for stream, added in zip(self._streams, piece.streams, strict=True):
            stream += added
        self._size += piece.size
        self._records += piece.records
        self._residues += piece.residue_count
        if sum(map(len, self._streams)) >= _FRAME_BYTES:
            self.flush()

    def flush(self) -> None:
        if self._size:
            streams = [bytes(stream) for stream in self._streams]
            self.note_names(streams)
            payload = self._workers.submit(build_bundle, streams, self._zstd_level)
            self._segment.add(TEXT, [self._size, self._records, self._residues], payload)
            self._begin()

    def note_names(self, streams: Sequence[bytes]) -> None:
        """Those of the next text frame, for the index."""
        self._index.add(streams[_HEADERS])

    def finish(self) -> None:
        self.flush()
        self._index.finish()
