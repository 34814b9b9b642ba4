"""Writing a file so that it appears whole or not at all."""

from __future__ import annotations

import errno
import os
import stat
import sys

from rlzarc.errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import IO, Self


def refuse_existing(path: str) -> None:
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, "already exists; use -f to overwrite it", path)


def refuse_same_file(output: str, inputs: Iterable[str]) -> None:
    if os.path.isfile(output) and any(os.path.exists(path) and os.path.samefile(output, path) for path in inputs):
        raise InputError(f"{output}: the output is also an input")


def sync_folder_of(path: str) -> None:
    descriptor = os.open(os.path.dirname(path) or ".", os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some network file systems cannot.
            raise
    finally:
        os.close(descriptor)


class Output:
    """A context that writes under a temporary name, and renames if no exception ends it.

    `-` is stdout. It, an open file, a pipe and a device are written directly, unless `regular` forbids that.
    """

    def __init__(
        self, target: str | IO[bytes], *, force: bool = False, durable: bool = True, regular: bool = False
    ) -> None:
        self._force, self._durable = force, durable
        self.temporary: str | None = None
        self._is_ours = isinstance(target, str) and (target != "-" or regular)
        if not isinstance(target, str):
            self.name, self._file = str(getattr(target, "name", "stream")), target
        elif not self._is_ours:
            self.name, self._file = "stdout", sys.stdout.buffer
        elif not regular and os.path.exists(target) and (target.startswith("/dev/") or not os.path.isfile(target)):
            self.name, self._file = target, open(target, "ab")  # noqa: SIM115 (closed by __exit__)
        else:
            self.name = target
            if not force:
                refuse_existing(target)
            self.temporary = os.path.join(os.path.dirname(target), f".rlzarc-{os.urandom(6).hex()}.partial")
            try:
                self._file = open(self.temporary, "xb")  # noqa: SIM115 (closed by __exit__)
            except OSError as error:
                raise self._named(error) from None
        self._attributes = (0, 0)

    def _named(self, error: OSError) -> OSError:
        return type(error)(error.errno, error.strerror, self.name) if error.errno else error

    def isatty(self) -> bool:
        return hasattr(self._file, "isatty") and self._file.isatty()

    def write(self, data: bytes) -> None:
        try:
            # An unbuffered file, as stdout is under PYTHONUNBUFFERED, may take only part without an error.
            while (written := self._file.write(data)) is not None and written < len(data):
                data = data[written:]
        except OSError as error:
            raise self._named(error) from None

    def flush(self) -> None:
        try:
            self._file.flush()
        except OSError as error:
            raise self._named(error) from None

    def set_attributes(self, mode: int, modified: int) -> None:
        """As members store them: a mode of 0 means that neither is known."""
        if mode and self.temporary:
            self._attributes = mode, modified
            os.chmod(self.temporary, stat.S_IMODE(mode) & 0o777 | 0o600)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            try:
                if failure is None:
                    self._finish()
            finally:
                self._clean_up()
        except OSError as error:
            if failure is None:
                raise self._named(error) from None

    def _finish(self) -> None:
        self._file.flush()
        if not self.temporary:
            return
        mode, modified = self._attributes
        if mode:
            os.chmod(self.temporary, stat.S_IMODE(mode) & 0o777)
            os.utime(self.temporary, ns=(modified, modified))
        if self._durable:
            os.fsync(self._file.fileno())
        self._file.close()
        if not self._force:
            refuse_existing(self.name)
        os.replace(self.temporary, self.name)
        self.temporary = None
        if self._durable:
            sync_folder_of(self.name)

    def _clean_up(self) -> None:
        if self.temporary and os.path.lexists(self.temporary):
            os.unlink(self.temporary)
        if self._is_ours:
            self._file.close()
