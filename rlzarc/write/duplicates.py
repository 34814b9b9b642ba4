"""Noticing that records of one file share a name."""

import os
import warnings

from rlzarc._native.kernels import ScannedPiece, list_names
from rlzarc.errors import RlzarcWarning

_HEADERS = 2
# Later names are compared only with these and with their neighbours. A fetch of any such name still warns.
_MOST_KEPT = 1 << 17


class DuplicateNames:
    def __init__(self) -> None:
        self._seen: set[bytes] = set()
        self._first: bytes | None = None

    def add(self, piece: ScannedPiece) -> None:
        if not piece.records or self._first is not None:
            return
        names = list_names(piece.streams[_HEADERS])
        distinct = set(names)
        if len(distinct) < len(names) or not self._seen.isdisjoint(distinct):
            for name in names:
                if name in self._seen:
                    self._first = name
                    return
                self._seen.add(name)
        elif len(self._seen) < _MOST_KEPT:
            self._seen |= distinct

    def end_file(self, origin: str, is_tar: bool) -> None:
        """The files in a tar file share names as a rule."""
        first, self._first, self._seen = self._first, None, set()
        if first is not None and not is_tar:
            message = f"{origin}: {os.fsdecode(first)!r} is a duplicate name, and fetches only its first record"
            warnings.warn(f"{message} (a name ends at the first blank)", RlzarcWarning, stacklevel=2)
