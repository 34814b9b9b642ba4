"""How an open archive shares out the memory that it may use for what it has decoded.

Nothing here takes a lock, so a fork cannot inherit a held one. Each step is one operation on a dict, and whatever is
dropped stays alive for the threads that still use it. Threads that race do some work twice.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable

from rlzarc._native.kernels import WINDOW_PAGE_BASES, WINDOW_SLOT_BYTES, FrameCache, Window
from rlzarc.errors import InputError
from rlzarc.read.cache import Cache
from rlzarc.system.sizes import parse_size

SMALLEST_MEMORY = 32 << 20
# Its window holds 4 gigabases: a human genome, and a good stretch of the relative that is being read.
_LARGEST_DEFAULT = 1600 << 20
_GRANT = 2 << 20


def check_memory(size: int | str) -> int:
    size = parse_size(size) if isinstance(size, str) else size
    if size < SMALLEST_MEMORY:
        raise InputError(f"reading needs at least {SMALLEST_MEMORY >> 20}M of memory")
    return size


class _Budget:
    """The default is looked up only once more than the least is wanted, which a single fetch never does."""

    def __init__(self, size: int | None) -> None:
        self.size = size

    def eighths(self, count: int, wanted: int) -> int:
        """That share of it, or else enough for what is wanted."""
        if self.size is None:
            if wanted <= SMALLEST_MEMORY // 8 * count:
                return SMALLEST_MEMORY // 8 * count
            from rlzarc.system.limits import available_memory

            self.size = max(SMALLEST_MEMORY, min(_LARGEST_DEFAULT, available_memory() // 2))
        return self.size // 8 * count


class Memory:
    """An eighth is for `cache`, up to five eighths for the parts' windows, and the rest for their frame caches."""

    def __init__(self, size: int | str | None) -> None:
        budget = self._budget = _Budget(None if size is None else check_memory(size))
        self.allowance: Callable[[int], int] = lambda wanted: budget.eighths(1, wanted)
        self.cache = Cache(self.allowance)
        self.frame_caches: dict[Hashable, FrameCache] = {}  # One for each part, oldest first.
        self.windows: dict[int, Window] = {}

    def adopt_half_of(self, other: Memory) -> None:
        """For an archive that another reads as its reference."""
        self._budget.size = other._budget.size = max(SMALLEST_MEMORY, other._budget.eighths(4, _LARGEST_DEFAULT))

    def window_bases(self, wanted: int) -> int:
        """How many of so many bases a window can hold."""
        size = -(-wanted // WINDOW_PAGE_BASES) * WINDOW_SLOT_BYTES
        return min(size, self._budget.eighths(5, size)) // WINDOW_SLOT_BYTES * WINDOW_PAGE_BASES

    def window(self, part: int, base_count: int) -> Window:
        window = self.windows.get(part)
        if window is None:
            window = self.windows.setdefault(part, Window(max(1, self.window_bases(base_count) // WINDOW_PAGE_BASES)))
            for other in list(self.windows):
                if other != part and (used := self._window_memory()) > self._budget.eighths(5, used):
                    self.windows.pop(other, None)
        return window

    def frame_cache(self, part: Hashable, make: Callable[[], FrameCache]) -> FrameCache:
        """A part's cache, with room to grow. Other parts' caches make way for that first, and then it begins afresh."""
        cache = self.frame_caches.get(part) or self.frame_caches.setdefault(part, make())
        cache.limit = cache.memory + _GRANT
        used = self._window_memory() + sum(each.limit for each in list(self.frame_caches.values()))
        for other in [*(other for other in list(self.frame_caches) if other != part), part]:
            if used <= self._budget.eighths(7, used):
                return cache
            if dropped := self.frame_caches.pop(other, None):
                used -= dropped.limit
        cache = self.frame_caches.setdefault(part, make())
        cache.limit = cache.memory + _GRANT
        return cache

    def clear(self) -> None:
        self.cache.clear()
        self.frame_caches.clear()
        self.windows.clear()

    def _window_memory(self) -> int:
        return sum(window.memory for window in list(self.windows.values()))
