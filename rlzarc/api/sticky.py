"""Iterators that never report a clean end after a failure."""

from collections.abc import Iterator
from typing import Generic, Self, TypeVar

Item = TypeVar("Item")


def lasting(error: BaseException) -> Exception:
    """What to raise from then on. An interrupt is not to be raised twice."""
    return error if isinstance(error, Exception) else OSError("the reading was interrupted, and cannot go on")


class Sticky(Generic[Item]):
    """A generator that has raised just ends when it is asked again, and a caller that goes on after an error would take
    half of an archive for all of it. This raises the error again."""

    def __init__(self, items: Iterator[Item]) -> None:
        self._items = items
        self._failure: BaseException | None = None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Item:
        if self._failure:
            raise self._failure
        try:
            return next(self._items)
        except StopIteration:
            raise
        except BaseException as error:
            self._failure = lasting(error)
            raise

    def close(self) -> None:
        """As a generator's."""
        getattr(self._items, "close", lambda: None)()
