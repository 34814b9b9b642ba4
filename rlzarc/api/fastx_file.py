"""pysam's FastxFile."""

import itertools
import os
import re
import threading
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, Self, overload

from pysam import FastxRecord

from rlzarc.api.handle import Path, Reader
from rlzarc.errors import InputError
from rlzarc.format.member import Member
from rlzarc.read.read_sets import ReadSet
from rlzarc.read.records import records_between
from rlzarc.read.store import Store

_NAME_AND_COMMENT = re.compile(rb"(\S*)\s?(.*)", re.DOTALL)


def _fastx_record(header: bytes, sequence: bytes, quality: bytes | None) -> FastxRecord:
    match = _NAME_AND_COMMENT.match(header)
    assert match is not None
    name, comment = (part.decode(errors="surrogateescape") for part in match.groups())
    return FastxRecord(
        name, comment or None, sequence.decode("latin-1"), quality.decode("latin-1") if quality else None
    )


class FastxFile(Reader):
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
    ) -> None:
        super().__init__(filename, reference)
        self._sample, self._position = sample, 0
        self._reopen()

    def _reopen(self) -> None:
        with self._store.blame:
            self._open_members = self._store.select(None if self._sample is None else [self._sample])
        self._open_starts = [0, *itertools.accumulate(member.records for member in self._open_members)]
        self._open_records = _records(self._store, self._open_members, self._position)
        self._open_lock = threading.Lock()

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
        with self._open_lock:
            record = next(self._open_records)
            self._position += 1
        return record

    @overload
    def __getitem__(self, number: int) -> FastxRecord: ...
    @overload
    def __getitem__(self, number: slice) -> list[FastxRecord]: ...
    def __getitem__(self, number: Any) -> FastxRecord | list[FastxRecord]:
        self._check_open()
        wanted = range(len(self))[number]
        with self._store.blame:
            return self._record(wanted) if isinstance(wanted, int) else [self._record(each) for each in wanted]

    def _record(self, number: int) -> FastxRecord:
        index = bisect_right(self._open_starts, number) - 1
        member, number = self._open_members[index], number - self._open_starts[index]
        if member.is_read_set:
            return _fastx_record(*next(ReadSet(self._store.part_of(member), member).fields(number, number + 1)))
        number += member._record_start
        record = next(records_between(self._store.part_of(member), number, number + 1))
        return _fastx_record(record.header, record.residues(0, record.length), None)


def _records(store: Store, members: list[Member], skip: int) -> Iterator[FastxRecord]:
    with store.blame:
        for member in members:
            part, first = store.part_of(member), min(skip, member.records)
            skip -= first
            if cause := member._why_no_records():
                raise InputError(f"{store.name}: {cause}")
            if member.is_read_set:
                yield from itertools.starmap(_fastx_record, ReadSet(part, member).fields(first, None))
                continue
            for record in records_between(part, member._record_start + first, member._record_start + member.records):
                yield _fastx_record(record.header, record.residues(0, record.length), None)
