"""Encodes a read set as blocks, a bounded window of them at a time."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from typing import NamedTuple

from rlzarc._native.kernels import ReadBatch, SeedIndex, encode_with_barcodes
from rlzarc.format.barcodes import with_barcodes
from rlzarc.io.inputs import Input
from rlzarc.system.workers import Workers
from rlzarc.write.reads.backbone import Backbone
from rlzarc.write.reads.batches import Follower, TextStream, read_batches
from rlzarc.write.reads.growth import Grower, Limits, has_long_reads
from rlzarc.write.reads.lookahead import RereadRun, Run, SpilledRun
from rlzarc.write.reads.spill import Spill

DEFAULT_MEMORY = 4 << 30

_LEAST_BLOCK_SIZE = 1 << 12
_STATIC, _FAST, _NORMAL, _BEST = range(4)


class EncodedBlock(NamedTuple):
    """The three payloads of a block, and for each mate how many reads and bytes of text they hold."""

    names: bytes
    bases: bytes
    qualities: bytes
    read_counts: tuple[int, ...]
    text_sizes: tuple[int, ...]


class Settings(NamedTuple):
    """Sizes are in bytes, of text where they concern blocks."""

    quality_model: int
    grows_reference: bool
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
        quality_model=_BEST if best else _NORMAL if level >= 4 else _FAST if level >= 2 else _STATIC,
        grows_reference=level > 1,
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
) -> Iterator[EncodedBlock]:
    """Yields the blocks of one file, or of two files of mates, in order. Any bytes are accepted.

    The reference is extended before the first block that needs the new bases is yielded, and always on the
    calling thread. Nothing else may extend it until the last block is out.
    """
    settings = settings_for(level, memory)
    window_batches = max(settings.window_size // settings.block_size, 1)
    reference.catch_up(workers)
    in_flight = min(workers.threads, window_batches // 2)
    run = _open_run(streams, followers, settings.block_size, workers, in_flight)
    grower = Grower(reference, run, workers, Limits(memory, window_batches, in_flight, settings.kmer_table_size))
    pending: deque[tuple[int, Future[tuple[EncodedBlock, float]]]] = deque()
    window: list[ReadBatch] = []

    def submit(number: int, batch: ReadBatch, is_aligned: bool) -> None:
        batch.expect_reads_from(grower.frontier(number))
        pending.append((number, workers.submit(_place_and_encode, batch, is_aligned, reference.seeds, settings)))

    def collect(left: int) -> Iterator[EncodedBlock]:
        while len(pending) > left:
            number, task = pending.popleft()
            block, unplaced_share = task.result()
            grower.note(number, unplaced_share)
            yield block

    def examine(more_follows: bool) -> Iterator[EncodedBlock]:
        yield from collect(0)  # The reference cannot grow under a running encoder.
        is_aligned = grower.examine(window, more_follows)
        for number, batch in enumerate(window, run.taken - len(window)):
            submit(number, batch, is_aligned)
        window.clear()

    try:
        for number, batch in enumerate(run):
            if window or (settings.grows_reference and grower.wants(number)):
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
    streams: Sequence[TextStream], followers: Sequence[Follower], block_size: int, workers: Workers, in_flight: int
) -> Run:
    def again() -> list[Input]:
        copies = (stream.again() for stream in streams if isinstance(stream, Input))
        return [copy for copy in copies if copy]

    batches = read_batches(streams, block_size, followers=followers)
    if len(again()) == len(streams):
        return RereadRun(batches, lambda: read_batches(again(), block_size))
    return SpilledRun(batches, Spill(streams[0].name, workers, in_flight))


def _place_and_encode(
    batch: ReadBatch, is_aligned: bool, seeds: SeedIndex, settings: Settings
) -> tuple[EncodedBlock, float]:
    """Also returns the share of the bases that found no place."""
    block = encode_block(batch, batch.encode_names(), seeds, settings.quality_model, is_aligned)
    return block, batch.unplaced / max(batch.base_count, 1)


def _encode_bases(batch: ReadBatch, seeds: SeedIndex, is_aligned: bool) -> bytes:
    def place_and_encode() -> bytes:
        batch.align(seeds)
        return batch.encode_bases(seeds)

    if parts := encode_with_barcodes(batch, place_and_encode):
        return with_barcodes(*parts)
    return batch.encode_bases(seeds) if is_aligned else place_and_encode()


def encode_block(
    batch: ReadBatch, names: bytes, seeds: SeedIndex, quality_model: int, is_aligned: bool = False
) -> EncodedBlock:
    if quality_model == _NORMAL and has_long_reads([batch]):
        quality_model = _FAST  # What the further context captures is peculiar to short reads.
    bases = _encode_bases(batch, seeds, is_aligned)
    parts = [batch.encode_qualities(mate, quality_model) for mate in range(len(batch.read_counts))]
    prefix = len(parts[0]).to_bytes(4, "little") if len(parts) == 2 else b""
    return EncodedBlock(names, bases, b"".join([prefix, *parts]), batch.read_counts, batch.text_sizes)
