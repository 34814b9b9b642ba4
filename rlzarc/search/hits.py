"""Counting and listing the occurrences of patterns in the members of an archive."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby, islice
from typing import NamedTuple

from rlzarc.format.bundles import words
from rlzarc.format.member import Member
from rlzarc.read.records import Record
from rlzarc.read.store import Store
from rlzarc.search.part import PartSearch
from rlzarc.search.patterns import Patterns, compile_patterns

_RECORD_BATCH = 1 << 14
_HIT_SIZE = 16
_LEAST_THOROUGH_SHARE = 1 / 8  # Of a part's text. Less is fetched and scanned directly.


class Hit(NamedTuple):
    """An occurrence, as a line of BED: `start` and `end` count from 0 on the forward strand, whatever `strand` is.

    `pattern` is the pattern's number, from 0.
    """

    record: str
    start: int
    end: int
    sample: str
    pattern: int
    strand: str


class _Found(NamedTuple):
    member: Member
    hits: bytes
    starts: memoryview  # Of the records, where the hits' positions are counted.
    headers: Sequence[bytes]


def count_hits(store: Store, members: Sequence[Member], patterns: Sequence[str], literal: bool) -> dict[Member, int]:
    counts = dict.fromkeys(members, 0)
    for found in _search(store, members, compile_patterns(patterns, literal)):
        counts[found.member.stored.whole or found.member] += len(found.hits) // _HIT_SIZE
    return counts


def locate_hits(store: Store, members: Sequence[Member], patterns: Sequence[str], literal: bool) -> Iterator[Hit]:
    """By member as they are stored, then by record, start, pattern and strand."""
    return _listed(_search(store, members, compile_patterns(patterns, literal)), list(map(len, patterns)))


def _listed(batches: Iterable[_Found], lengths: Sequence[int]) -> Iterator[Hit]:
    record = Record()
    for member, hits, starts, headers in batches:
        numbers, origin, end, name = memoryview(hits).cast("Q"), 0, 0, ""
        for position, entry in zip(numbers[::2], numbers[1::2], strict=True):
            if position >= end:
                index = bisect_right(starts, position) - 1
                record.header = headers[index]
                origin, end, name = starts[index], starts[index + 1], record.name
            start, pattern = position - origin, entry >> 1
            yield Hit(name, start, start + lengths[pattern], member.sample, pattern, "+-"[entry & 1])


def _search(store: Store, members: Sequence[Member], patterns: Patterns) -> Iterator[_Found]:
    stored = sorted(
        {member.stored.number: member for member in members}.values(), key=lambda member: member.stored.number
    )
    for part, group in groupby(stored, store.part_of):
        chosen, search = [section for member in group for section in member.sections], None
        texts = [member for member in chosen if not member.is_read_set]
        for member in chosen:
            if member.is_read_set:
                yield from _search_reads(store, member, patterns)
                continue
            if not search:
                share = sum(text.size for text in texts) / (1 + texts[-1].stored.text_start + texts[-1].size)
                search = PartSearch(part, patterns, share >= _LEAST_THOROUGH_SHARE)
            yield from _search_records(store, member, search)


def _search_records(store: Store, member: Member, search: PartSearch) -> Iterator[_Found]:
    records = store.records_of(member)
    while batch := list(islice(records, _RECORD_BATCH)):
        starts = words([*(record.start for record in batch), batch[-1].start + batch[-1].length])
        headers = [record.header for record in batch]
        yield from (_Found(member, hits, starts, headers) for hits in search.hits(starts))


def _search_reads(store: Store, member: Member, patterns: Patterns) -> Iterator[_Found]:
    reads = store.read_set(member)
    for number in reads.blocks:
        columns = reads.columns(number, with_qualities=False)
        if columns.broken:
            raise reads.malformed(number, columns.broken[0])
        starts = words([0, *accumulate(map(len, columns.sequences))])
        hits = patterns.scan_text(b"".join(columns.sequences), 0, starts[-1], starts)
        yield _Found(member, hits, starts, columns.headers)
