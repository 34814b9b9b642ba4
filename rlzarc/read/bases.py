"""The lowest layer of a part: its bases, from its factors and its pool."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping

from rlzarc._native.kernels import EXTERNAL_FRAME_BASES, WINDOW_PAGE_BASES, BaseReader, FrameCache
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import read_bundle, words
from rlzarc.format.constants import EXTERNAL, FACTORS, POOL
from rlzarc.format.streams import Stream
from rlzarc.hints import Protocol
from rlzarc.read.memory import Memory

_STORED_POOL = b"\0"
_KERNEL_FACTORS, _KERNEL_POOL = 0, 1
# A frame with fewer bases than this to each byte is slow to descend through.
_COSTLY_BASES_PER_BYTE = 32
_FETCHES_PER_PAGE = 32  # About as many as cost the same as resolving a page.


class Reference(Protocol):
    """An external reference that has been found and checked."""

    path: str

    def packed(self, start: int, count: int) -> bytes:
        """`start` is a multiple of 4."""
        raise NotImplementedError


class Needed:
    """What an archive says of an external reference: `location` is its hint."""

    def __init__(self, stream: Stream, memory: Memory) -> None:
        self.archive, self.count, self.memory = stream.source.name, stream.literals.total, memory
        self.digest, location = stream.decode(0, lambda payload: read_bundle(payload, 2))
        if len(self.digest) != 32 or len(stream) != 1 or b"\0" in location:
            raise stream.damage(0, "the description of the external reference is invalid")
        self.location = os.fsdecode(location)


Finder = Callable[[Needed], Reference]


class Bases:
    """Any number of threads may use it: what has been decoded is shared, in structures that need no lock."""

    def __init__(self, part: int, streams: Mapping[int, Stream], memory: Memory, find_reference: Finder) -> None:
        self._part, self._memory, self._find_reference = part, memory, find_reference
        self._factors, self._pool, self._external = streams[FACTORS], streams[POOL], streams[EXTERNAL]
        self._bounds = self._factors.bases.bounds
        self._reference: Reference | None = None
        # The count of an external reference is believed, and so known to a frame cache, only once it has been found.
        self._cache_key = part, 0

    @property
    def archive(self) -> str:
        return self._factors.source.name

    @property
    def count(self) -> int:
        return self._bounds[-1]

    @property
    def external_count(self) -> int:
        """How many of the first literals are an external reference's."""
        return self._external.literals.total

    @property
    def factor_bytes(self) -> int:
        return sum(self._factors.sizes)

    def needed(self) -> Needed | None:
        return Needed(self._external, self._memory) if self._external.offsets else None

    def reference(self) -> Reference:
        """The external reference of a part that has one."""
        if self._reference is None:
            if self._pool.literals.bounds[1:2] != [self.external_count]:
                raise self._external.damage(0, "the pool does not begin with the external reference")
            found = self._find_reference(Needed(self._external, self._memory))
            self._cache_key = self._part, self.external_count
            self._reference = found
        return self._reference

    def reader(self, *, in_order: bool = False) -> BaseReader:
        """One for each thread and task, as they cost next to nothing.

        With `in_order`, it leaves what it reads in the part's window, from which later bases are copied at once.
        """
        if self._external.offsets and self._reference is None and self.external_count:
            self.reference()
        memory, part = self._memory, self._part
        window = memory.window(part, self._bounds[-1]) if in_order else memory.windows.get(part)
        return BaseReader(self, memory.frame_caches.get(self._cache_key) or self.frame_cache(), window, in_order)

    def read(self, start: int, count: int, in_order: bool = False) -> bytes:
        """Packed."""
        try:
            return self.reader(in_order=in_order).read(start, count)
        except DamagedArchiveError:
            if not in_order:
                raise
        # Whole pages were resolved, so the damage may lie beside these bases.
        return self.reader().read(start, count)

    def suits_window(self, fetches: int) -> bool:
        """Whether so many short, scattered fetches repay the resolving of every page, and all pages can be kept."""
        pages = self.count // WINDOW_PAGE_BASES
        return fetches > _FETCHES_PER_PAGE * pages and self._memory.window_bases(self.count) >= self.count

    def read_to_the_pool(self, start: int, count: int) -> bytes:
        """Follows every copy all the way down, and so meets any that is too deep."""
        if self.external_count:
            self.reference()
        return BaseReader(self, self.frame_cache(), None, False).read(start, count)

    def factors(self, start: int, end: int) -> bytes:
        """Those of a range, cut to fit it. They need neither the pool nor an external reference."""
        return BaseReader(self, self.frame_cache(), None, False).factors(start, end)

    def steps(self, size: int) -> Iterator[tuple[int, int, int]]:
        """All the bases, in ranges of at most this size that each lie in one frame, and about how many literals each
        has."""
        bases, literals = self._factors.bases, self._factors.literals
        for number in range(len(self._factors)):
            for start in range(bases.start(number), bases.end(number), size):
                end = min(start + size, bases.end(number))
                yield start, end, literals.count(number) * (end - start) // bases.count(number)

    def costly_ranges(self) -> list[range]:
        """The new sequence, as far as a window can hold it. It resolves many times faster in order than by descent."""
        stream, ranges, room = self._factors, [], self._memory.window_bases(self.count)
        for number in range(len(stream)):
            bases = range(max(stream.bases.start(number), self.external_count), stream.bases.end(number))
            size = stream.sizes[number] + stream.literals.count(number) // 4
            if stream.bases.count(number) < _COSTLY_BASES_PER_BYTE * size and 0 < len(bases) <= room:
                ranges.append(bases)
                room -= len(bases)
        return ranges

    # The rest is what the kernel's reader calls back.

    def frame_cache(self) -> FrameCache:
        key = _, external_count = self._cache_key
        return self._memory.frame_cache(key, lambda: self._new_cache(external_count))

    def _new_cache(self, external_count: int) -> FrameCache:
        axes = self._factors.bases, self._factors.literals, self._pool.literals
        bases, literals, pool = (words(axis.bounds) for axis in axes)
        return FrameCache(bases, literals, pool, external_count)

    def load(self, stream: int, number: int) -> bytes:
        if stream in (_KERNEL_FACTORS, _KERNEL_POOL):
            return (self._pool if stream == _KERNEL_POOL else self._factors).payload(number)
        start = number * EXTERNAL_FRAME_BASES
        return _STORED_POOL + self.reference().packed(start, min(EXTERNAL_FRAME_BASES, self.external_count - start))

    def damage(self, stream: int, number: int, cause: str) -> DamagedArchiveError:
        if stream in (_KERNEL_FACTORS, _KERNEL_POOL):
            return (self._pool if stream == _KERNEL_POOL else self._factors).damage(number, cause)
        return self._external.damage(0, cause)
