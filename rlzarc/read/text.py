"""The text of whole members, decoded in parallel and checked against their checksums."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby, zip_longest

from isal.isal_zlib import crc32, crc32_combine

from rlzarc.errors import RlzarcError
from rlzarc.format.member import Member
from rlzarc.read.part import Part
from rlzarc.read.read_text import ReadTexts
from rlzarc.read.store import Store, warn
from rlzarc.system.workers import Workers

_JOB_SIZE = 2 << 20  # Bytes of text. Handing over a job costs as much as decoding 100 KB of close relatives.
_WARMING_STEP = 1 << 22
# New sequence is resolved ahead of a request that is at least this share of it, and not small.
_WARMING_SHARE, _LEAST_WARMED = 1 / 4, 1 << 24

# A section's place in the request; a step of its text or what went wrong there; and the step's checksum.
_Step = tuple[int, bytes | RlzarcError, int]
_Job = Callable[[], list[_Step]]
# A section's place in the request, and a range of its part's text.
_Share = tuple[int, int, int]


def _step(place: int, make: Callable[[], bytes]) -> list[_Step]:
    try:
        text = make()
    except RlzarcError as error:
        return [(place, error, 0)]
    return [(place, text, crc32(text))]


def _neighbours(part: Part, shares: list[_Share]) -> list[_Step]:
    """Small members are rendered together, since a job has a cost of its own."""
    origin = shares[0][1]
    try:
        text = part.text.read(origin, shares[-1][2], True)
    except RlzarcError:
        return [step for place, start, end in shares for step in _step(place, partial(part.text.read, start, end))]
    return [(place, step := text[start - origin : end - origin], crc32(step)) for place, start, end in shares]


def _warm(part: Part, start: int, end: int) -> list[_Step]:
    try:
        part.bases.read(start, end - start, True)
    except RlzarcError:
        return []  # A member meets the fault itself, if it needs those bases.
    return []


def _failed(place: int, error: RlzarcError) -> list[_Step]:
    return [(place, error, 0)]


class _Plan:
    """The jobs for a list of members, in order. Each does all the work for a step of text, so all threads are busy."""

    def __init__(self, store: Store, members: Sequence[Member], reads: ReadTexts) -> None:
        self._store, self._members, self._reads = store, members, reads
        self.wanted = 0  # Members before this place have been given up.

    def jobs(self) -> Iterator[_Job]:
        def key(place: int) -> tuple[Part, bool]:
            return self._store.part_of(self._members[place]), self._members[place].stored.in_blocks

        for (part, are_reads), group in groupby(range(len(self._members)), key):
            places = list(group)
            yield from self._read_jobs(places) if are_reads else self._text_jobs(part, places)

    def _read_jobs(self, places: list[int]) -> Iterator[_Job]:
        for place in places:
            try:
                for make in self._reads.jobs(self._store.read_set(self._members[place])):
                    if place < self.wanted:
                        break
                    yield partial(_step, place, make)
            except RlzarcError as error:
                yield partial(_failed, place, error)

    def _text_jobs(self, part: Part, places: list[int]) -> Iterator[_Job]:
        size = sum(self._members[place].size for place in places)
        cold = part.bases.costly_ranges() if size >= _LEAST_WARMED else []
        shares: list[_Share] = []
        reached = -1
        for place in places:
            member = self._members[place]
            start, end = member.stored.text_start, member.stored.text_start + member.size
            if start != reached and shares:
                yield partial(_neighbours, part, shares)
                shares = []
            if start != reached and cold:
                yield from _warming_jobs(part, cold, member, size)
            while start < end and place >= self.wanted:
                limit = (shares[0][1] if shares else start) + _JOB_SIZE
                shares.append((place, start, start := min(end, limit)))
                if start == limit:
                    yield partial(_neighbours, part, shares)
                    shares = []
            reached = start
        if shares:
            yield partial(_neighbours, part, shares)


def _warming_jobs(part: Part, cold: list[range], member: Member, size: int) -> Iterator[_Job]:
    """Brings the new sequence that lies before a member into the window, and takes it off the list."""
    try:
        residues = next(part.text.residues_between(member.stored.text_start, member.stored.text_start + member.size))
        frame, low, _ = next(part.residues.shares(residues.start, residues.start + 1))
    except (RlzarcError, StopIteration):
        return
    first = frame.bases(low, low).start
    earlier = [range(bases.start, min(bases.stop, first)) for bases in cold if bases.start < first]
    if size >= _WARMING_SHARE * sum(map(len, earlier)):
        del cold[: len(earlier)]
        for bases in earlier:
            for start in bases[::_WARMING_STEP]:
                yield partial(_warm, part, start, min(start + _WARMING_STEP, bases.stop))


class TextDecoder:
    """It is fastest when members come in the order in which they were packed."""

    def __init__(self, store: Store, workers: Workers) -> None:
        self._store, self._workers = store, workers
        self._reads = ReadTexts(workers.threads)

    def text(self, member: Member) -> Iterator[bytes]:
        """Several of these may be read side by side."""
        for _, text in self.texts([member]):
            yield from text

    def mate_texts(self, first: Member, second: Member) -> Iterator[tuple[bytes, bytes]]:
        """The files of a pair side by side, which decodes it once. A step may be empty."""
        # The second lags, so that its jobs find their blocks decoded and hold up no thread.
        lagging = chain([b""] * self._workers.threads, self.text(second))
        return zip_longest(self.text(first), lagging, fillvalue=b"")

    def texts(self, members: Sequence[Member]) -> Iterator[tuple[Member, Iterator[bytes]]]:
        """Each member with its text, which is to be read before the next is taken. Damage in one spares the others."""
        plan = _Plan(self._store, [section for member in members for section in member.sections], self._reads)
        steps = (step for done in self._workers.in_order(map(self._workers.submit, plan.jobs())) for step in done)
        held: list[_Step] = []

        def text(places: range, member: Member) -> Iterator[bytes]:
            size = checksum = 0
            while found := held.pop() if held else next(steps, None):
                its_place, step, its_checksum = found
                if its_place >= places.stop:
                    held.append(found)
                    break
                if its_place < places.start:
                    continue
                if isinstance(step, RlzarcError):
                    raise step
                size += len(step)
                checksum = crc32_combine(checksum, its_checksum, len(step))
                yield step
            self._store.check_text(member, size, checksum)

        for member in members:
            end = plan.wanted + len(member.sections)
            yield member, text(range(plan.wanted, end), member)
            plan.wanted = end


def texts(store: Store, members: Sequence[Member], threads: int | None) -> Iterator[tuple[Member, Iterator[bytes]]]:
    """As `TextDecoder.texts`, on threads of its own."""
    with Workers(threads) as workers:
        yield from TextDecoder(store, workers).texts(members)


def joined_text(store: Store, members: Sequence[Member], threads: int | None) -> Iterator[bytes]:
    """One member after another, with a warning where the last line of one first runs into the next."""
    unended, has_warned = None, False
    for member, text in texts(store, members, threads):
        if unended and member.size and not has_warned:
            has_warned = True
            warn(
                f"{store.name}: {unended.name} lacks its last newline, so its last line is joined to the first of "
                f"{member.name}; `rlzarc unpack` keeps files apart"
            )
        for step in filter(None, text):
            unended = None if step.endswith((b"\n", b"\r", b"\0")) else member
            yield step


class TextReader:
    """Steps of text, as a stream for packing them again. Reads may be short."""

    def __init__(self, name: str, steps: Iterator[bytes]) -> None:
        self.name, self._steps, self._held = name, steps, b""

    def read(self, size: int) -> bytes:
        self._held = self._held or next(filter(None, self._steps), b"")
        data, self._held = self._held[:size], self._held[size:]
        return data
