"""An archive behind a URL, read in few requests."""

from typing import NamedTuple

from rlzarc.io.sources import public_name
from rlzarc.io.transfers import RemoteFile

# A request takes as long for a few bytes as for these, and the small structures of an archive lie close together.
_WINDOW = 1 << 14
_LARGEST_WINDOW = 1 << 22
_SMALL_READ = 1 << 15
# Windows grow once so many recent ones have been near each other, as when a fetch follows copies through appends.
_PATIENCE = 4
_RECENT = 8
_MOST_HELD = 32
# In an archive of many segments, a first fetch that has come to these requests takes the largest windows, to end soon.
_LAST_CHANCES = range(10, 13)


class _Window(NamedTuple):
    start: int
    end: int
    data: bytes
    rank: int  # How many earlier windows lead to this one, each near the next.


class RemoteSource:
    """It takes no lock, so that a fork cannot inherit a held one: threads that race may ask for a range twice."""

    is_remote = True

    def __init__(self, url: str) -> None:
        self.name = public_name(url)
        self.has_many_segments = False
        self._closed, self._requests = False, 1
        self._held: list[_Window] = []
        self._file: RemoteFile
        if url.lower().startswith(("http://", "https://")):
            from rlzarc.io.http_file import HttpFile

            self._file = file = HttpFile(url, self.name, _WINDOW)
            self._held = [_Window(0, len(file.front), file.front, 0)]
        else:
            from rlzarc.io.fsspec_file import FsspecFile

            self._file = FsspecFile(url, self.name)
        self.size = self._file.size

    def read(self, offset: int, size: int) -> bytes:
        if self._closed:
            raise ValueError("I/O operation on a closed archive")
        held, start, end = self._held, offset, min(offset + size, self.size)
        front, back = [], []
        while start < end and (window := _holding(held, start)):
            front.append(window.data[start - window.start : end - window.start])
            start += len(front[-1])
        while start < end and (window := _holding(held, end - 1)):
            back.append(window.data[: end - window.start])
            end = window.start
        if start < end:
            front.append(self._fetch(held, start, end, is_small=size <= _SMALL_READ))
        return b"".join(front + back[::-1])

    def _fetch(self, held: list[_Window], start: int, end: int, *, is_small: bool) -> bytes:
        self._requests += 1
        is_urgent = self.has_many_segments and self._requests in _LAST_CHANCES and end - start < _LARGEST_WINDOW
        if not is_small and not is_urgent:
            return self._file.fetch(start, end)
        near = [window for window in held[-_RECENT:] if abs(window.start - start) < 2 * _LARGEST_WINDOW]
        rank = 1 + max((window.rank for window in near), default=0)
        grown = _WINDOW << 2 * min(8, max(0, rank - _PATIENCE))
        size = _LARGEST_WINDOW if is_urgent else min(_LARGEST_WINDOW, grown)
        # It is better to download a much smaller window again than to stop at it.
        walls = [window for window in held if 8 * len(window.data) > size]
        floor = max((window.end for window in walls if window.end <= start), default=0)
        ceiling = min((window.start for window in walls if window.start >= end), default=self.size)
        # Mostly backwards, since segments are found from the end and a copy's source comes before it.
        low = min(start, max(floor, min(ceiling, end + size // 8) - size))
        high = max(end, min(ceiling, low + size))
        data = self._file.fetch(low, high)
        self._held = [*self._held[1 - _MOST_HELD :], _Window(low, high, data, rank)]
        return data[start - low : end - low]

    def close(self) -> None:
        self._closed = True
        self._held = []
        self._file.close()


def _holding(held: list[_Window], offset: int) -> _Window | None:
    return next((window for window in held if window.start <= offset < window.end), None)
