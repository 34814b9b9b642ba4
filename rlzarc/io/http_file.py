"""One version of a file on an HTTP server, read by byte ranges."""

import errno
import re
import socket
import ssl
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from email.utils import mktime_tz, parsedate_tz
from http.client import HTTPException, HTTPResponse, IncompleteRead, InvalidURL
from urllib.parse import urljoin

from rlzarc.errors import ArchiveError, RlzarcWarning
from rlzarc.io.http_connections import Connections
from rlzarc.io.sources import FileSource, spool
from rlzarc.io.transfers import PassingError, changed, with_retries

_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 10
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_MISSING = (404, 410)
_PRECONDITION_FAILED, _PAST_THE_END = 412, 416
_CONTENT_RANGE = re.compile(r"bytes[ =](\d+)-\d+/(\d+|\*)")


class HttpFile:
    def __init__(self, url: str, name: str, front_size: int) -> None:
        """The request that learns the size and the version also brings the file's first bytes, as `front`."""
        self._url = self._final_url = url
        self._name = name
        self._connections = Connections()
        self._version: tuple[str, str] | None = None  # The header that tells versions apart, and its value.
        self._whole: FileSource | None = None
        self.size = -1
        self.front = with_retries(name, lambda: self._get(0, front_size))
        if self.size < 0:
            self.size = with_retries(name, self._ask_size)
        self._check_size(self.front, min(front_size, self.size))

    def fetch(self, start: int, end: int) -> bytes:
        if self._whole:
            return self._whole.read(start, end - start)
        return with_retries(self._name, lambda: self._check_size(self._get(start, end), end - start))

    def close(self) -> None:
        self._connections.close()
        if self._whole:
            self._whole.close()

    def _check_size(self, data: bytes, size: int) -> bytes:
        if len(data) != size:
            raise ArchiveError(f"{self._name}: asked for {size:,} bytes, and the server sent {len(data):,}")
        return data

    def _ask_size(self) -> int:
        with self._response("HEAD", {}) as response:
            size = response.headers.get("Content-Length", "")
        if not size.isdecimal():
            raise ArchiveError(f"{self._name}: the server does not tell the size of the file; download it first")
        return int(size)

    def _get(self, start: int, end: int) -> bytes:
        with self._response("GET", {"Range": f"bytes={start}-{end - 1}"}) as response:
            if response.status == _PAST_THE_END:
                self._note_size(0)  # Only an empty file has no first byte, and other ranges are known to fit.
                return b""
            if response.status != 206:
                return self._download(response, end - start).read(start, end - start)
            if told := _CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", "")):
                if told[2] != "*":
                    self._note_size(int(told[2]))
                if int(told[1]) != start:
                    raise ArchiveError(f"{self._name}: the server sent other bytes than those asked for")
            data = response.read(end - start + 1)
            if len(data) < end - start and response.length:
                raise IncompleteRead(data)
            return data

    def _download(self, response: HTTPResponse, wanted: int) -> FileSource:
        whole = spool(self._name, response)
        if response.length:
            raise IncompleteRead(b"")
        self._note_size(whole.size)
        self._whole = whole
        if whole.size > wanted:
            message = f"{self._name}: the server ignores ranges, so the whole archive was downloaded"
            warnings.warn(message, RlzarcWarning, stacklevel=2)
        return whole

    def _note_size(self, size: int) -> None:
        if self.size not in (-1, size):
            raise changed(self._name)
        self.size = size

    def _conditions(self) -> dict[str, str]:
        header, value = self._version or ("", "")
        if header == "ETag" and not value.startswith("W/"):  # If-Match never holds for a weak tag.
            return {"If-Match": value}
        return {"If-Unmodified-Since": value} if header == "Last-Modified" else {}

    def _note_version(self, response: HTTPResponse) -> None:
        """Not every server heeds a condition, so each answer is checked as well."""
        if self._version is None:
            told = ((header, response.headers.get(header, "")) for header in ("ETag", "Last-Modified"))
            self._version = next((version for version in told if version[1]), ("", ""))
        header, value = self._version
        if response.headers.get(header, value).removeprefix("W/") != value.removeprefix("W/"):
            raise changed(self._name)

    @contextmanager
    def _response(self, method: str, headers: dict[str, str]) -> Iterator[HTTPResponse]:
        """A good answer about the right version, from wherever the URL leads."""
        url = self._final_url
        is_remembered = url != self._url
        with self._plain_errors():
            for _ in range(_MOST_REDIRECTS):
                with self._connections.request(method, url, headers | self._conditions()) as response:
                    if response.status in _REDIRECTS and "Location" in response.headers:
                        url = urljoin(url, response.headers["Location"])
                    elif is_remembered and response.status in (400, 401, 403, *_MISSING):
                        url, is_remembered = self._url, False  # A redirect often leads to a link that expires.
                    else:
                        self._check_status(response)
                        self._final_url = url
                        yield response
                        return
        raise ArchiveError(f"{self._name}: cannot be read (it is redirected more than {_MOST_REDIRECTS} times)")

    def _check_status(self, response: HTTPResponse) -> None:
        cause = f"HTTP {response.status} {response.reason}".strip()
        if response.status in _PASSING:
            raise PassingError(cause, _pause(response.headers.get("Retry-After", "")))
        if response.status == _PRECONDITION_FAILED or (response.status in _MISSING and self._version):
            raise changed(self._name)
        if response.status in _MISSING:
            raise FileNotFoundError(errno.ENOENT, f"cannot be opened ({cause})", self._name)
        if response.status not in (200, 206, _PAST_THE_END):
            raise ArchiveError(f"{self._name}: cannot be read ({cause})")
        if response.headers.get("Content-Encoding", "identity") != "identity":
            raise ArchiveError(f"{self._name}: the server compresses the file as it sends it; download it first")
        self._note_version(response)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        """A library's own words may quote the URL, and with it a secret, so few of them are passed on."""
        try:
            yield
        except (ArchiveError, FileNotFoundError):
            raise
        except OSError as error:
            cause = error.strerror or str(error)
            if _is_passing(error):
                raise PassingError(cause) from None
            raise ArchiveError(f"{self._name}: cannot be read ({cause})") from None
        except (InvalidURL, ValueError) as error:
            cause = str(error) if isinstance(error, InvalidURL) and "?" not in str(error) else "the URL is invalid"
            raise ArchiveError(f"{self._name}: cannot be read ({cause})") from None
        except HTTPException as error:
            cause = "the transfer was cut short" if isinstance(error, IncompleteRead) else "the answer is not HTTP"
            raise PassingError(cause) from None


def _is_passing(error: OSError) -> bool:
    if isinstance(error, socket.gaierror):
        return error.errno == socket.EAI_AGAIN
    if refusal := re.match(r"Tunnel connection failed: (\d+)", str(error)):
        return int(refusal[1]) in _PASSING
    is_broken = isinstance(error, (ConnectionError, TimeoutError, ssl.SSLEOFError))
    return is_broken or error.errno in (errno.ENETDOWN, errno.ENETUNREACH, errno.EHOSTUNREACH)


def _pause(retry_after: str) -> float:
    """In seconds, from a number of them or from a date."""
    if retry_after.isdecimal():
        return int(retry_after)
    date = parsedate_tz(retry_after)
    return mktime_tz(date) - time.time() if date else 0
