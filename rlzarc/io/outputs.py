"""Writing a file so that it appears whole or not at all, and in the place of nothing that is needed."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterable, Sequence

from rlzarc.errors import InputError
from rlzarc.hints import IO, TYPE_CHECKING, Any, Self
from rlzarc.io.locations import status_of

if TYPE_CHECKING:
    from rlzarc.io.access import Access
    from rlzarc.io.new_file import NewFile


def standard_stream(name: str) -> IO[bytes]:
    """The bytes of stdin or stdout."""
    if (stream := getattr(sys, name)) is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF), name)
    binary: IO[bytes] = stream.buffer
    return binary


def _wait_for_room(stream: IO[Any]) -> None:
    from rlzarc.io.waiting import wait_for  # Seldom needed, and faidx must start fast.

    wait_for(stream, writing=True)


def write_all(stream: IO[bytes], data: bytes) -> None:
    """An unbuffered file, as stdout is under PYTHONUNBUFFERED, may take a part or nothing without an error."""
    left: bytes | memoryview = data
    while left:
        try:
            written = stream.write(left)
        except BlockingIOError as error:
            written = getattr(error, "characters_written", 0)
            _wait_for_room(stream)
        else:
            if written is None and not isinstance(stream, io.RawIOBase):
                return  # A plain object with a `write` method, which takes all and counts nothing.
            if written is None:
                _wait_for_room(stream)
            elif not written:
                raise OSError(errno.EIO, "takes no more bytes")
        left = memoryview(left)[written or 0 :]


def flush_all(stream: IO[Any]) -> None:
    while True:
        try:
            return stream.flush()
        except BlockingIOError:
            _wait_for_room(stream)


def refuse_same_file(output: str, inputs: Iterable[str]) -> None:
    if status_of(output, 1):
        Claims(inputs).refuse(output)


def is_stream(path: str) -> bool:
    """Whether a path is a pipe, a device or an open descriptor, and so cannot be replaced by a new file."""
    descriptors = ("/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
    return os.path.exists(path) and (path.startswith(descriptors) or not os.path.isfile(path))


class Claims:
    """The files that a run reads or has written, which it may not overwrite even by force.

    They are known by identity, since links, and file systems that ignore case, give one file many names.
    """

    def __init__(self, inputs: Iterable[str]) -> None:
        statuses = filter(None, (status_of(path, 0) for path in inputs))
        self._causes = {(status.st_dev, status.st_ino): "the output is also an input" for status in statuses}

    def add_output(self, path: str) -> None:
        if path != "-" and (status := status_of(path, 1)):
            self._causes[status.st_dev, status.st_ino] = "was just written from another input, and is not overwritten"

    def refuse(self, output: str) -> None:
        if (status := status_of(output, 1)) and (cause := self._causes.get((status.st_dev, status.st_ino))):
            raise InputError(f"{'stdout' if output == '-' else output}: {cause}")


class Output:
    """A context that writes under a temporary name, and renames if no exception ends it.

    `-` is stdout. It, an open file, a pipe and a device are written directly, unless `regular` forbids that.
    The output never replaces one of `inputs`, and is open to nobody who cannot open them all, unless `access` says
    whom it is for.
    """

    def __init__(
        self,
        target: str | IO[bytes],
        inputs: Sequence[str] = (),
        *,
        force: bool = False,
        durable: bool = True,
        regular: bool = False,
        access: Access | None = None,
        mode: int = 0o666,
    ) -> None:
        self.inputs, self._durable = inputs, durable
        self._new: NewFile | None = None
        self._attributes = (0, 0)
        self._is_ours = isinstance(target, str) and (target != "-" or regular)
        if not isinstance(target, str):
            self.name, self._file = str(getattr(target, "name", "stream")), target
            return
        refuse_same_file(target, inputs)
        if not self._is_ours:
            self.name, self._file = "stdout", standard_stream("stdout")
        elif not regular and is_stream(target):
            self.name, self._file = target, open(target, "ab")  # noqa: SIM115 (closed by __exit__)
        else:
            # Kept off the quick path, on which faidx writes to stdout.
            from rlzarc.io.access import Access
            from rlzarc.io.new_file import NewFile

            self.name = target
            try:
                self._new = NewFile(target, access or Access.of(inputs), force=force, mode=mode)
            except OSError as error:
                raise self._named(error) from None
            self._file = self._new.file

    @property
    def temporary(self) -> str | None:
        """Where the file is until it is whole."""
        return self._new.path if self._new else None

    @property
    def folder(self) -> str:
        """That of the file which is written, or the working folder if there is none."""
        if self._new:
            return os.path.realpath(os.path.dirname(self._new.path))
        try:
            path = os.readlink(f"/dev/fd/{self._file.fileno()}")
        except (AttributeError, OSError, ValueError):
            path = ""
        return os.path.dirname(path) if os.path.isfile(path) else os.curdir

    def _named(self, error: OSError) -> OSError:
        return type(error)(error.errno, error.strerror, self.name) if error.errno else error

    def isatty(self) -> bool:
        return hasattr(self._file, "isatty") and self._file.isatty()

    def write(self, data: bytes) -> None:
        try:
            write_all(self._file, data)
        except OSError as error:
            raise self._named(error) from None

    def flush(self) -> None:
        try:
            flush_all(self._file)
        except OSError as error:
            raise self._named(error) from None

    def set_attributes(self, mode: int, modified: int) -> None:
        """For the finished file, as members store them: a mode of 0 means that neither is known."""
        self._attributes = mode, modified

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            try:
                if failure is None and self._new:
                    self._new.finish(*self._attributes, durable=self._durable)
                elif failure is None:
                    flush_all(self._file)
            finally:
                if self._new:
                    self._new.discard()
                elif self._is_ours:
                    self._file.close()
        except OSError as error:
            if failure is None:
                raise self._named(error) from None
