"""The text layer: gathers the layout and headers of scanned pieces into frames, and indexes their names."""

from collections.abc import Sequence

from rlzarc._native.kernels import ScannedPiece
from rlzarc.format.constants import LENGTHS, LINES, TEXT
from rlzarc.format.writer import SegmentWriter
from rlzarc.system.workers import Workers
from rlzarc.write.name_indexes import NameIndexWriter
from rlzarc.write.settings import Settings
from rlzarc.write.streams import are_regular, build_coded_bundle

_FRAME_BYTES = 1 << 18  # Of all but the headers.
# A fetch decodes a whole frame. Regular headers gain little from long ones, but descriptions do.
_REGULAR_RECORDS, _REGULAR_BYTES, _HEADER_BYTES = 1 << 12, 3 << 17, 1 << 22
_CODECS = None, LENGTHS, LINES, None
_HEADERS = 2


class TextWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers, settings: Settings) -> None:
        self._segment, self._workers, self._zstd_level = segment, workers, settings.level.zstd
        self._header_bytes = min(_HEADER_BYTES, settings.memory // 128)
        self._index = NameIndexWriter(segment, workers)
        self._begin()

    def _begin(self) -> None:
        self._streams = [bytearray() for _ in range(4)]
        self._size = self._records = self._residues = 0
        self._is_judged = False

    def add(self, piece: ScannedPiece) -> None:
        for stream, added in zip(self._streams, piece.streams, strict=True):
            stream += added
        self._size += piece.size
        self._records += piece.records
        self._residues += piece.residue_count
        headers = self._streams[_HEADERS]
        is_due = not self._is_judged and (self._records >= _REGULAR_RECORDS or len(headers) >= _REGULAR_BYTES)
        self._is_judged |= is_due
        if (
            sum(map(len, self._streams)) - len(headers) >= _FRAME_BYTES
            or len(headers) >= self._header_bytes
            or (is_due and are_regular(headers))
        ):
            self.flush()

    def flush(self) -> None:
        if self._size:
            streams = [bytes(stream) for stream in self._streams]
            self.note_names(streams)
            payload = self._workers.submit(build_coded_bundle, streams, _CODECS, self._zstd_level)
            self._segment.add(TEXT, [self._size, self._records, self._residues], payload)
            self._begin()

    def note_names(self, streams: Sequence[bytes]) -> None:
        """Those of the next text frame, for the index."""
        self._index.add(streams[_HEADERS])

    def finish(self) -> None:
        self.flush()
        self._index.finish()
