"""Where the bytes of an archive come from."""

from __future__ import annotations

import os

from rlzarc.errors import InputError
from rlzarc.hints import IO, Protocol


class Source(Protocol):
    name: str
    size: int
    is_remote: bool

    def read(self, offset: int, size: int) -> bytes:
        """Short only at the end. Safe in any thread, and after a fork."""

    def close(self) -> None: ...


class FileSource:
    is_remote = False

    def __init__(self, name: str, descriptor: int) -> None:
        self.name = name
        self._descriptor = descriptor
        self.size = os.fstat(descriptor).st_size

    def read(self, offset: int, size: int) -> bytes:
        if self._descriptor < 0:
            raise ValueError("I/O operation on a closed archive")
        size = min(size, self.size - offset)
        try:
            return os.pread(self._descriptor, size, offset) if size > 0 else b""
        except OSError as error:
            raise OSError(error.errno, error.strerror, self.name) from None

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, -1
        if descriptor >= 0:
            os.close(descriptor)

    def __del__(self) -> None:
        self.close()


def spool(name: str, stream: IO[bytes]) -> FileSource:
    """A pipe cannot be read from its end, so it goes to an unnamed temporary file first."""
    import tempfile

    from rlzarc.io.scratch import scratch_errors
    from rlzarc.io.waiting import blocks_of

    with tempfile.TemporaryFile(buffering=0) as copy:
        for block in blocks_of(stream):
            with scratch_errors(name, "a copy of it"):
                left = memoryview(block)
                while left:
                    left = left[copy.write(left) :]
        return FileSource(name, os.dup(copy.fileno()))


def is_url(location: str) -> bool:
    return "://" in location and not os.path.exists(location)


def public_name(location: str) -> str:
    """What messages and file names may say of a location. A URL's query and password are often secrets."""
    return without_secrets(location.partition("?")[0].partition("#")[0]) if is_url(location) else location


def refuse_url(location: str) -> None:
    """For where only a file will do."""
    if is_url(location):
        raise InputError(f"{public_name(location)}: is a URL, and only a local file can be packed or appended to")


def without_secrets(message: str) -> str:
    """Takes the user, the password and the query out of each URL in a message."""
    if "://" not in message:
        return message
    import re

    return re.sub(r"""://(?:[^/?\s]*@)?([^?\s]*)(?:\?\S*?(?=['"]?[:,;)]?(?:\s|$)))?""", r"://\1", message)
