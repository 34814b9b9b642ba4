"""What an archive stores to tell which of its text frames may have a record of some name."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

from rlzarc._native.kernels import hash_names, list_names, name_hash
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.constants import MAXIMUM_INDEX_TABLE, NAME_INDEX, NAME_RANGES, TEXT
from rlzarc.read.part import NameScope, Part

_HEADERS = 2


class IndexFrame:
    def __init__(self, part: Part, number: int) -> None:
        def decode(payload: bytes) -> memoryview:
            return read_table(read_bundle(payload, 1, MAXIMUM_INDEX_TABLE)[0])

        self.keys = list(accumulate(part.streams[NAME_INDEX].decode(number, decode)))
        self.memory = 40 * len(self.keys)


class NameRanges:
    """Those of one segment."""

    def __init__(self, part: Part, scope: NameScope) -> None:
        stream, number = part.streams[NAME_RANGES], scope.ranges.start

        def decode(payload: bytes) -> tuple[bytes, memoryview, memoryview]:
            bounds, counts, frames = read_bundle(payload, 3, MAXIMUM_INDEX_TABLE)
            return bounds, read_table(counts), read_table(frames)

        bounds, counts, self._frames = stream.decode(number, decode)
        *self._bounds, rest = bounds.split(b"\n")
        self._ends, self._first_frame = [0, *accumulate(counts, initial=0)], scope.text.start
        is_whole = len(self._bounds) == len(counts) == stream.ranges.count(number) and not rest
        if not is_whole or self._ends[-1] != len(self._frames) or len(scope.ranges) > 1:
            raise stream.damage(number, "its bounds, counts and frames do not fit each other")
        if self._bounds != sorted(self._bounds) or max(self._frames, default=-1) >= len(scope.text):
            raise stream.damage(number, "its bounds are out of order, or one of its frames does not exist")
        self.memory = len(bounds) + 80 * len(counts) + 8 * len(self._frames)

    def frames(self, name: bytes) -> list[int]:
        after = bisect_right(self._bounds, name)
        listed = self._frames[self._ends[after] : self._ends[after + 1]]
        return [self._first_frame + listed[0]] if len(listed) == 1 else sorted({self._first_frame + n for n in listed})


def likely_frames(part: Part, scope: NameScope, name: bytes) -> Sequence[int]:
    """The text frames of a segment that may have a record of this name."""
    if part.may_have_name:
        stream = part.streams[TEXT]
        named = [frame for frame in scope.text if stream.records.count(frame)]
        likely = [frame for frame in named if part.may_have_name(stream.offsets[frame], name)]
        if len(likely) < len(named):
            return likely
    try:
        if scope.ranges:
            ranges = part.cache.get((part.number, NAME_RANGES), lambda _: NameRanges(part, scope), scope.ranges.start)
            return ranges.frames(name)
        return _indexed_frames(part, scope, name) if scope.index else scope.text
    except DamagedArchiveError:
        return scope.text  # An index only saves time.


def _indexed_frames(part: Part, scope: NameScope, name: bytes) -> list[int]:
    stream, frames = part.streams[NAME_INDEX], scope.text
    low, high = stream.buckets.start(scope.index.start), stream.buckets.start(scope.index.stop)
    if low == high:
        raise stream.damage(scope.index.start, "the name index has no buckets")
    bucket = low + name_hash(name) % (high - low)
    number = stream.buckets.find(bucket)
    keys = part.cache.get((part.number, NAME_INDEX), lambda number: IndexFrame(part, number), number).keys
    least = (bucket - stream.buckets.start(number)) * len(frames)
    return [frames[key - least] for key in keys[bisect_left(keys, least) : bisect_left(keys, least + len(frames))]]


def check_index(part: Part) -> None:
    """Raises unless each frame of the hash index holds just the keys of its segment's records."""
    stream = part.streams[NAME_INDEX]
    for scope in (scope for scope in part.name_scopes if scope.index):
        import numpy

        low, high = stream.buckets.start(scope.index.start), stream.buckets.start(scope.index.stop)
        for number in scope.index:
            if not stream.buckets.count(number):
                raise stream.damage(number, "it has no buckets")
        hashes = (hash_names(part.text.passing(frame).streams[_HEADERS]) for frame in scope.text)
        by_frame = [numpy.unique(numpy.frombuffer(some, numpy.uint64) % (high - low)) for some in hashes]
        buckets = numpy.concatenate([numpy.empty(0, numpy.uint64), *by_frame])
        order = buckets.argsort(kind="stable")
        buckets, frames = buckets[order], numpy.arange(len(by_frame)).repeat([len(some) for some in by_frame])[order]
        for number in scope.index:
            first = stream.buckets.start(number) - low
            start, end = buckets.searchsorted(numpy.array([first, stream.buckets.end(number) - low], numpy.uint64))
            pairs = zip(buckets[start:end].tolist(), frames[start:end].tolist(), strict=True)
            if IndexFrame(part, number).keys != [(bucket - first) * len(by_frame) + frame for bucket, frame in pairs]:
                raise stream.damage(number, "its keys are not those of the records")


def check_ranges(part: Part) -> None:
    """Raises if a search would miss a record through them."""
    for scope in part.name_scopes:
        if scope.ranges:
            ranges = NameRanges(part, scope)
            for frame in scope.text:
                names = list_names(part.text.layout(frame).streams[_HEADERS])
                if not all(frame in ranges.frames(name) for name in set(names)):
                    raise part.streams[NAME_RANGES].damage(scope.ranges.start, "it leaves out a name")
