"""One version of a file behind an fsspec URL, such as s3:// or gs://, read by byte ranges."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rlzarc.errors import ArchiveError
from rlzarc.io.sources import without_secrets
from rlzarc.io.transfers import PassingError, changed, with_retries

_LIBRARIES = {"s3": "s3fs", "s3a": "s3fs", "gs": "gcsfs", "gcs": "gcsfs"}
# What the back ends call the facts that tell versions apart, best first.
_VERSION_KEYS = ("generation", "ETag", "etag", "mtime", "last_modified", "modify", "created")


def _version(details: dict[str, Any]) -> tuple[object, object]:
    return details.get("size"), next((details[key] for key in _VERSION_KEYS if details.get(key)), None)


class FsspecFile:
    def __init__(self, url: str, name: str) -> None:
        self._url, self._name = url, name
        self._process = 0
        self._idle: list[Any] = []
        details = with_retries(name, self._details)
        if details.get("size") is None:
            raise ArchiveError(f"{name}: the server does not tell the size of the file; download it first")
        self.size: int = details["size"]
        self._version = _version(details)

    def fetch(self, start: int, end: int) -> bytes:
        try:
            data = with_retries(self._name, lambda: self._get(start, end))
        except FileNotFoundError:
            raise changed(self._name) from None
        if len(data) != end - start:
            raise ArchiveError(f"{self._name}: asked for {end - start:,} bytes, and the server sent {len(data):,}")
        return data

    def close(self) -> None:
        self._idle = []

    def _file_system(self) -> Any:
        if self._process != os.getpid():  # fsspec's connections do not survive a fork.
            from fsspec.core import url_to_fs

            self._system, self._path = url_to_fs(self._url)
            self._idle, self._process = [], os.getpid()
        return self._system

    def _details(self) -> dict[str, Any]:
        with self._plain_errors():
            self._file_system().invalidate_cache(self._path)
            return dict(self._system.info(self._path))

    def _check(self, details: dict[str, Any]) -> None:
        if _version(details) != self._version:
            raise changed(self._name)

    def _get(self, start: int, end: int) -> bytes:
        if _LIBRARIES.get(self._url.partition("://")[0]) == "s3fs":
            return self._get_if_unchanged(start, end)
        try:
            with self._plain_errors():
                return bytes(self._file_system().cat_file(self._path, start=start, end=end))
        finally:
            self._check(self._details())  # fsspec has no conditional read, so this proves what was read.

    def _get_if_unchanged(self, start: int, end: int) -> bytes:
        """An open file of s3fs sends its ETag with each request, which saves asking for the version again."""
        with self._plain_errors():
            system = self._file_system()
            try:
                file = self._idle.pop()
            except IndexError:
                file = system.open(self._path, "rb", cache_type="none")
            self._check(file.details)
            file.seek(start)
            data: bytes = file.read(end - start)
        self._idle.append(file)
        return data

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except ArchiveError:
            raise
        except ImportError as error:
            raise ArchiveError(f"{self._name}: reading this URL needs {self._missing(error)}") from None
        except FileNotFoundError:
            raise FileNotFoundError(errno.ENOENT, "cannot be opened (no such file)", self._name) from None
        except Exception as error:  # Each of fsspec's back ends has exceptions of its own.
            if type(error).__name__ == "FileExpired":
                raise changed(self._name) from None
            cause = without_secrets(str(error)) or type(error).__name__
            if isinstance(error, (ConnectionError, TimeoutError)):
                raise PassingError(cause) from None
            raise ArchiveError(f"{self._name}: cannot be read ({cause})") from None

    def _missing(self, error: ImportError) -> str:
        for protocol in re.findall(r"(?:^|::)(\w+)://", self._url):
            if library := _LIBRARIES.get(protocol):
                return f"the {library} package; install it with `pip install {library}`"
        return "rlzarc's `remote` extra" if str(error.name).startswith("fsspec") else f"another package ({error})"
