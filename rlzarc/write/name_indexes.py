"""Indexing the names in a segment's text frames: by ranges where they come in sorted runs, and otherwise by hash."""

import heapq
from bisect import bisect_left
from collections.abc import Sequence

from rlzarc._native.kernels import hash_names, list_names
from rlzarc.format.bundles import build_bundle, build_table
from rlzarc.format.constants import MAXIMUM_INDEX_TABLE, NAME_INDEX, NAME_RANGES, TEXT
from rlzarc.format.writer import SegmentWriter
from rlzarc.system.workers import Workers

# Headers of fewer bytes than this are all searched about as fast as ranges are read.
_FEWEST_RANGED_BYTES = 1 << 18
# Ranges need all names in memory, and pay only if each holds many.
_MOST_RANGED_NAMES, _MOST_RANGED_BYTES = 1 << 20, 1 << 25
_RECORDS_PER_RANGE, _RECORDS_PER_STEP = 16, 4
# The hash index costs over a byte a record, so it is kept for when there is much more to search.
_UNINDEXED_FRAMES, _UNINDEXED_BYTES = 16, 1 << 22
_BUCKETS_PER_RECORD = 4
_FRAME_BUCKETS = 1 << 15
_ZSTD_LEVEL = 9


class NameIndexWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers) -> None:
        self._segment, self._workers = segment, workers
        self._hashes: list[memoryview] = []
        self._names: list[bytes] | None = []  # Each frame's distinct names, as sorted lines.
        self._records = self._header_bytes = self._name_bytes = 0

    def add(self, headers: bytes) -> None:
        """Those of the next text frame."""
        self._hashes.append(hash_names(headers))
        self._records += len(self._hashes[-1])
        self._header_bytes += len(headers)
        if self._records > _MOST_RANGED_NAMES or self._name_bytes > _MOST_RANGED_BYTES:
            self._names = None
        if self._names is not None:
            self._names.append(b"\n".join([*sorted(dict.fromkeys(list_names(headers))), b""]))
            self._name_bytes += len(self._names[-1])

    def finish(self) -> None:
        first = len(self._hashes) - self._segment.frames_in_segment(TEXT)
        hashes = self._hashes[first:]
        frames = sum(map(bool, hashes))
        if frames > 1 and self._header_bytes >= _FEWEST_RANGED_BYTES and self._names:
            ranges = _ranges(self._names[first:], self._records)
            if ranges is not None:
                self._write_ranges(ranges)
                return
        if frames > _UNINDEXED_FRAMES or (frames > 2 and self._header_bytes > _UNINDEXED_BYTES):
            self._write_index(hashes)

    def _write_ranges(self, ranges: Sequence[tuple[bytes, list[int]]]) -> None:
        bounds = b"".join(bound + b"\n" for bound, _ in ranges)
        counts = build_table([len(frames) for _, frames in ranges])
        listed = build_table([frame for _, frames in ranges for frame in frames])
        self._segment.add(NAME_RANGES, [len(ranges)], build_bundle([bounds, counts, listed], _ZSTD_LEVEL))

    def _write_index(self, frame_hashes: Sequence[memoryview]) -> None:
        import numpy

        frames, buckets = len(frame_hashes), _BUCKETS_PER_RECORD * sum(map(len, frame_hashes))
        keys = numpy.concatenate(
            [
                numpy.unique(numpy.frombuffer(hashes, numpy.uint64) % buckets) * frames + frame
                for frame, hashes in enumerate(frame_hashes)
            ]
        )
        keys.sort()
        for start in range(0, buckets, _FRAME_BUCKETS):
            count = min(_FRAME_BUCKETS, buckets - start)
            bounds = numpy.array([start, start + count], numpy.uint64) * frames
            low, high = keys.searchsorted(bounds)
            table = build_table(numpy.diff(keys[low:high], prepend=bounds[:1]).data)
            self._segment.add(NAME_INDEX, [count], self._workers.submit(build_bundle, [table]))


def _ranges(frame_names: Sequence[bytes], records: int) -> list[tuple[bytes, list[int]]] | None:
    """The lower bound of each stretch of the sorted names that lie in the same frames, and those frames.

    It merges the frames' lines in place, and leaps over all of one that come before the next of any other.
    """
    heap = [(names[: names.index(b"\n")], frame, 0) for frame, names in enumerate(frame_names) if names]
    heapq.heapify(heap)
    ranges: list[tuple[bytes, list[int]]] = []
    last, steps, size = b"", records // _RECORDS_PER_STEP, 0
    while heap:
        name, taken = heap[0][0], []
        while heap and heap[0][0] == name:
            taken.append(heapq.heappop(heap))
        frames = [frame for _, frame, _ in taken]
        if not ranges or ranges[-1][1] != frames:
            ranges.append((_parting_prefix(last, name), frames))
            size += len(ranges[-1][0]) + 9 + 8 * len(frames)
        steps -= len(taken)
        if steps < 0 or len(ranges) * _RECORDS_PER_RANGE > records or size > MAXIMUM_INDEX_TABLE:
            return None
        for _, frame, start in taken:
            names, end = frame_names[frame], start + len(name) + 1
            if len(taken) == 1 and heap:
                end = _first_line_from(names, heap[0][0], end)
            last = _line_at(names, end - 1)
            if end < len(names) and (heap or len(taken) > 1):
                heapq.heappush(heap, (_line_at(names, end), frame, end))
    return ranges


def _parting_prefix(lower: bytes, name: bytes) -> bytes:
    """The shortest front of a name that is above a lower one."""
    return name[: bisect_left(range(len(name)), True, key=lambda size: name[:size] > lower)]


def _line_at(lines: bytes, offset: int) -> bytes:
    """The line that holds a byte."""
    return lines[lines.rfind(b"\n", 0, offset) + 1 : lines.index(b"\n", offset)]


def _first_line_from(lines: bytes, name: bytes, start: int) -> int:
    """Where, from `start` on, the first of the sorted lines begins that is not below `name`."""
    if start == len(lines) or _line_at(lines, start) >= name:
        return start
    return bisect_left(range(len(lines)), name, start, key=lambda offset: _line_at(lines, offset))
