"""Reading the files of a bundle that has been listed, in the order and the company that packing needs.

A compressed bundle can only be walked from its start. Mates are read side by side, so there may be several walks.
"""

import warnings

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.io.bundles import Bundled, walk_file
from rlzarc.io.inputs import Readable

_MOST_IDLE = 4


class _Cursor:
    def __init__(self, path: str) -> None:
        self.walk, self.next_number = walk_file(path), 0

    def advance(self, number: int) -> Bundled | None:
        with warnings.catch_warnings(action="ignore", category=RlzarcWarning):  # The listing gave them.
            for found in self.walk:
                self.next_number += 1
                if self.next_number > number:
                    return found
        return None


class ListedBundle:
    """`unread` counts the files that have a reader which has not come to its end."""

    def __init__(self, path: str) -> None:
        self.path, self.unread = path, 0
        self._idle: list[_Cursor] = []
        self._open: set[_Cursor] = set()

    def take_cursor(self, number: int) -> _Cursor:
        """The one that has least far to go."""
        if usable := [cursor for cursor in self._idle if cursor.next_number <= number]:
            self._idle.remove(cursor := max(usable, key=lambda cursor: cursor.next_number))
        else:
            self._open.add(cursor := _Cursor(self.path))
        return cursor

    def give_back(self, cursor: _Cursor) -> None:
        self.unread -= 1
        self._idle.append(cursor)
        if not self.unread:
            self.close()
        elif len(self._idle) > _MOST_IDLE:
            self._open.remove(oldest := self._idle.pop(0))
            oldest.walk.close()

    def close(self) -> None:
        self._idle.clear()
        while self._open:
            self._open.pop().walk.close()


class BundledReader:
    """The text of the file that has a `number` in the walk. Nothing is open before it is read, or after its end."""

    def __init__(self, bundle: ListedBundle, number: int, words: tuple[str, ...]) -> None:
        self.name = "/".join([bundle.path, *words])
        self._bundle, self._number, self._words = bundle, number, words
        self._opened: tuple[_Cursor, Readable] | None = None
        self._has_ended = False
        bundle.unread += 1

    def read(self, size: int, /) -> bytes:
        if self._has_ended:
            return b""
        cursor, text = self._opened = self._opened or self._open()
        data = text.read(size)
        if len(data) < size:
            self._has_ended, self._opened = True, None
            self._bundle.give_back(cursor)
        return data

    def _open(self) -> tuple[_Cursor, Readable]:
        cursor = self._bundle.take_cursor(self._number)
        found = cursor.advance(self._number)
        if not found or not found.text or found.words != self._words:
            raise InputError(f"{self._bundle.path}: has changed since it was listed")
        return cursor, found.text
