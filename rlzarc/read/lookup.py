"""From the names that users type to records."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import takewhile

from rlzarc.format.constants import MEMBER_UTF16
from rlzarc.format.member import Member, why_no_records
from rlzarc.read.records import Record
from rlzarc.read.store import Store, warn


class Lookup:
    """Finds records in the whole archive, or in one sample."""

    def __init__(self, store: Store, sample: str | None = None) -> None:
        self.store, self._names = store, store.names
        self.members = store.select([sample]) if sample is not None else None
        self.found: dict[str, Record] = {}
        self._listing: dict[str, Record] | None = None

    def records(self) -> Iterator[tuple[Member, Record]]:
        for member in self.members or self.store.members:
            for record in self.store.records_of(member):
                yield member, record

    @property
    def has_listing(self) -> bool:
        return self._listing is not None

    def listing(self) -> dict[str, Record]:
        """The first record of each name, in order."""
        if self._listing is None:
            listing: dict[str, Record] = {}
            for _, record in self.records():
                listing.setdefault(record.name, record)
            self._listing = listing
        return self._listing

    def get(self, name: str) -> Record | None:
        """A sequence wins over a read, since finding a read means decoding the names of all."""
        return self.sequence(name) or self._read(name)

    def sequence(self, name: str) -> Record | None:
        """As `get`, without the reads. A stored name wins over the reading as NAME@SAMPLE."""
        record = self.found.get(name) or (self._names.plain_match(name) if self.members is None else None)
        if record is None:
            matches = self.store.find_sequences(name, self.members)
            record = next(matches, None)
            if record is None:
                record = self._in_named_sample(name, self._warning_of_duplicates)
            else:
                _warn_if_shared(name, record, matches)
        if record is not None:
            self.found[name] = record
        return record

    def _warning_of_duplicates(self, name: str, members: list[Member]) -> Iterator[Record]:
        matches = self.store.find_sequences(name, members)
        if record := next(matches, None):
            number = record.member.stored.number
            _warn_if_shared(name, record, takewhile(lambda other: other.member.stored.number == number, matches))
            yield record

    def _read(self, name: str) -> Record | None:
        """Mates share their names as a rule, so there is no warning of that."""
        stored = (
            next(self.store.find_reads(name, self.members), None) if self._listing is None else self._listing.get(name)
        )
        record = stored or self._in_named_sample(name, self.store.find_reads)
        if record is not None:
            self.found[name] = record
        return record

    def _in_named_sample(self, name: str, find: Callable[[str, list[Member]], Iterator[Record]]) -> Record | None:
        at = name.find("@")
        while at >= 0:
            members = self.store.members_named(name[at + 1 :])
            if members and (record := next(find(name[:at], members), None)):
                return record
            at = name.find("@", at + 1)
        return None

    def hint(self, name: str) -> str:
        """Why a name may not have been found, as the end of a message."""
        from rlzarc.system.suggestions import suggest

        members = self.members or self.store.members
        if wide := [member for member in members if member.stored.kind == MEMBER_UTF16]:
            return f"; {why_no_records(wide[0])}"
        if broken := [member.name for member in members if member.is_read_set and member.size and not member.records]:
            return f"; {broken[0]} is malformed from its first line on, so it has no reads to fetch"
        if not any(member.records for member in members):
            return "; the archive has no FASTA or FASTQ records"
        _, at, sample = name.rpartition("@")
        if at and not self.store.members_named(sample):
            return f"; there is no sample {sample!r}" + suggest(
                sample, (member.sample for member in self.store.members)
            )
        texts = (section for member in members for section in member.sections if section.sequence_count)
        return suggest(
            name.partition("@")[0],
            (record.name for member in texts for record in self.store.records_of(member)),
        )


def _warn_if_shared(name: str, record: Record, others: Iterator[Record]) -> None:
    is_repeated = False
    for other in others:
        if other.member.stored.number != record.member.stored.number:
            sample = record.member.sample
            warn(f"{name} is in several samples; using {sample}. Choose another with {name}@SAMPLE or --sample")
            break
        is_repeated = True
    if is_repeated:
        warn(f"{name} is a duplicate name in {record.member.name}; using its first record")
