"""pysam's FastxFile."""

import itertools
import os
import re
import threading
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, Self, overload

from pysam import FastxRecord

from rlzarc.api.handle import Handle, Path
from rlzarc.errors import InputError
from rlzarc.format.member import Member, why_no_records
from rlzarc.read.store import Store

_NAME_AND_COMMENT = re.compile(rb"(\S*)\s?(.*)", re.DOTALL)


def _fastx_record(header: bytes, sequence: bytes, quality: bytes | None) -> FastxRecord:
    match = _NAME_AND_COMMENT.match(header)
    assert match is not None
    name, comment = (part.decode(errors="surrogateescape") for part in match.groups())
    return FastxRecord(
        name, comment or None, sequence.decode("latin-1"), quality.decode("latin-1") if quality else None
    )


class _Turn:
    """One process's place in the iteration. A fork may come while another thread holds the lock, or is inside the
    generator, so a child begins with its own."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.records: Iterator[FastxRecord] | None = None


class FastxFile(Handle):
    """An archive's reads or sequences as pysam's FastxRecord objects, one member after another.

    Beyond pysam, `len` counts them, and an index or a slice gets them by number, from 0.
    `persist` is accepted for pysam's sake: records always persist.
    """

    def __init__(
        self,
        filename: Path,
        persist: bool = True,
        *,
        sample: str | None = None,
        reference: str | os.PathLike[str] | None = None,
        memory: int | str | None = None,
    ) -> None:
        super().__init__(filename, reference, memory)
        self._sample, self._position = sample, 0
        self._reopen()

    def _reopen(self) -> None:
        members = self._store.select(None if self._sample is None else [self._sample])
        self._open_members = [section for member in members for section in member.sections]
        self._open_starts = [0, *itertools.accumulate(member.records for member in self._open_members)]
        self._open_turns: dict[int, _Turn] = {}

    @property
    def filename(self) -> bytes:
        return os.fsencode(self._location)

    def __len__(self) -> int:
        return self._open_starts[-1]

    def __iter__(self) -> Self:
        self._check_open()
        return self

    def __next__(self) -> FastxRecord:
        self._check_open()
        turn = self._open_turns.get(os.getpid()) or self._open_turns.setdefault(os.getpid(), _Turn())
        with turn.lock:
            # A failure leaves no iterator behind, so the next call tries the same record again.
            records, turn.records = turn.records or _records(self._store, self._open_members, self._position), None
            try:
                record = next(records)
            except StopIteration:
                turn.records = records
                raise
            self._position += 1
            turn.records = records
        return record

    @overload
    def __getitem__(self, number: int) -> FastxRecord: ...
    @overload
    def __getitem__(self, number: slice) -> list[FastxRecord]: ...
    def __getitem__(self, number: Any) -> FastxRecord | list[FastxRecord]:
        self._check_open()
        wanted = range(len(self))[number]
        return self._record(wanted) if isinstance(wanted, int) else [self._record(each) for each in wanted]

    def _record(self, number: int) -> FastxRecord:
        index = bisect_right(self._open_starts, number) - 1
        member, number = self._open_members[index], number - self._open_starts[index]
        if member.is_read_set:
            return _fastx_record(*next(self._store.read_set(member).fields(number, number + 1)))
        record = next(self._store.records_in(member, number, number + 1))
        return _fastx_record(record.header, record.residues(0, record.length), None)


def _records(store: Store, members: list[Member], skip: int) -> Iterator[FastxRecord]:
    for member in members:
        first = min(skip, member.records)
        skip -= first
        if cause := why_no_records(member):
            raise InputError(f"{store.name}: {cause}")
        if member.is_read_set:
            yield from itertools.starmap(_fastx_record, store.read_set(member).fields(first, None))
            continue
        for record in store.records_in(member, first, member.records):
            yield _fastx_record(record.header, record.residues(0, record.length), None)
