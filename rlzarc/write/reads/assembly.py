"""Assembles short reads into contigs, in rounds, with memory for the genome and none for the reads."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, wait
from itertools import accumulate
from typing import NamedTuple, TypeVar

from rlzarc._native.kernels import Draft, ReadSelection, SeedIndex
from rlzarc.system.workers import Workers
from rlzarc.write.reads.backbone import fill_index

_LEAST_TOLERANCE = 2
_FIRST_ROUND = 1 << 14  # Bases.
_FRAGMENTS_AT_ONCE = 1 << 13
_CONTIGS_AT_ONCE = 1 << 12
_MOST_CLOSINGS = 4

Item = TypeVar("Item")


class _Rules(NamedTuple):
    """Explained in the kernels' overlaps.h."""

    least_score: int
    fault_cost: int
    tolerance: int
    gapped: bool


def in_order(tasks: Iterable[Future[Item]], in_flight: int) -> Generator[Item, None, None]:
    """Their results. No task is left running, however this ends."""
    waiting: deque[Future[Item]] = deque()
    try:
        for task in tasks:
            waiting.append(task)
            if len(waiting) > in_flight:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        wait([task for task in waiting if not task.cancel()])


class Assembly:
    """Call `add` with any reads, then `close`, then `survey` with the same reads, then `finish`.

    In a round, reads are aligned to the contigs as they were at its start. Those that fit vote on the bases, and the
    others become contigs, which are joined when the round ends. A round's length is fixed before it starts, so the
    threads have no effect on the result.
    """

    def __init__(self, workers: Workers, memory: int, in_flight: int) -> None:
        self.draft = Draft()
        self._tolerance = _LEAST_TOLERANCE
        self.novelty = 1.0  # The share of the last round's bases that the contigs lacked, and kept.
        self._workers, self._in_flight = workers, in_flight
        self._most_bases, self._table_limit = memory * 3 // 5, memory // 5
        self._index = SeedIndex(0, self._table_limit)
        self._sifting: deque[tuple[Future[None], ReadSelection, Callable[[ReadSelection], None]]] = deque()
        self._faults: list[list[int]] = []
        self._round_size = self._round_left = _FIRST_ROUND
        self._seen = 0

    @property
    def is_full(self) -> bool:
        return len(self._index) > self._most_bases * 15 // 16

    def add(self, reads: ReadSelection) -> None:
        done = 0
        while done < len(reads):
            wanted = self._round_left * len(reads) // reads.base_count + 1
            part = reads.part(done, min(done + min(wanted, _FRAGMENTS_AT_ONCE), len(reads)))
            done += len(part)
            self._sift(part, self._absorb)
            self._seen += part.base_count
            self._round_left -= part.base_count
            if self._round_left <= 0:
                self._end_round()

    def close(self) -> None:
        """Makes the joins that would be rash while more reads might show a better one."""
        if self._round_left < self._round_size:
            self._end_round()
        for _ in range(_MOST_CLOSINGS):
            before = self.draft.contig_count
            self._join(_Rules(least_score=24, fault_cost=12, tolerance=self._tolerance, gapped=True))
            self._reindex(0)
            if before - self.draft.contig_count <= before // 32:
                break
        self.draft.start_survey()

    def survey(self, reads: ReadSelection, batch_number: int) -> None:
        for start in range(0, len(reads), _FRAGMENTS_AT_ONCE):
            part = reads.part(start, min(start + _FRAGMENTS_AT_ONCE, len(reads)))
            self._sift(part, lambda sifted: self.draft.survey(sifted, batch_number))

    def finish(self, lone_bases: range) -> list[tuple[int, int, int]]:
        """Keeps the contigs of one fragment each if their bases number in `lone_bases`. Returns as `Draft.lay_out`."""
        self._settle(0)
        self._index = SeedIndex(0, 0)
        self.draft.drop_little_used(1 if self.draft.lone_bases in lone_bases else 2)
        return self.draft.lay_out()

    def _sift(self, reads: ReadSelection, then: Callable[[ReadSelection], None]) -> None:
        self._sifting.append((self._workers.submit(reads.sift, self._index, self._tolerance), reads, then))
        self._settle(self._in_flight)

    def _settle(self, left: int) -> None:
        while len(self._sifting) > left:
            task, reads, then = self._sifting.popleft()
            task.result()
            then(reads)

    def _absorb(self, reads: ReadSelection) -> None:
        self.draft.absorb(reads, self._most_bases)
        self._faults.append(reads.faults)

    def _end_round(self) -> None:
        self._settle(0)
        read, added = self._round_size - self._round_left, max(len(self.draft) - len(self._index), 1)
        self._tolerance = _tolerance([sum(counts) for counts in zip(*self._faults, strict=True)])
        self._faults.clear()
        dropped = self._join(_Rules(least_score=64, fault_cost=32, tolerance=self._tolerance, gapped=False))
        self.novelty = (added - dropped) / read
        # Each round costs a pass over the contigs, so it should add a good share to them, or at least read as much.
        length = len(self.draft)
        growth = max(min(length // 2, self._most_bases - length), 0)
        size = min(growth * read // added, self._seen, max(3 * length, self._seen // 4))
        self._round_size = self._round_left = max(size, _FIRST_ROUND)
        self._reindex(size * added // read)

    def _join(self, rules: _Rules) -> int:
        """Returns how many bases were in contigs that others make needless."""
        self.draft.copy_to(self._index)
        fill_index(self._index, self._workers)
        self.draft.start_overlaps()
        starts = range(0, self.draft.contig_count, _CONTIGS_AT_ONCE)
        find = self.draft.find_overlaps
        for task in [self._workers.submit(find, self._index, rules, at, at + _CONTIGS_AT_ONCE) for at in starts]:
            task.result()
        self._index = SeedIndex(0, 0)  # It makes way for the second copy of the contigs.
        dropped = self.draft.dropped_bases
        self.draft.lay_out()
        return dropped

    def _reindex(self, growth: int) -> None:
        self._index = SeedIndex(0, self._table_limit, len(self.draft) + growth + growth // 4)
        self.draft.copy_to(self._index)
        fill_index(self._index, self._workers)


def _tolerance(faults: list[int]) -> int:
    """Where most reads have faults that their qualities do not own up to, more of them are forgiven."""
    whole = faults[:-1]
    if 2 * sum(whole) <= sum(faults):
        return _LEAST_TOLERANCE
    median = next(count for count, reads in enumerate(accumulate(whole)) if 2 * reads >= sum(whole))
    return _LEAST_TOLERANCE + 2 * median
