"""Encodes a read set as blocks, a bounded window of them at a time."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from typing import NamedTuple

from rlzarc._native.kernels import ReadBatch, SeedIndex
from rlzarc.write.reads.backbone import Backbone, Placer
from rlzarc.write.reads.batches import Follower, TextStream, read_batches

DEFAULT_MEMORY = 4 << 30

_LEAST_BLOCK_SIZE = 1 << 12
_LONG_READ = 1000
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
    executor: Executor,
    memory: int = DEFAULT_MEMORY,
    followers: Sequence[Follower] = (),
) -> Iterator[EncodedBlock]:
    """Yields the blocks of one file, or of two files of mates, in order. Any bytes are accepted.

    The reference is extended before the first block that needs the new bases is yielded, and always on the
    calling thread. Nothing else may extend it until the last block is out.
    """
    settings = settings_for(level, memory)
    reference.catch_up()
    placer = Placer(reference, executor, settings.kmer_table_size, settings.grows_reference)
    pending: deque[Future[EncodedBlock]] = deque()
    window: list[tuple[ReadBatch, Future[bytes]]] = []

    def flush(more_follows: bool) -> Iterator[EncodedBlock]:
        while pending:  # The reference cannot grow under a running encoder.
            yield pending.popleft().result()
        placer.place([batch for batch, _ in window], more_follows)
        for batch, names in window:
            pending.append(
                executor.submit(encode_block, batch, names.result(), reference.seeds, settings.quality_model)
            )
        window.clear()

    try:
        for batch in read_batches(streams, settings.block_size, followers=followers):
            if sum(sum(held.text_sizes) for held, _ in window) >= settings.window_size:
                yield from flush(more_follows=True)
            window.append((batch, executor.submit(batch.encode_names)))
            if pending:  # One out for each one in, so that only about a window is ever in memory.
                yield pending.popleft().result()
        yield from flush(more_follows=False)
        while pending:
            yield pending.popleft().result()
    finally:
        wait([task for task in pending if not task.cancel()])


def encode_block(batch: ReadBatch, names: bytes, seeds: SeedIndex, quality_model: int) -> EncodedBlock:
    if quality_model == _NORMAL and batch.base_count > _LONG_READ * sum(batch.read_counts):
        quality_model = _FAST  # What the further context captures is peculiar to short reads.
    bases = batch.encode_bases(seeds)
    parts = [batch.encode_qualities(mate, quality_model) for mate in range(len(batch.read_counts))]
    prefix = len(parts[0]).to_bytes(4, "little") if len(parts) == 2 else b""
    return EncodedBlock(names, bases, b"".join([prefix, *parts]), batch.read_counts, batch.text_sizes)
