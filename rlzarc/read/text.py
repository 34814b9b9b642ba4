"""The text of whole members, decoded in parallel and checked against their checksums."""

from __future__ import annotations

from isal.isal_zlib import crc32, crc32_combine

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import FACTORS, SECOND_MATE
from rlzarc.read.ahead import ReadAhead
from rlzarc.system.workers import Workers, finished

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from concurrent.futures import Future

    from rlzarc._native.kernels import BaseReader
    from rlzarc.format.member import Member
    from rlzarc.read.read_sets import KeptBlocks
    from rlzarc.read.store import Store

# A smaller step is done sooner than handed to another thread.
_SMALL_STEP = 1 << 17


def _with_checksum(make: Callable[[], bytes]) -> tuple[bytes, int]:
    step = make()
    return step, crc32(step)


class TextDecoder:
    """Decodes members one after another. It is fastest when they come in the order they were packed."""

    def __init__(self, store: Store, workers: Workers, *, selective: bool = False) -> None:
        self._store, self._workers, self._selective = store, workers, selective
        self._reader: tuple[int, BaseReader | ReadAhead] | None = None
        self._kept: KeptBlocks = {}

    def text(self, member: Member, start: int = 0) -> Iterator[bytes]:
        """From an offset on. Frames are always checked; the text's own checksum needs all of it."""
        size = checksum = 0
        with self._store.blame:
            for step, its_checksum in self._workers.in_order(map(self._start, self._jobs(member, start))):
                size += len(step)
                checksum = crc32_combine(checksum, its_checksum, len(step))
                yield step
            if not member._is_listed:
                raise DamagedArchiveError("its entry in the list of members is missing")
            if not start and (size, checksum) != (member.size, member.checksum):
                raise DamagedArchiveError(f"the text of {member.sample} fails its checksum")

    def _start(self, job: tuple[int, Callable[[], bytes]]) -> Future[tuple[bytes, int]]:
        size, make = job
        return finished(_with_checksum(make)) if size < _SMALL_STEP else self._workers.submit(_with_checksum, make)

    def _jobs(self, member: Member, start: int) -> Iterator[tuple[int, Callable[[], bytes]]]:
        """The size and the maker of each step of a member's text, from an offset on."""
        part = self._store.part_of(member)
        if member._mate != SECOND_MATE:
            self._kept = {}
        if member.is_read_set:
            from rlzarc.read.read_sets import ReadSet

            return ReadSet(part, member).text_jobs(start, None if self._selective else self._kept)
        if self._reader is None or self._reader[0] != part.number:
            self._reader = None  # Free the old window first.
            from_start = member._text_start == 0 and not self._selective
            reader = part.new_reader(streaming=True, from_start=from_start)
            is_helped = self._workers.threads > 1 and not self._selective
            self._reader = part.number, ReadAhead(reader, part.streams[FACTORS], self._workers) if is_helped else reader
        return part.text_jobs(self._reader[1], member._text_start + start, member._text_start + member.size)


def texts(store: Store, members: Sequence[Member], threads: int | None) -> Iterator[tuple[Member, Iterator[bytes]]]:
    """Each member with its text, which is to be read before the next is taken."""
    with Workers(threads) as workers:
        decoder = TextDecoder(store, workers, selective=members is not store.members)
        for member in members:
            yield member, decoder.text(member)


class TextReader:
    """Steps of text, as a stream for packing them again. Reads may be short."""

    def __init__(self, name: str, steps: Iterator[bytes]) -> None:
        self.name, self._steps, self._held = name, steps, b""

    def read(self, size: int) -> bytes:
        self._held = self._held or next(filter(None, self._steps), b"")
        data, self._held = self._held[:size], self._held[size:]
        return data
