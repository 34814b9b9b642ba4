"""What the ways of reaching a remote file share: their errors, and trying again."""

import random
from collections.abc import Callable
from time import sleep
from typing import Protocol, TypeVar

from rlzarc.errors import ArchiveError

Result = TypeVar("Result")
_ATTEMPTS = 7
_FIRST_PAUSE = 0.2
_LONGEST_PAUSE = 60


class RemoteFile(Protocol):
    """One version of a file. Any thread may use it, and so may a forked child."""

    size: int

    def fetch(self, start: int, end: int) -> bytes: ...

    def close(self) -> None: ...


class PassingError(Exception):
    """A failure that may be gone in a moment. `pause` is how many seconds the server asked for."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


def changed(name: str) -> ArchiveError:
    return ArchiveError(f"{name}: the file has changed on the server since it was opened; open it again")


def with_retries(name: str, attempt: Callable[[], Result]) -> Result:
    """The pauses double, and vary so that the jobs of a cluster do not all come back together."""
    failures = 0
    while True:
        try:
            return attempt()
        except PassingError as error:
            failures += 1
            if failures == _ATTEMPTS:
                raise ArchiveError(f"{name}: cannot be read ({error}), after {_ATTEMPTS} attempts") from None
            backing_off = _FIRST_PAUSE * 2 ** (failures - 1) * random.SystemRandom().uniform(0.5, 1)
            sleep(min(_LONGEST_PAUSE, max(error.pause, backing_off)))
