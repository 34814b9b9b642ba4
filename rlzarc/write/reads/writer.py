"""Encodes a read set as blocks, a bounded window of them at a time."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from typing import NamedTuple

from rlzarc._native.kernels import ReadBatch, SeedIndex
from rlzarc.io.inputs import Input
from rlzarc.system.workers import Workers
from rlzarc.write.reads.backbone import Backbone
from rlzarc.write.reads.batches import Follower, TextStream, read_batches
from rlzarc.write.reads.block import BEST, FAST, NORMAL, STATIC, EncodedBlock, encode_block
from rlzarc.write.reads.growth import Grower, Limits
from rlzarc.write.reads.lookahead import RereadRun, Run, SpilledRun
from rlzarc.write.reads.repeats import Fingerprint, KnownBlocks, RepeatFilter, fingerprint
from rlzarc.write.reads.spill import Spill

DEFAULT_MEMORY = 4 << 30

_LEAST_BLOCK_SIZE = 1 << 12

_Coded = tuple[EncodedBlock, Fingerprint]


class Settings(NamedTuple):
    """Sizes are in bytes, of text where they concern blocks."""

    quality_model: int
    assembles_short_runs: bool  # A long run is always assembled, since unplaced bases are slow to decode.
    block_size: int
    window_size: int
    kmer_table_size: int


def settings_for(level: int, memory: int) -> Settings:
    """Nothing here may depend on the number of threads, since it shapes the output."""
    if not 1 <= level <= 9:
        raise ValueError(f"the level must be from 1 to 9, not {level}")
    best = level >= 7
    window_size = min((256 if best else 100) << 20, memory // 8)
    return Settings(
        quality_model=BEST if best else NORMAL if level >= 4 else FAST if level >= 2 else STATIC,
        assembles_short_runs=level > 1,
        block_size=max(min((24 if best else 9) << 20, window_size // 4), _LEAST_BLOCK_SIZE),
        window_size=window_size,
        kmer_table_size=min((512 if best else 128) << 20, memory // 8),
    )


def encode_read_set(
    streams: Sequence[TextStream],
    reference: Backbone,
    level: int,
    workers: Workers,
    memory: int = DEFAULT_MEMORY,
    followers: Sequence[Follower] = (),
    repeats: RepeatFilter | None = None,
) -> Iterator[EncodedBlock]:
    """Yields the blocks of one file, or of two files of mates, in order. Any bytes are accepted.

    The reference is extended before the first block that needs the new bases is yielded, and always on the
    calling thread. Nothing else may extend it until the last block is out.
    """
    repeats = repeats or RepeatFilter(KnownBlocks(), 0)
    return repeats.put_back(_encode_new(streams, reference, level, workers, memory, followers, repeats))


def _encode_new(
    streams: Sequence[TextStream],
    reference: Backbone,
    level: int,
    workers: Workers,
    memory: int,
    followers: Sequence[Follower],
    repeats: RepeatFilter,
) -> Iterator[_Coded]:
    settings = settings_for(level, memory)
    window_batches = max(settings.window_size // settings.block_size, 1)
    reference.catch_up(workers)
    in_flight = min(workers.threads, window_batches // 2)
    run = _open_run(streams, followers, repeats, settings.block_size, workers, in_flight)
    grower = Grower(reference, run, workers, Limits(memory, window_batches, in_flight, settings.kmer_table_size))
    pending: deque[tuple[int, Future[tuple[_Coded, float]]]] = deque()
    window: list[ReadBatch] = []

    def submit(number: int, batch: ReadBatch, is_aligned: bool) -> None:
        batch.expect_reads_from(grower.frontier(number))
        pending.append((number, workers.submit(_place_and_encode, batch, is_aligned, reference.seeds, settings)))

    def collect(left: int) -> Iterator[_Coded]:
        while len(pending) > left:
            number, task = pending.popleft()
            coded, unplaced_share = task.result()
            grower.note(number, unplaced_share)
            yield coded

    def examine(more_follows: bool) -> Iterator[_Coded]:
        yield from collect(0)  # The reference cannot grow under a running encoder.
        is_aligned = (more_follows or settings.assembles_short_runs) and grower.examine(window, more_follows)
        for number, batch in enumerate(window, run.taken - len(window)):
            submit(number, batch, is_aligned)
        window.clear()

    try:
        for number, batch in enumerate(run):
            if window or grower.wants(number):
                window.append(batch)
            else:
                submit(number, batch, is_aligned=False)
            if len(window) == window_batches:
                yield from examine(more_follows=True)
            yield from collect(window_batches - len(window))  # Only about a window is ever in memory.
        if window:
            yield from examine(more_follows=False)
        yield from collect(0)
    finally:
        wait([task for _, task in pending if not task.cancel()])
        run.close()


def _open_run(
    streams: Sequence[TextStream],
    followers: Sequence[Follower],
    repeats: RepeatFilter,
    block_size: int,
    workers: Workers,
    in_flight: int,
) -> Run:
    def again() -> list[Input]:
        copies = (stream.again() for stream in streams if isinstance(stream, Input))
        return [copy for copy in copies if copy]

    batches = repeats.take_out(read_batches(streams, block_size, followers=followers))
    if len(again()) == len(streams):
        return RereadRun(batches, lambda: repeats.pass_over(read_batches(again(), block_size)))
    return SpilledRun(batches, Spill(streams[0].name, workers, in_flight))


def _place_and_encode(batch: ReadBatch, is_aligned: bool, seeds: SeedIndex, settings: Settings) -> tuple[_Coded, float]:
    """Also returns the share of the bases that found no place."""
    mark = fingerprint(batch)
    block = encode_block(batch, batch.encode_names(), seeds, settings.quality_model, is_aligned)
    return (block, mark), batch.unplaced / max(batch.base_count, 1)
