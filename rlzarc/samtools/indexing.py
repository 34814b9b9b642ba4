"""The `.fai` that samtools would write for one FASTA file, found from the shape of its lines alone.

Other programs seek by such an index, so a file whose lines samtools refuses must have none.
"""

from collections.abc import Iterable, Iterator

from rlzarc.format.member import Member
from rlzarc.read.store import Store

_INVISIBLE = bytes([*range(33), *range(127, 256)])
_STEP = 1 << 20


class _RefusedError(Exception):
    pass


class _Indexer:
    def __init__(self) -> None:
        self.entries: dict[bytes, bytes] = {}
        self._offset = 0
        # The line so far: its bytes, how many are visible, and its start. That is all of it for a header.
        self._size = self._visible = 0
        self._front = b""
        # The record so far.
        self._name: bytes | None = None
        self._is_open = False
        self._start = self._length = self._line_size = self._line_visible = 0

    def feed(self, residues: int, after: bytes, times: int) -> None:
        """So many residues and then some other bytes, so many times."""
        if b"\n" not in after and not self._front.startswith(b">"):
            self._add(residues * times, after * times)
            return
        for done in range(1, times + 1):
            before = self._offset, self._length, self._line_size, self._size, self._front
            first, *others = after.split(b"\n")
            self._add(residues, first)
            for other in others:
                self._end_line()
                self._add(0, other)
            # From the second round on, one that leaves the state as it was stands for all the rest.
            if done > 1 and self._is_open and before[2:] == (self._line_size, self._size, self._front):
                self._offset += (self._offset - before[0]) * (times - done)
                self._length += (self._length - before[1]) * (times - done)
                return

    def finish(self) -> bytes:
        if self._size:
            self._end_line()
        if not self._line_size:
            raise _RefusedError
        self._end_record()
        return b"".join(self.entries.values())

    def _add(self, residues: int, others: bytes) -> None:
        if self._front.startswith(b">"):
            if residues:
                raise _RefusedError  # No writer splits a header so.
            self._front += others
        elif not self._size:
            self._front = b"A" if residues else others if others.startswith(b">") else others[:1]
        self._size += residues + len(others)
        self._visible += residues + len(others.translate(None, _INVISIBLE))

    def _end_line(self) -> None:
        front, size, visible = self._front, self._size + 1, self._visible
        self._front, self._size, self._visible = b"", 0, 0
        self._offset += size
        if front.startswith(b">"):
            self._end_record()
            self._name, self._is_open, self._start = [*front[1:].split(None, 1), b""][0], True, self._offset
            self._length = self._line_size = self._line_visible = 0
        elif size == 1:
            self._is_open = False
        elif not self._is_open:
            if (front, size) != (b"\r", 2):
                raise _RefusedError
        elif size > self._line_size > 0:
            raise _RefusedError
        else:
            self._length += visible
            if not self._line_size:
                self._line_size, self._line_visible = size, visible
            self._is_open = size == self._line_size

    def _end_record(self) -> None:
        if self._name is not None and self._line_size:
            columns = self._name, self._length, self._start, self._line_visible, self._line_size
            self.entries.setdefault(self._name, b"%b\t%d\t%d\t%d\t%d\n" % columns)


def index_of_shape(shape: Iterable[tuple[int, bytes, int]]) -> bytes | None:
    """None if samtools would refuse the file."""
    indexer = _Indexer()
    try:
        for run in shape:
            indexer.feed(*run)
        return indexer.finish()
    except _RefusedError:
        return None


def member_index(store: Store, member: Member) -> bytes | None:
    return index_of_shape(store.shape_of(member) or _as_it_is(store, member))


def _as_it_is(store: Store, member: Member) -> Iterator[tuple[int, bytes, int]]:
    return ((0, store.read_at(member, offset, _STEP), 1) for offset in range(0, member.size, _STEP))
