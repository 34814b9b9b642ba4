"""What the public readers share: opening, closing and pickling."""

import os
from typing import Any, Self

from rlzarc.io.names import absolute
from rlzarc.io.sources import is_url
from rlzarc.read.opening import open_store
from rlzarc.read.store import Store

Path = str | bytes | os.PathLike[str]


class Handle:
    """Any number of threads may share a reader, and it goes on working after a fork.

    A pickle holds the archive's location, not its contents.
    """

    _memory: int | str | None = None  # A pickle of the first release has none.

    def __init__(self, location: Path, reference: str | os.PathLike[str] | None, memory: int | str | None) -> None:
        self._location = os.fsdecode(location)
        self._absolute = self._location if is_url(self._location) else absolute(self._location)
        self._reference = reference and absolute(os.fspath(reference))
        self._memory = memory
        self._store: Store = open_store(self._location, self._reference, memory=memory)
        self._closed = False

    def _reopen(self) -> None:
        """Sets the attributes named `_open_...`, which lean on the store and so are left out of a pickle."""

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("I/O operation on closed file")

    @property
    def closed(self) -> bool:
        return self._closed

    def is_open(self) -> bool:
        return not self._closed

    def close(self) -> None:
        self._closed = True
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        self._check_open()
        return {name: value for name, value in vars(self).items() if name != "_store" and not name.startswith("_open_")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._store = open_store(self._absolute, self._reference, memory=self._memory)
        self._reopen()
