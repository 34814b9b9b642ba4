"""The text layer: gathers the layout and headers of scanned pieces into frames, and indexes their names."""

from collections.abc import Sequence

from rlzarc._native.kernels import ScannedPiece, hash_names
from rlzarc.format.bundles import build_bundle, build_table
from rlzarc.format.constants import NAME_INDEX, TEXT
from rlzarc.format.writer import SegmentWriter
from rlzarc.system.workers import Workers

_FRAME_BYTES = 1 << 18
_HEADERS = 2
# So few frames are searched as fast as an index is read.
_UNINDEXED_FRAMES = 16
_BUCKETS_PER_RECORD = 4
_FRAME_BUCKETS = 1 << 15


class TextWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers, zstd_level: int) -> None:
        self._segment, self._workers, self._zstd_level = segment, workers, zstd_level
        self._hashes: list[memoryview] = []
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
        self._hashes.append(hash_names(streams[_HEADERS]))

    def finish(self) -> None:
        self.flush()
        del self._hashes[: len(self._hashes) - self._segment.frames_in_segment(TEXT)]
        if sum(map(bool, self._hashes)) > _UNINDEXED_FRAMES:
            self._write_index()

    def _write_index(self) -> None:
        import numpy

        frames, buckets = len(self._hashes), _BUCKETS_PER_RECORD * sum(map(len, self._hashes))
        keys = numpy.concatenate(
            [
                numpy.unique(numpy.frombuffer(hashes, numpy.uint64) % buckets) * frames + frame
                for frame, hashes in enumerate(self._hashes)
            ]
        )
        keys.sort()
        for start in range(0, buckets, _FRAME_BUCKETS):
            count = min(_FRAME_BUCKETS, buckets - start)
            bounds = numpy.array([start, start + count], numpy.uint64) * frames
            low, high = keys.searchsorted(bounds)
            table = build_table(numpy.diff(keys[low:high], prepend=bounds[:1]).data)
            self._segment.add(NAME_INDEX, [count], self._workers.submit(build_bundle, [table]))
