"""The text layer: gathers the layout and headers of scanned pieces into frames, and indexes their names."""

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
_HEADERS, _RAW = 2, 3


class TextWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers, settings: Settings) -> None:
        self._segment, self._workers, self._zstd_level = segment, workers, settings.level.zstd
        self._header_bytes = min(_HEADER_BYTES, settings.memory // 128)
        self._raw_bytes = settings.raw_frame_bytes
        self._index = NameIndexWriter(segment, workers)
        self._begin()

    def _begin(self) -> None:
        self._streams = [bytearray() for _ in range(4)]
        self._size = self._records = self._residues = 0
        self._is_judged = False

    def add(self, piece: ScannedPiece) -> None:
        if (piece.records or piece.residue_count) and len(self._streams[_RAW]) >= _FRAME_BYTES:
            self.flush()
        for stream, added in zip(self._streams, piece.streams, strict=True):
            stream += added
        self._size += piece.size
        self._records += piece.records
        self._residues += piece.residue_count
        headers = self._streams[_HEADERS]
        is_due = not self._is_judged and (self._records >= _REGULAR_RECORDS or len(headers) >= _REGULAR_BYTES)
        self._is_judged |= is_due
        # Nothing is fetched from text that has no records, so its frames can be large enough to hold its repeats.
        limit = _FRAME_BYTES if self._records or self._residues else self._raw_bytes
        if (
            sum(map(len, self._streams)) - len(headers) >= limit
            or len(headers) >= self._header_bytes
            or (is_due and are_regular(headers))
        ):
            self.flush()

    def flush(self) -> None:
        if self._size:
            streams = [bytes(stream) for stream in self._streams]
            self.note_headers(streams[_HEADERS])
            payload = self._workers.submit(build_coded_bundle, streams, _CODECS, self._zstd_level)
            self._segment.add(TEXT, [self._size, self._records, self._residues], payload)
            self._begin()

    def note_headers(self, headers: bytes) -> None:
        """Those of the next text frame, for the index."""
        self._index.add(headers)

    def finish(self) -> None:
        self.flush()
        self._index.finish()
