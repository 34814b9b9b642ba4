"""The structure of a tar file, read front to back.

`tarfile` does not give the bytes between the files, which must be stored, and it takes a damaged header for the end.
"""

import re
from collections.abc import Callable, Iterator
from itertools import count

BLOCK = 512
_LARGEST_EXTENSION = 1 << 20
_OCTAL = re.compile(rb" *([0-7]*)[ \0]*")
_EXTENDED_FIELD = re.compile(rb"(\d{1,7}) ([^=]+)=")
_REGULAR, _EXTENSIONS, _WITHOUT_DATA = b"0\x007", b"LKxXg", b"123456"
_ODD_KINDS = {ord("1"): "a link", ord("2"): "a link", ord("S"): "a sparse file"}
_FOLDERS_AND_LABELS = b"5DV"


def _number(field: bytes) -> int | None:
    if field[0] in b"\x80\xff":  # GNU's form for what octal cannot hold. A time may be negative.
        return int.from_bytes(field[1:], "big") if field[0] == 0x80 else 0
    found = _OCTAL.fullmatch(field)
    return int(found[1] or b"0", 8) if found else None


def is_tar(front: bytes) -> bool:
    """Whether this begins with a header. The oldest kind has no signature, so only its checksum tells."""
    if len(front) < BLOCK or b"\0" not in front[:BLOCK] or _number(front[124:136]) is None:
        return False
    summed = front[:148] + b" " * 8 + front[156:BLOCK]
    return _number(front[148:156]) in (sum(summed), sum(memoryview(summed).cast("b")))


def _string(field: bytes) -> bytes:
    return field.partition(b"\0")[0]


def _extended_fields(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    start = 0
    while (found := _EXTENDED_FIELD.match(data, start)) and (start := start + int(found[1])) > found.end():
        yield found[2], data[found.end() : start - 1]


def _whole_part(text: bytes | None) -> int | None:
    found = re.match(rb"\d{1,19}", text or b"")
    return int(found[0]) if found else None


class TarEntry:
    """One header's file, which can be read until the next part is taken. `oddity` says what it is, if not regular."""

    def __init__(self, header: bytes, fields: dict[bytes, bytes], read: Callable[[int], bytes]) -> None:
        kind, size = header[156], _whole_part(fields.get(b"size"))
        folder = _string(header[345:500]) if header[257:263] == b"ustar\0" else b""
        path = b"/".join(filter(None, [folder, _string(header[:100])]))
        self.path = fields.get(b"GNU.sparse.name") or fields.get(b"path") or path
        self.mode = _number(header[100:108]) or 0
        self.seconds = _whole_part(fields.get(b"mtime")) or _number(header[136:148]) or 0
        self.size = 0 if kind in _WITHOUT_DATA else (_number(header[124:136]) or 0) if size is None else size
        self.is_folder = kind in _FOLDERS_AND_LABELS or (self.path.endswith(b"/") and not self.size)
        kind = ord("S") if any(name.startswith(b"GNU.sparse") for name in fields) else kind
        self.oddity = None if kind in _REGULAR else _ODD_KINDS.get(kind, "not a regular file")
        self.unread, self._read = self.size, read

    def read(self, size: int, /) -> bytes:
        data = self._read(min(size, self.unread)) if self.unread else b""
        self.unread -= len(data)
        return data


class TarReader:
    """`read` is short only at the end. `skip` passes over so many bytes, and says whether they were there.

    Once `parts` has ended, `fault` says what ended it too soon, and `is_closed` whether an end marker came before that.
    """

    def __init__(self, read: Callable[[int], bytes], skip: Callable[[int], bool] | None = None) -> None:
        self._read, self._skip = read, skip
        self.fault: str | None = None
        self.is_closed = False

    def _take(self, size: int) -> bytes:
        data = self._read(size)
        if len(data) < size:
            self.fault = "is truncated"
        return data

    def parts(self) -> Iterator[bytes | TarEntry]:
        """Each entry, and all the bytes around them. What follows a fault is left unread. Joined tar files are one."""
        fields: dict[bytes, bytes] = {}
        for number in count(1):
            while (header := self._read(BLOCK)) and header.count(0) == len(header):
                self.is_closed = True
                yield header
            yield header
            if not is_tar(header):
                if header:
                    self.fault = "is truncated" if len(header) < BLOCK else f"is damaged at header {number:,}"
                return
            self.is_closed = False
            if header[156] in _EXTENSIONS:
                yield from self._extension(header, fields)
            else:
                yield from self._entry(header, fields)
                fields = {}
            if self.fault:
                return

    def _extension(self, header: bytes, fields: dict[bytes, bytes]) -> Iterator[bytes]:
        size = _number(header[124:136]) or 0
        if size > _LARGEST_EXTENSION:
            self.fault = f"has a header of {size:,} bytes"
            return
        data = self._take(size + -size % BLOCK)
        if header[156] == ord("L"):
            fields[b"path"] = _string(data[:size])
        elif header[156] in b"xX":
            fields.update(_extended_fields(data[:size]))
        yield data

    def _entry(self, header: bytes, fields: dict[bytes, bytes]) -> Iterator[bytes | TarEntry]:
        has_more_holes = header[156] == ord("S") and header[482]
        while has_more_holes:
            yield (holes := self._take(BLOCK))
            has_more_holes = any(holes[504:505])
        yield (entry := TarEntry(header, fields, self._take))
        if entry.unread and not (self._skip and self._skip(entry.unread)):
            self.fault = "is truncated"
        yield self._take(-entry.size % BLOCK)
