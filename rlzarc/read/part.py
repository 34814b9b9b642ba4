"""One part of an archive: its streams, and the way from its bases up to its text."""

from __future__ import annotations

from bisect import bisect_right

from rlzarc._native.kernels import BaseReader, Exceptions, Layout
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import read_bundle, read_table, words
from rlzarc.format.constants import (
    EXTERNAL,
    FACTORS,
    KINDS,
    MEMBERS,
    NAME_INDEX,
    POOL,
    READ_BASES,
    READ_NAMES,
    READ_QUALITIES,
    RESIDUES,
    TEXT,
)
from rlzarc.format.frames import Stream
from rlzarc.read.members import MemberFrame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from rlzarc.format.segments import Directory
    from rlzarc.io.sources import Source
    from rlzarc.read.ahead import ReadAhead
    from rlzarc.read.cache import Cache

_READER_BUDGET = 64 << 20
_STREAMING_BUDGET = 8 << 20
_LARGEST_WINDOW = 1 << 29
TEXT_STEP = 1 << 20


class ResidueFrame:
    __slots__ = ("base_count", "base_start", "exceptions", "memory")

    def __init__(self, stream: Stream, number: int) -> None:
        table, *runs, verbatim = read_bundle(stream.payload(number), 6)
        if len(table) != 16:
            raise DamagedArchiveError("a size or count is impossible")
        self.base_start, self.base_count = read_table(table)
        self.exceptions = Exceptions(runs, verbatim, stream.extent(number)[1], self.base_count)
        self.memory = self.exceptions.memory
        if self.base_start + self.base_count >> 63:
            raise DamagedArchiveError("a size or count is impossible")


class Part:
    def __init__(self, source: Source, cache: Cache, number: int, first_member: int, reference: str | None) -> None:
        self.number, self.first_member, self.reference = number, first_member, reference
        self.streams = {kind: Stream(source, kind, len(dimensions)) for kind, (_, dimensions) in KINDS.items()}
        self.cache = cache
        # For each segment: its text frames, and the frames of the name index over them.
        self.name_scopes: list[tuple[range, range]] = []
        # Given a text frame's offset, rules out a name without reading the frame. Remote archives have one.
        self.may_have_name: Callable[[int, bytes], bool] | None = None
        self.external_bases: bytes | None = None
        self._idle_readers: list[BaseReader] = []

    def add_segment(self, directory: Directory) -> None:
        text_start, index_start = len(self.streams[TEXT]), len(self.streams[NAME_INDEX])
        for kind, frames in directory.items():
            if kind in self.streams:
                self.streams[kind].extend(*frames)
        scope = range(text_start, len(self.streams[TEXT])), range(index_start, len(self.streams[NAME_INDEX]))
        self.name_scopes.append(scope)

    def check_totals(self) -> None:
        """Each layer must use up the one below it."""
        streams = self.streams
        members, text, external = streams[MEMBERS], streams[TEXT], streams[EXTERNAL]
        reads = [streams[kind] for kind in (READ_NAMES, READ_BASES, READ_QUALITIES)]
        if (
            (members.total(1), members.total(2)) != (text.total(0), text.total(1))
            or text.total(2) != streams[RESIDUES].total()
            or streams[FACTORS].total(1) != streams[POOL].total()
            or any(stream.bounds[-1] != list(range(len(reads[0]) + 1)) for stream in reads)
            or (external and external.bounds[0] != streams[POOL].bounds[0][:2])
        ):
            raise DamagedArchiveError("its streams do not fit each other")

    @property
    def base_count(self) -> int:
        return self.streams[FACTORS].total()

    def member_frame(self, number: int) -> MemberFrame:
        return self.cache.get((self.number, MEMBERS), self._load_members, number)

    def layout(self, number: int) -> Layout:
        return self.cache.get((self.number, TEXT), self._load_layout, number)

    def residue_frame(self, number: int) -> ResidueFrame:
        return self.cache.get((self.number, RESIDUES), self._load_residues, number)

    def _load_members(self, number: int) -> MemberFrame:
        return MemberFrame(self.streams[MEMBERS], number, self.number, self.first_member)

    def _load_layout(self, number: int) -> Layout:
        stream = self.streams[TEXT]
        layout = Layout(*read_bundle(stream.payload(number), 4))
        if [layout.size, layout.records, layout.residue_count] != [stream.extent(number, at)[1] for at in range(3)]:
            raise DamagedArchiveError("a text frame does not hold what it declares")
        return layout

    def _load_residues(self, number: int) -> ResidueFrame:
        return ResidueFrame(self.streams[RESIDUES], number)

    def new_reader(self, *, streaming: bool = False, from_start: bool = False) -> BaseReader:
        """A streaming reader remembers the bases it returns, which suits reading them in order."""
        factors, pool = self.streams[FACTORS], self.streams[POOL]
        pool_bounds = pool.bounds[0]
        load_pool: Callable[[int], bytes] = pool.payload
        if self.streams[EXTERNAL].total():
            from rlzarc.read.external import external_pool

            pool_bounds, load_pool = external_pool(self)
        window = min(self.base_count, _LARGEST_WINDOW) if streaming else 0
        budget = _STREAMING_BUDGET if from_start and window == self.base_count else _READER_BUDGET
        bounds = words(factors.bounds[0]), words(factors.bounds[1]), words(pool_bounds)
        return BaseReader(*bounds, factors.payload, load_pool, budget, window)

    def borrow_reader(self) -> BaseReader:
        """A reader for this thread alone, until it goes back through `return_reader`."""
        try:
            return self._idle_readers.pop()
        except IndexError:
            self.cache.keep_readers(self._idle_readers)
            return self.new_reader()

    def return_reader(self, reader: BaseReader) -> None:
        self._idle_readers.append(reader)

    def residues(self, start: int, end: int) -> bytes:
        reader = self.borrow_reader()
        try:
            bounds = self.streams[RESIDUES].bounds[0]
            after = bisect_right(bounds, start)
            if after == len(bounds) or end > bounds[after]:
                return _paint(self._fetch_bases(reader, start, end))
            # Within one frame, as nearly every fetch is. The general way would take longer than the decoding.
            frame, origin = self.residue_frame(after - 1), bounds[after - 1]
            first, count = frame.exceptions.base_range(start - origin, end - origin)
            return frame.exceptions.paint(start - origin, end - origin, reader.read(frame.base_start + first, count))
        finally:
            self._idle_readers.append(reader)

    def _fetch_bases(
        self, reader: BaseReader | ReadAhead, start: int, end: int
    ) -> list[tuple[Exceptions, int, int, bytes]]:
        shares = []
        for number, low, high in self.streams[RESIDUES].overlaps(start, end):
            frame = self.residue_frame(number)
            first, count = frame.exceptions.base_range(low, high)
            shares.append((frame.exceptions, low, high, reader.read(frame.base_start + first, count)))
        return shares

    def text_jobs(
        self, reader: BaseReader | ReadAhead, start: int, end: int
    ) -> Iterator[tuple[int, Callable[[], bytes]]]:
        """The size and maker of each step of some text. Bases are read here, in order; any thread may do the rest."""
        stream = self.streams[TEXT]
        for number, low, high in stream.overlaps(start, end):
            layout, residue_start = self.layout(number), stream.bounds[2][number]
            for at in range(low, high, TEXT_STEP):
                stop = min(high, at + TEXT_STEP)
                first, last = layout.residues_before(at), layout.residues_before(stop)
                shares = self._fetch_bases(reader, residue_start + first, residue_start + last)
                yield stop - at, _renderer(layout, at, stop, shares)


def _paint(shares: list[tuple[Exceptions, int, int, bytes]]) -> bytes:
    return b"".join([exceptions.paint(low, high, packed) for exceptions, low, high, packed in shares])


def _renderer(
    layout: Layout, start: int, end: int, shares: list[tuple[Exceptions, int, int, bytes]]
) -> Callable[[], bytes]:
    return lambda: layout.render(start, end, _paint(shares))
