"""An archive as a folder: its members, and beside each FASTA file that samtools could index, its `.fai` and `.dict`."""

import os
import stat
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from isal.isal_zlib import crc32

from rlzarc.access.steps import SharedSteps
from rlzarc.errors import ArchiveError
from rlzarc.format.member import Member
from rlzarc.io.names import numbered
from rlzarc.read.records import Record
from rlzarc.read.store import Store
from rlzarc.samtools.dictionary import HEADER, dictionary_lines, md5_of
from rlzarc.samtools.indexing import member_index
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers

_USUAL_MODE = 0o644
# Indexing a file with more records than this takes too long for a listing, so its index is made only when named.
_MOST_LISTED_RECORDS = 200_000
_LOCKS = 64


class File:
    """`modified` is in nanoseconds, and `version` changes whenever the bytes would."""

    def __init__(self, member: Member, size: int, fallback_time: int, kind: str) -> None:
        self.member, self.size = member, size
        self.mode = stat.S_IMODE(member.mode) if member.mode else _USUAL_MODE
        self.modified = member.modified if member.mode else fallback_time
        self.version = f"{kind}-{size:x}-{member.size:x}-{member.checksum:x}-{member.modified:x}"

    def read(self, offset: int, size: int, ahead: bool = False) -> bytes:
        """`ahead` says that what follows will be wanted too."""
        raise NotImplementedError

    def steps(self, start: int, end: int, size: int) -> Iterator[bytes]:
        return (self.read(at, min(size, end - at)) for at in range(start, end, size))


class _Text(File):
    def __init__(self, store: Store, steps: SharedSteps, member: Member, fallback_time: int) -> None:
        super().__init__(member, member.size, fallback_time, "text")
        self._store, self._steps = store, steps

    def read(self, offset: int, size: int, ahead: bool = False) -> bytes:
        if ahead or self.member.is_read_set:
            return self._steps.read(self.member, offset, size, ahead)
        return self._store.read_at(self.member, offset, size)

    def steps(self, start: int, end: int, size: int) -> Iterator[bytes]:
        """The last step of a whole file comes only once the file's checksum holds."""
        checksum = 0
        for at in range(start, end, size):
            step = self.read(at, min(size, end - at))
            checksum = crc32(step, checksum)
            if not start and at + size >= end == self.size:
                self._store.check_text(self.member, at + len(step), checksum)
            yield step


class _Made:
    def __init__(self, text: bytes | None) -> None:
        self.text, self.memory = text, len(text or b"")


class _Companion(File):
    def __init__(self, member: Member, size: int, fallback_time: int, kind: str, make: Callable[[], bytes]) -> None:
        super().__init__(member, size, fallback_time, kind)
        self.mode &= 0o666
        self._make = make

    def read(self, offset: int, size: int, ahead: bool = False) -> bytes:
        return self._make()[offset : offset + size]


class Folder:
    """Any number of threads may use it. `place` is the URL that a `.dict` gives for the folder, if there is one."""

    def __init__(self, store: Store, workers: Workers, modified: int, place: str | None, progress: bool) -> None:
        self.store, self.modified, self._place, self.shows_progress = store, modified, place, progress
        self._steps, self.threads = SharedSteps(store, workers), workers.threads
        self.members = dict(zip(numbered([member.name for member in store.members]), store.members, strict=True))
        self._files: dict[str, File | None] = {}
        self._locks = [threading.Lock() for _ in range(_LOCKS)]
        stems = {name: os.path.splitext(name)[0] for name, member in self.members.items() if member.records}
        shared = Counter(stem for name, stem in stems.items() if not self.members[name].is_read_set)
        self._companions = {f"{name}.fai": name for name in stems}
        # The dictionary of one file would be wrong for another of the same stem.
        self._companions |= {
            f"{stem}.dict": name for name, stem in stems.items() if shared[stem] == (not self.members[name].is_read_set)
        }

    def names(self, report: Callable[[str, Exception], None]) -> Iterator[str]:
        """Damage to one file's layout is reported, and leaves the others listed."""
        yield from self.members
        for name, owner in self._companions.items():
            member = self.members[owner]
            is_quick = not member.is_read_set and member.records <= _MOST_LISTED_RECORDS
            try:
                if name not in self.members and (is_quick or name in self._files) and self._is_indexed(owner):
                    yield name
            except ArchiveError as error:
                report(name, error)

    def _is_indexed(self, name: str) -> bool:
        index = f"{name}.fai"
        return bool(self._index(name) if index in self.members else self.get(index))

    def get(self, name: str) -> File | None:
        if name in self.members:
            return _Text(self.store, self._steps, self.members[name], self.modified)
        if name in self._companions and name not in self._files:
            owner = self._companions[name]
            self._files[name] = self._index(owner) if name == f"{owner}.fai" else self._dictionary(owner)
        return self._files.get(name)

    def _made(self, kind: str, member: Member, make: Callable[[], bytes | None]) -> bytes | None:
        """The readers of one file wait for each other, and so make it once."""
        with self._locks[hash((kind, member.stored.number)) % _LOCKS]:
            return self.store.memory.cache.get(kind, lambda _: _Made(make()), member.stored.number).text

    def _index_text(self, member: Member) -> bytes | None:
        return self._made("fai", member, partial(member_index, self.store, member))

    def _index(self, name: str) -> File | None:
        member = self.members[name]
        if (text := self._index_text(member)) is None:
            return None
        return _Companion(member, len(text), self.modified, "fai", lambda: self._index_text(member) or b"")

    def _dictionary(self, name: str) -> File | None:
        member, tags = self.members[name], {"UR": f"{self._place}/{name}"} if self._place else {}
        if self._index_text(member) is None:
            return None

        def text(md5: Callable[[Record], bytes]) -> bytes:
            return b"".join([HEADER, *dictionary_lines(self.store.records_of(member), md5, tags)])

        def make() -> bytes:
            with Progress(self.shows_progress, member.size) as bar:
                return text(lambda record: md5_of(record, bar.advance))

        size = len(text(lambda _: bytes(16)))  # So that a listing computes no digest.
        return _Companion(member, size, self.modified, "dict", lambda: self._made("dict", member, make) or b"")
