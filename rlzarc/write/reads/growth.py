"""When the backbone grows, by which means, and from how much of a run."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import NamedTuple

from rlzarc._native.kernels import KmerCounts, ReadBatch, ReadSelection, SeedIndex, unplaced_bases
from rlzarc.system.workers import Workers
from rlzarc.write.reads.assembly import Assembly, in_order
from rlzarc.write.reads.backbone import Backbone, Bases, PackedBases
from rlzarc.write.reads.lookahead import Run

# Shares of the bases that the backbone does not explain.
_HARDLY_EXPLAINED = 7 / 8
_WORTH_A_LOOK_AHEAD = 1 / 32
_WORTH_ASSEMBLY = 1 / 512
_WORTH_LONE_READS = 1 / 16

_LONG_READ = 1000
_TOLERANCE = 3  # As in the kernels' sift.h.
_DEEP = 64  # The coverage from which contigs come from k-mers. Below it, overlaps do better, since they span repeats.
_KMER_SAMPLE = 16 << 20  # Bases.
_LONGEST_PAUSE = 32  # Windows.


class Limits(NamedTuple):
    """Sizes are in bytes. Only `in_flight`, the batches at work at once, may depend on the threads."""

    memory: int
    window_batches: int
    in_flight: int
    kmer_table_size: int


class _Sieve(NamedTuple):
    """What a read must fit to need no assembly."""

    seeds: SeedIndex
    in_one_piece: bool


class _Leftover(NamedTuple):
    reads: ReadSelection  # Those of a batch that the backbone does not explain.
    batch_bases: int


def has_long_reads(batches: Sequence[ReadBatch]) -> bool:
    return _base_count(batches) > _LONG_READ * sum(sum(batch.read_counts) for batch in batches)


class Grower:
    """Examines a window of batches now and then, and adds to the backbone what that shows it to lack."""

    def __init__(self, backbone: Backbone, run: Run, workers: Workers, limits: Limits) -> None:
        self._backbone, self._run, self._workers, self._limits = backbone, run, workers, limits
        self._frontiers: dict[int, int] = {}
        self._examined_until = self._paused_until = self._pause = 0
        self._usual_share = 0.0
        self._kmer_pause = self._kmer_skips = 0

    def wants(self, number: int) -> bool:
        """Whether a window should start with this batch."""
        return number >= max(self._examined_until, self._paused_until) and self._backbone.room > 0

    def frontier(self, number: int) -> int:
        """Where the bases start that this batch is the first to use, or 0."""
        return self._frontiers.pop(number, 0)

    def note(self, number: int, unplaced_share: float) -> None:
        """Hears how a batch fared. A run that changes its nature is examined without delay."""
        if number < self._examined_until:
            self._usual_share = unplaced_share
        elif unplaced_share > self._usual_share + _WORTH_A_LOOK_AHEAD:
            self._paused_until = 0

    def examine(self, window: Sequence[ReadBatch], more_follows: bool) -> bool:
        """Takes the run's latest batches. Returns whether they are left aligned as well as they can be."""
        before = len(self._backbone)
        self._examined_until = self._run.taken
        if has_long_reads(window):
            self._grow_from_long_reads(window, more_follows)
            is_aligned = True
        else:
            is_aligned = self._grow_from_short_reads(window, more_follows)
        # While growth gains little, it is tried ever more seldom.
        gained = len(self._backbone) - before > _WORTH_A_LOOK_AHEAD * _base_count(window)
        self._pause = 0 if gained else min(2 * self._pause + 1, _LONGEST_PAUSE)
        self._paused_until = self._examined_until + self._pause * self._limits.window_batches
        return is_aligned

    def _extend(self, bases: Bases) -> bool:
        if not len(bases):
            return False
        self._backbone.extend(bases)
        self._backbone.catch_up(self._workers)
        return True

    def _align(self, batches: Iterable[ReadBatch]) -> None:
        for task in [self._workers.submit(batch.align, self._backbone.seeds) for batch in batches]:
            task.result()

    def _add_common_kmers(self, batches: Iterable[ReadBatch], least_depth: int) -> bool:
        counts = KmerCounts(self._limits.kmer_table_size)
        for batch in batches:
            counts.add(batch)
        return self._extend(PackedBases(*counts.finish(least_depth)))

    def _grow_from_long_reads(self, window: Sequence[ReadBatch], more_follows: bool) -> None:
        """Their errors are mostly indels, which k-mers outvote and a draft does not. And each is a long contig."""
        self._align(window)
        if self._kmer_skips:
            self._kmer_skips -= 1
        else:
            before = _unplaced_share(window)
            if self._add_common_kmers(window, 2):
                self._align(window)
            gained = before - _unplaced_share(window) > before / 20
            self._kmer_skips = self._kmer_pause = 0 if gained else min(2 * self._kmer_pause + 1, _LONGEST_PAUSE)
        if more_follows and _unplaced_share(window) > _WORTH_LONE_READS:
            grown = []
            for number, batch in enumerate(window, self._run.taken - len(window)):
                start = len(self._backbone)
                if self._extend(PackedBases(*unplaced_bases(batch))) and start < len(self._backbone):
                    self._frontiers[number] = start
                    grown.append(batch)
            self._align(grown)

    def _grow_from_short_reads(self, window: Sequence[ReadBatch], more_follows: bool) -> bool:
        """What is very deep comes from k-mers, which chimeric reads do not mislead. The rest comes from overlaps."""
        bases = _base_count(window)
        left = list(self._leftovers(window, self._sieve(bases)))
        sample = window[: max(len(window) * _KMER_SAMPLE // max(bases, 1), 1)]
        if _share(left) > _WORTH_A_LOOK_AHEAD and self._add_common_kmers(sample, _DEEP):
            left = list(self._leftovers(window, self._sieve(bases)))
        sieve, share = self._sieve(bases), _share(left)
        if share > _HARDLY_EXPLAINED:  # Asking the backbone about each read would double the time.
            sieve = None
            left = list(self._leftovers(window, sieve))
        if share > _WORTH_ASSEMBLY and self._assemble(left, sieve, more_follows and share > _WORTH_A_LOOK_AHEAD):
            return False
        return len(self._backbone.seeds) > 0

    def _sieve(self, window_bases: int) -> _Sieve | None:
        seeds = self._backbone.seeds
        # A read in two pieces is a chimera if the backbone is deeply covered, and else may bridge two of its contigs.
        return _Sieve(seeds, in_one_piece=_DEEP * len(seeds) > min(window_bases, _KMER_SAMPLE)) if len(seeds) else None

    def _leftovers(self, batches: Iterable[ReadBatch], sieve: _Sieve | None) -> Generator[_Leftover, None, None]:
        return in_order((self._workers.submit(_leftover, batch, sieve) for batch in batches), self._limits.in_flight)

    def _assemble(self, window: Sequence[_Leftover], sieve: _Sieve | None, looks_ahead: bool) -> bool:
        # While the backbone is short, the memory that is kept for it and for the part's history is free.
        memory = max(self._limits.memory * 3 // 2 - 4 * len(self._backbone), self._limits.memory // 4)
        assembly = Assembly(self._workers, memory, self._limits.in_flight)
        for left in window:
            assembly.add(left.reads)
        further = self._read_on(assembly, sieve, _share(window)) if looks_ahead else 0
        assembly.close()

        bases, fragments = 0, {}
        again = islice(self._run.ahead(1), further) if further else ()
        with closing(self._leftovers(again, sieve)) as following:
            for number, left in enumerate(chain(window, following), self._run.taken - len(window)):
                assembly.survey(left.reads, number)
                bases += left.batch_bases
                fragments[number] = len(left.reads)
        # Reads that overlap no other cost little more in the backbone than outside, and there later samples gain.
        frontiers = assembly.finish(lone_bases=range(int(bases * _WORTH_LONE_READS), self._backbone.room // 8))

        start = len(self._backbone)
        grown = self._extend(assembly.draft)
        self._examined_until += further
        for number, position, count in frontiers:
            if 32 * count > fragments[number] and start + position < len(self._backbone):
                self._frontiers[number] = max(start + position, 1)
        return grown

    def _read_on(self, assembly: Assembly, sieve: _Sieve | None, share: float) -> int:
        """Until the contigs explain nearly all reads, or fill their memory. Returns how many batches that took."""
        taken = 0
        with closing(self._leftovers(self._run.ahead(0), sieve)) as following:
            while not assembly.is_full and assembly.novelty * share > _WORTH_ASSEMBLY:
                if (left := next(following, None)) is None:
                    break
                assembly.add(left.reads)
                taken += 1
        return taken


def _leftover(batch: ReadBatch, sieve: _Sieve | None) -> _Leftover:
    reads = ReadSelection(batch)
    if sieve:
        batch.align(sieve.seeds)
        reads.pick_unexplained(sieve.seeds, _TOLERANCE, sieve.in_one_piece)
    else:
        reads.pick_all()
    return _Leftover(reads, batch.base_count)


def _base_count(batches: Iterable[ReadBatch]) -> int:
    return sum(batch.base_count for batch in batches)


def _unplaced_share(window: Sequence[ReadBatch]) -> float:
    return sum(batch.unplaced for batch in window) / max(_base_count(window), 1)


def _share(window: Sequence[_Leftover]) -> float:
    return sum(left.reads.base_count for left in window) / max(sum(left.batch_bases for left in window), 1)
