"""Decoded frames, kept within a budget."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable
    from typing import Any, Protocol, TypeVar

    class Sized(Protocol):
        @property
        def memory(self) -> int: ...

    Item = TypeVar("Item", bound=Sized)

_ENTRY_OVERHEAD = 1024
_PARTS_WITH_READERS = 8


class Cache:
    """The oldest entries go first. It takes no lock, so that a fork cannot inherit a held one:
    threads that race decode a frame twice, and the tally they may skew is redone at each eviction."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._used = 0
        self._entries: dict[Hashable, Any] = {}
        self._reader_pools: list[list[Any]] = []

    def get(self, key: Hashable, load: Callable[[int], Item], number: int) -> Item:
        item: Item | None = self._entries.get((key, number))
        if item is None:
            item = load(number)
            if self._used > self._budget:
                self._evict()
            self._entries[key, number] = item
            self._used += item.memory + _ENTRY_OVERHEAD
        return item

    def keep_readers(self, pool: list[Any]) -> None:
        """Readers hold decoded blocks of their own, so only the last few parts to need one keep theirs."""
        pools = [*(other for other in self._reader_pools if other is not pool), pool]
        self._reader_pools = pools[-_PARTS_WITH_READERS:]
        for dropped in pools[:-_PARTS_WITH_READERS]:
            dropped.clear()

    def clear(self) -> None:
        for pool in self._reader_pools:
            pool.clear()
        self._entries, self._used = {}, 0

    def _evict(self) -> None:
        kept, used = [], 0
        for key, item in reversed(self._entries.copy().items()):
            if used > self._budget // 2:
                break
            kept.append((key, item))
            used += item.memory + _ENTRY_OVERHEAD
        self._entries, self._used = dict(reversed(kept)), used
