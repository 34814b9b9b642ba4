"""The digests of a record: as they are stored, or else computed."""

from collections.abc import Callable, Iterator

from rlzarc.format.constants import DIGESTS, TEXT
from rlzarc.format.digests import Digests, Hasher, read_digests
from rlzarc.read.part import Part
from rlzarc.read.records import Record, records_between
from rlzarc.system.workers import Workers

_STEP = 1 << 22
_RECORD_MEMORY = 240
_BATCH_RESIDUES, _BATCH_RECORDS = 1 << 22, 1 << 10

Advance = Callable[[int], object]


class _Frame:
    def __init__(self, part: Part, number: int) -> None:
        stream = part.streams[DIGESTS]
        self.records = stream.decode(number, lambda payload: read_digests(payload, stream.records.count(number)))
        self.memory = _RECORD_MEMORY * len(self.records)


def stored_digests(record: Record) -> Digests | None:
    part, axis = record.part, record.part.streams[DIGESTS].records
    if record.is_read or record.number >= axis.total:
        return None
    number = axis.find(record.number)
    records = part.cache.get((part.number, "digests"), lambda number: _Frame(part, number), number).records
    return records[record.number - axis.start(number)] if records else None


def has_digests(part: Part) -> bool:
    """Whether its last records have them."""
    return 0 < part.streams[DIGESTS].records.total == part.streams[TEXT].records.total


def residue_steps(record: Record, start: int, end: int, size: int = _STEP) -> Iterator[bytes]:
    return (record.residues(at, min(at + size, end)) for at in range(start, end, size))


def compute_digests(record: Record, advance: Advance) -> Digests:
    hasher = Hasher()
    for residues in residue_steps(record, 0, record.length):
        hasher.add(residues)
        advance(len(residues))
    return hasher.digests()


def with_digests(
    records: Iterator[Record], workers: Workers, advance: Advance, *, afresh: bool = False
) -> Iterator[tuple[Record, Digests]]:
    """In order. `advance` is told of the residues that have been dealt with, in any thread."""

    def work(batch: list[Record]) -> list[tuple[Record, Digests]]:
        done = []
        for record in batch:
            if found := None if afresh else stored_digests(record):
                advance(record.length)
            done.append((record, found or compute_digests(record, advance)))
        return done

    for done in workers.in_order(workers.submit(work, batch) for batch in _batches(records)):
        yield from done


def _batches(records: Iterator[Record]) -> Iterator[list[Record]]:
    batch, size = [], 0
    for record in records:
        batch.append(record)
        size += record.length
        if size >= _BATCH_RESIDUES or len(batch) == _BATCH_RECORDS:
            yield batch
            batch, size = [], 0
    yield batch


def check_digests(part: Part, workers: Workers) -> None:
    stream = part.streams[DIGESTS]
    if stream.records.total > part.streams[TEXT].records.total:
        raise stream.damage(len(stream) - 1, "it counts more records than there are")
    for number in range(len(stream)):
        stored = _Frame(part, number).records
        records = records_between(part, stream.records.start(number), stream.records.start(number) + len(stored))
        for (record, found), expected in zip(with_digests(records, workers, int, afresh=True), stored, strict=True):
            if found != expected:
                raise stream.damage(number, f"the digests of {record.name} are not those of its sequence")
