"""From the names that users type to records."""

from __future__ import annotations

from collections.abc import Iterator

from rlzarc.format.constants import MEMBER_UTF16, TEXT
from rlzarc.format.member import Member, why_no_records
from rlzarc.read.records import Record
from rlzarc.read.store import Store, warn

# One search costs about as much as listing this many records.
_RECORDS_PER_SEARCH = 100
_PATIENCE = 16


class Lookup:
    """Finds records in the whole archive, or in one sample. Many searches make it list all names once."""

    def __init__(self, store: Store, sample: str | None = None) -> None:
        self.store = store
        self.members = store.select([sample]) if sample is not None else None
        self.found: dict[str, Record] = {}
        self._searches = 0
        self._listing: dict[str, Record] | None = None
        self._shared: set[str] = set()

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
            for member, record in self.records():
                first = listing.setdefault(record.name, record)
                if (
                    first is not record
                    and not member.is_read_set
                    and first.member.stored.number != member.stored.number
                ):
                    self._shared.add(record.name)
            self._listing = listing
        return self._listing

    def get(self, name: str) -> Record | None:
        """A stored name wins over the reading as NAME@SAMPLE."""
        record = self.found.get(name)
        if record is None:
            record = self._stored(name) or self._in_named_sample(name)
            if record is not None:
                self.found[name] = record
        return record

    def _stored(self, name: str) -> Record | None:
        self._searches += 1
        if self._listing is None and not self._is_listing_due():
            matches = self.store.find(name, self.members)
            record = next(matches, None)
            is_shared = record is not None and self._has_other_sample(record, matches)
        else:
            record, is_shared = self.listing().get(name), name in self._shared
        if record is not None and is_shared:
            sample = record.member.sample
            warn(f"{name} is in several samples; using {sample}. Choose another with {name}@SAMPLE or --sample")
        return record

    def _has_other_sample(self, record: Record, matches: Iterator[Record]) -> bool:
        if any(part.has_reads for part in self.store.parts):
            return False  # Mates share their names as a rule, and looking would decode all of those.
        return any(other.member.stored.number != record.member.stored.number for other in matches)

    def _is_listing_due(self) -> bool:
        if self._searches < _PATIENCE or any(part.has_reads for part in self.store.parts):
            return False
        return self._searches * _RECORDS_PER_SEARCH > sum(part.streams[TEXT].records.total for part in self.store.parts)

    def _in_named_sample(self, name: str) -> Record | None:
        at = name.find("@")
        while at >= 0:
            members = self.store.members_named(name[at + 1 :])
            if members and (record := next(self.store.find(name[:at], members), None)):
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
        texts = (member for member in members if member.records and not member.is_read_set)
        return suggest(
            name.partition("@")[0],
            (record.name for member in texts for record in self.store.records_of(member)),
        )
