"""An open archive: the one way in for the public classes, the commands, search, the mount and the server."""

from __future__ import annotations

import os
import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence

from rlzarc.errors import DamagedArchiveError, InputError, RlzarcWarning
from rlzarc.format.bundles import read_bundle, read_table
from rlzarc.format.constants import EXTERNAL, HINTS, MEMBER_TEXT, ORDER
from rlzarc.format.member import Member, why_no_records
from rlzarc.format.segments import Directory, Segment, find_segments
from rlzarc.format.streams import Stream
from rlzarc.hints import TYPE_CHECKING, Self
from rlzarc.io.sources import Source
from rlzarc.read.bases import Finder, Needed, Reference
from rlzarc.read.layout import TEXT_STEP
from rlzarc.read.memory import Memory
from rlzarc.read.names import Names
from rlzarc.read.part import Part
from rlzarc.read.records import Record, records_between

if TYPE_CHECKING:
    from rlzarc.read.read_sets import ReadSet

_LARGE_READ = 1 << 16  # It is taken as one of a series.


def warn(message: str) -> None:
    warnings.warn(message, RlzarcWarning, stacklevel=3)


class _Whereabouts:
    """What tells where an archive's external references are. `hints` has the stream of each part that has any."""

    def __init__(self, archive: str) -> None:
        self._archive, self.real_folder = archive, ""
        self.hints: dict[int, Stream] = {}

    def places(self, needed: Needed) -> list[str]:
        from rlzarc.read.reference_places import further_hints, places, remembered  # Most archives have no reference.

        further = further_hints(self.hints.values(), os.path.basename(needed.location))
        return places(self._archive, self.real_folder, [needed.location, *further]) + remembered(needed.digest)


class Store:
    """It gives the members, a member's records, a record's residues, and any range of a member's text.
    `read.text` adds whole members in order, and `part_of` the layers that analysis needs.

    Any number of threads may share it, and it goes on working after a fork. It has no position, all that it keeps is
    immutable once made, and `read.memory` says how that is shared without a lock.
    """

    def __init__(
        self,
        source: Source,
        find_reference: Callable[[Needed, str | None, list[str]], Reference],
        reference: str | os.PathLike[str] | None = None,
        memory: int | str | None = None,
    ) -> None:
        """Empty until segments are added; `read.opening` is the usual way to one."""
        self.source, self.name = source, source.name
        given = self.reference = os.fspath(reference) if reference else None
        self.parts: list[Part] = []
        self.segments: list[Segment] = []
        found: dict[tuple[bytes, int], Reference] = {}  # Many parts may need the same one.

        # `find` must not hold the store: in a cycle, one that fails to open would keep its file, and any lock on it.
        whereabouts = self._whereabouts = _Whereabouts(source.name)

        def find(needed: Needed) -> Reference:
            key = needed.digest, needed.count
            return found.get(key) or found.setdefault(key, find_reference(needed, given, whereabouts.places(needed)))

        self._find_reference: Finder = find
        self.memory = Memory(memory)
        self._members: list[Member] | None = None
        self._known_names: Names | None = None

    def read_directories(self, note: Callable[[Directory], None] | None = None) -> Self:
        try:
            self.segments = find_segments(self.source)
            for segment in self.segments:
                directory = segment.read_directory(self.source)
                if note:
                    note(directory)
                self.add_segment(directory, segment.continues_part)
                self.parts[-1].features |= segment.features
        except DamagedArchiveError as error:
            raise self.damage(error.args[0]) from None
        for part in self.parts:
            part.check_totals()
        return self

    def add_segment(self, directory: Directory, continues_part: bool) -> None:
        if not continues_part:
            earlier = self.parts[-1].members.end if self.parts else 0
            self.parts.append(Part(self.source, len(self.parts), earlier, self.memory, self._find_reference))
        elif not self.parts:
            raise self.damage("its first segment is missing")
        self.parts[-1].add_segment(directory)
        if EXTERNAL in directory:  # The working folder may change before the reference is needed.
            self._whereabouts.real_folder = os.path.dirname(os.path.realpath(self.name))
        if HINTS in directory:
            self._whereabouts.hints[len(self.parts)] = self.parts[-1].streams[HINTS]

    def reference_places(self, needed: Needed) -> list[str]:
        """The paths at which an external reference is looked for, in order."""
        return self._whereabouts.places(needed)

    def damage(self, cause: str) -> DamagedArchiveError:
        """The error for a fault that lies in no one frame."""
        return DamagedArchiveError(cause, archive=self.name)

    @property
    def unfinished_size(self) -> int:
        """How many bytes at the end belong to an append that has not been committed."""
        return self.source.size - self.segments[-1].end if self.segments else 0

    def close(self) -> None:
        self.source.close()
        self.memory.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def part_of(self, member: Member) -> Part:
        return self.parts[member.stored.part]

    @property
    def members(self) -> list[Member]:
        """In the order they are listed."""
        if self._members is None:
            members: list[Member] = []
            for part in self.parts:
                for frame in part.members.frames():
                    members += frame.members
                for number in range(len(part.streams[ORDER])):
                    _reorder(members, part, number)
            self._members = members
        return self._members

    @property
    def names(self) -> Names:
        if self._known_names is None:
            self._known_names = Names(self.parts, lambda: self.members)
        return self._known_names

    def members_named(self, name: str) -> list[Member]:
        """By sample name, or else by file name. Only joined archives have several of one name."""
        found = self.names.members(name)
        return [member for member in found if member.sample == name] or list(found)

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

    def read_at(self, member: Member, offset: int, size: int) -> bytes:
        """So many bytes of a member's text, or fewer at its end. Every frame that they come from is checked."""
        if offset < 0 or size < 0:
            raise ValueError("an offset or a size cannot be negative")
        stored, end = member.stored, min(offset + size, member.size)
        if stored.sections:
            first = bisect_right(stored.sections, offset, key=lambda section: section.stored.offset) - 1
            last = bisect_right(stored.sections, end - 1, key=lambda section: section.stored.offset)
            lows = ((section, max(offset, section.stored.offset)) for section in stored.sections[first:last])
            return b"".join([self.read_at(one, low - one.stored.offset, end - low) for one, low in lows if low < end])
        if stored.in_blocks:
            return self.read_set(member).text_between(offset, end)
        return self.parts[stored.part].text.read(
            stored.text_start + offset, stored.text_start + end, size >= _LARGE_READ
        )

    def step_starts(self, member: Member) -> Sequence[int]:
        """Offsets that cut a member's text into the steps in which it is best decoded."""
        if member.stored.sections:
            return [one.stored.offset + start for one in member.sections for start in self.step_starts(one)]
        return self.read_set(member).block_starts() if member.stored.in_blocks else range(0, member.size, TEXT_STEP)

    def shape_of(self, member: Member) -> Iterator[tuple[int, bytes, int]] | None:
        """Its text without its residues, as `Text.shape` gives it; None unless it is stored as one run of text."""
        if member.stored.kind != MEMBER_TEXT:
            return None
        return self.part_of(member).text.shape(member.stored.text_start, member.stored.text_start + member.size)

    def check_text(self, member: Member, size: int, checksum: int) -> None:
        """For those who have read all of a member's text."""
        if not member.stored.is_listed:
            raise self.damage("its entry in the list of members is missing")
        if (size, checksum) != (member.size, member.checksum):
            raise self.damage(f"the text of {member.sample} fails its checksum")

    def read_set(self, member: Member) -> ReadSet:
        from rlzarc.read.plain_reads import PlainReadSet
        from rlzarc.read.read_sets import ReadSet

        if not member.stored.in_blocks:
            return PlainReadSet(self.part_of(member), member, self.name)
        return ReadSet(self.part_of(member), member)

    def records_in(self, member: Member, first: int, end: int) -> Iterator[Record]:
        """A range of the records of a FASTA member or section, by their numbers in it."""
        origin = member.stored.record_start
        return records_between(self.part_of(member), origin + first, origin + min(end, member.records))

    def records_of(self, member: Member) -> Iterator[Record]:
        if member.stored.sections:
            return (record for section in member.sections for record in self.records_of(section))
        if member.is_read_set:
            return self.read_set(member).records()
        if cause := why_no_records(member):
            warn(f"{self.name}: {cause}")
        return self.records_in(member, 0, member.records)

    def find(self, name: str, members: list[Member] | None = None) -> Iterator[Record]:
        """The records of a name, in order, but reads last: finding those means decoding all their names."""
        yield from self.find_sequences(name, members)
        yield from self.find_reads(name, members)

    def find_sequences(self, name: str, members: list[Member] | None = None) -> Iterator[Record]:
        """As `find`, without the reads."""
        if members is None:
            return self.names.records(name)
        return (record for member in members for record in self.names.records_of(member, name))

    def find_reads(self, name: str, members: list[Member] | None = None) -> Iterator[Record]:
        if members is None:
            members = self.members if any(part.has_reads for part in self.parts) else []
        for section in (section for member in members for section in member.sections):
            if section.is_read_set:
                yield from self.read_set(section).find(os.fsencode(name))


def _reorder(members: list[Member], part: Part, number: int) -> None:
    stream = part.streams[ORDER]
    count = stream.members.count(number)
    table = stream.decode(number, lambda payload: read_table(read_bundle(payload, 1, 8 * (len(members) + 1))[0]))
    end = part.members.start + table[0] if len(table) == count + 1 else -1
    if not count <= end <= len(members) or sorted(table[1:]) != list(range(count)):
        raise stream.damage(number, "the order of the members is invalid")
    members[end - count : end] = [members[end - count + index] for index in table[1:]]
