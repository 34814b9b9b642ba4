"""An open archive, as the public readers and the commands see it."""

from __future__ import annotations

import os

from rlzarc.errors import DamagedArchiveError, InputError, RlzarcWarning
from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.constants import MEMBERS, ORDER, READ_NAMES, TEXT
from rlzarc.format.segments import find_segments
from rlzarc.io.sources import open_source
from rlzarc.read.cache import Cache
from rlzarc.read.part import Part
from rlzarc.read.records import find_records, records_between

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from types import TracebackType
    from typing import IO, Self

    from rlzarc.format.member import Member
    from rlzarc.format.segments import Directory, Segment
    from rlzarc.io.sources import Source
    from rlzarc.read.records import Record

    Location = str | bytes | os.PathLike[str] | IO[bytes]

_CACHE_BUDGET = 48 << 20


def warn(message: str) -> None:
    import warnings

    warnings.warn(message, RlzarcWarning, stacklevel=3)


class Blame:
    """A context that puts the archive's name on the damage found inside it."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if isinstance(error, DamagedArchiveError) and not error._archive:
            error._archive = self._name


class Store:
    def __init__(self, source: Source, reference: str | os.PathLike[str] | None = None) -> None:
        """Empty until segments are added; `open_store` is the usual way to one."""
        self.source, self.name = source, source.name
        self.reference = os.fspath(reference) if reference else None
        self.blame = Blame(self.name)
        self.parts: list[Part] = []
        self.segments: list[Segment] = []
        self._cache = Cache(_CACHE_BUDGET)
        self._members: list[Member] | None = None

    def add_segment(self, directory: Directory, continues_part: bool) -> None:
        if not continues_part:
            earlier = self.parts[-1].first_member + self.parts[-1].streams[MEMBERS].total() if self.parts else 0
            self.parts.append(Part(self.source, self._cache, len(self.parts), earlier, self.reference))
        elif not self.parts:
            raise DamagedArchiveError("its first segment is missing")
        self.parts[-1].add_segment(directory)

    @property
    def unfinished_size(self) -> int:
        """How many bytes at the end belong to an append that has not been committed."""
        return self.source.size - self.segments[-1].end if self.segments else 0

    def close(self) -> None:
        self.source.close()
        self._cache.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()
        self.blame.__exit__(_, error, traceback)

    def part_of(self, member: Member) -> Part:
        return self.parts[member._part]

    @property
    def members(self) -> list[Member]:
        """In the order they are listed."""
        if self._members is None:
            members: list[Member] = []
            for part in self.parts:
                for number in range(len(part.streams[MEMBERS])):
                    members += part.member_frame(number).members
                for number in range(len(part.streams[ORDER])):
                    _reorder(members, part, number)
            self._members = members
        return self._members

    @property
    def _is_reordered(self) -> bool:
        return any(part.streams[ORDER] for part in self.parts)

    def members_named(self, name: str) -> list[Member]:
        """By sample name, or else by file name. Only joined archives have several of one name."""
        frames = (part.member_frame(number) for part in self.parts for number in range(len(part.streams[MEMBERS])))
        found = [member for frame in frames for member in frame.named(name)]
        return [member for member in found if member.sample == name] or found

    def select(self, samples: Iterable[str] | None) -> list[Member]:
        """The members that a list of samples means; none means all."""
        selected = []
        for sample in samples or ():
            if not (found := self.members_named(sample)):
                from rlzarc.system.suggestions import suggest

                hint = suggest(sample, (member.sample for member in self.members))
                raise InputError(f"{self.name}: there is no sample {sample!r}{hint}")
            selected += found
        return selected or self.members

    def records_of(self, member: Member) -> Iterator[Record]:
        if member.is_read_set:
            from rlzarc.read.read_sets import ReadSet

            return ReadSet(self.part_of(member), member).records()
        if cause := member._why_no_records():
            warn(f"{self.name}: {cause}")
        return records_between(self.part_of(member), member._record_start, member._record_start + member.records)

    def find(self, name: str, members: list[Member] | None = None) -> Iterator[Record]:
        """The records of a name, in order, but reads last: finding those means decoding all their names."""
        wanted = os.fsencode(name)
        if members is None:
            found = (
                record for part in self.parts for record in find_records(part, wanted, 0, part.streams[TEXT].total(1))
            )
            if self._is_reordered:
                ranks = {member._number: rank for rank, member in enumerate(self.members)}
                yield from sorted(found, key=lambda record: ranks[record.member._number])
            else:
                yield from found
            members = self.members if any(part.streams[READ_NAMES] for part in self.parts) else []
        else:
            for member in members:
                if not member.is_read_set:
                    first = member._record_start
                    yield from find_records(self.parts[member._part], wanted, first, first + member.records)
        for member in members:
            if member.is_read_set:
                from rlzarc.read.read_sets import ReadSet

                yield from ReadSet(self.part_of(member), member).find(wanted)


def _reorder(members: list[Member], part: Part, number: int) -> None:
    stream = part.streams[ORDER]
    count = stream.extent(number)[1]
    table = read_table(read_bundle(stream.payload(number), 1, 8 * (len(members) + 1))[0])
    end = part.first_member + table[0] if len(table) == count + 1 else -1
    if not count <= end <= len(members) or sorted(table[1:]) != list(range(count)):
        raise DamagedArchiveError("the order of the members is invalid")
    members[end - count : end] = [members[end - count + index] for index in table[1:]]


def read_store(source: Source, reference: str | os.PathLike[str] | None = None) -> Store:
    may_have_name = None
    if source.is_remote:
        from rlzarc.format.catalog import CataloguedSource

        source = catalogued = CataloguedSource(source)
        may_have_name = catalogued.may_have_name
    store = Store(source, reference)
    with store.blame:
        store.segments = find_segments(source)
        for segment in store.segments:
            store.add_segment(segment.read_directory(source), segment.continues_part)
        for part in store.parts:
            part.check_totals()
            part.may_have_name = may_have_name
    return store


def open_store(location: Location, reference: str | os.PathLike[str] | None = None, *, quiet: bool = False) -> Store:
    store = read_store(open_source(location), reference)
    if store.unfinished_size and not quiet:
        warn(f"{store.name}: ignoring an unfinished append; all that was stored before it is intact")
    return store
