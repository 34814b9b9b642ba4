"""Decoded frames of the layers above the bases, kept within a budget."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from rlzarc.hints import Any, Protocol, TypeVar


class Sized(Protocol):
    @property
    def memory(self) -> int: ...


Item = TypeVar("Item", bound=Sized)

_ENTRY_OVERHEAD = 1024


class Cache:
    """The oldest entries go first. It takes no lock, so that a fork cannot inherit a held one:
    threads that race decode a frame twice, and the tally they may skew is redone at each eviction.

    `allowance` is given the bytes in use, and returns how many may be.
    """

    def __init__(self, allowance: Callable[[int], int]) -> None:
        self._allowance = allowance
        self._used = 0
        self._entries: dict[Hashable, Any] = {}

    def get(self, key: Hashable, load: Callable[[int], Item], number: int) -> Item:
        item: Item | None = self._entries.get((key, number))
        if item is None:
            item = load(number)
            if self._used > (allowed := self._allowance(self._used)):
                self._evict(allowed // 2)
            self._entries[key, number] = item
            self._used += item.memory + _ENTRY_OVERHEAD
        return item

    def peek(self, key: Hashable, number: int) -> Any:
        return self._entries.get((key, number))

    def has_room_for(self, size: int) -> bool:
        return size <= self._allowance(size)

    def clear(self) -> None:
        self._entries, self._used = {}, 0

    def _evict(self, room: int) -> None:
        kept, used = [], 0
        for key, item in reversed(self._entries.copy().items()):
            if used > room:
                break
            kept.append((key, item))
            used += item.memory + _ENTRY_OVERHEAD
        self._entries, self._used = dict(reversed(kept)), used
