"""The base layer: parses a part's bases into factors and literals, in parallel rounds."""

import struct
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from rlzarc._native.kernels import FACTOR_SIZE, History, ParsedChunk, copy_bases, encode_factors, encode_pool
from rlzarc.format.constants import FACTORS, MAXIMUM_FRAME_BASES, POOL
from rlzarc.format.writer import SegmentWriter
from rlzarc.system.workers import Workers, finished
from rlzarc.write.settings import Settings

if TYPE_CHECKING:
    from rlzarc.write.paths import Numbers

CHUNK = 1 << 18
_EXTERNAL_STEP = 16 * CHUNK
_FACTOR = struct.Struct("<qIHH")
_START, _END = attrgetter("start"), attrgetter("end")
_FRAME_FACTORS = 1 << 16
_FRAME_LITERALS = 1 << 19
_DEPTH_PER_DOUBLING = 5
_MOST_RELATIVES = 1 << 8
# Among so many literals, ever more seeds are found by chance. The middle levels then take half as many.
_USUAL_SPARSITY, _LARGE_GENOME = 4, 1 << 26


def round_chunks(parsed: int) -> int:
    """Chunks of one round cannot copy from each other, so rounds widen only as there is more behind them."""
    chunks = parsed // CHUNK
    return max(1, min(chunks // 4, 12), min(chunks // 128, 64))


def chunk_bounds(start: int, end: int) -> list[int]:
    return [start, *range((start // CHUNK + 1) * CHUNK, end, CHUNK), end]


class _Piece(NamedTuple):
    start: int
    end: int
    packed: bytes


class FactorWriter:
    """Gathers factors and their literals into frames."""

    def __init__(self, segment: SegmentWriter, workers: Workers, block_factors: int) -> None:
        self._segment, self._workers, self._block_factors = segment, workers, block_factors
        self._factors = bytearray()
        self._lengths_seen: dict[int, int] = {}
        self._bases = self._literals = self._pooled = 0
        self._pool = bytearray(_FRAME_LITERALS // 4)

    def add(self, factors: bytes, length: int, literals: bytes, literal_count: int) -> None:
        self.add_factors(factors, length, literal_count)
        done = 0
        while done < literal_count:
            count = min(literal_count - done, _FRAME_LITERALS - self._pooled)
            copy_bases(self._pool, self._pooled, literals, done, count)
            done += count
            self._pooled += count
            if self._pooled == _FRAME_LITERALS:
                self._flush_pool()

    def add_factors(self, factors: bytes, length: int, literal_count: int) -> None:
        if self._bases + length > MAXIMUM_FRAME_BASES:
            self._flush_factors()
        self._factors += factors
        self._bases += length
        self._literals += literal_count
        if len(self._factors) >= _FRAME_FACTORS * FACTOR_SIZE:
            self._flush_factors()

    def flush(self) -> None:
        self._flush_pool()
        self._flush_factors()

    def flush_stalled(self) -> None:
        """Flushes a stream only if it has filled no frame since the last call, as short frames cost bytes."""
        for kind, flush in ((POOL, self._flush_pool), (FACTORS, self._flush_factors)):
            if self._segment.stream_length(kind) == self._lengths_seen.get(kind, 0):
                flush()
            self._lengths_seen[kind] = self._segment.stream_length(kind)

    def _flush_pool(self) -> None:
        if self._pooled:
            self._segment.add(POOL, [self._pooled], self._workers.submit(encode_pool, self._pool, self._pooled))
            self._pool, self._pooled = bytearray(len(self._pool)), 0

    def _flush_factors(self) -> None:
        if self._bases:
            start = self._segment.total(FACTORS)
            # Every fetch ends in new sequence, and decodes a whole block there.
            block_factors = self._block_factors // (2 if self._literals > self._bases // 4 else 1)
            payload = self._workers.submit(encode_factors, self._factors, start, block_factors)
            self._segment.add(FACTORS, [self._bases, self._literals], payload)
            self._factors, self._bases, self._literals = bytearray(), 0, 0


class BaseWriter:
    """Takes bases in any portions; what it writes depends on the bases alone, not on the threads."""

    def __init__(self, segment: SegmentWriter, workers: Workers, settings: Settings) -> None:
        level = self._level = settings.level
        seeds = {"length": level.seed_length, "sparsity": level.sparsity, "occurrences": level.occurrences}
        self.history = History({"seeds": seeds, **level._asdict()}, settings.window, settings.table_bits)
        self.frames = FactorWriter(segment, workers, level.block_factors)
        self._workers = workers
        self._table_seeds = 4 << settings.table_bits
        self._waiting: deque[tuple[bytes, int, bytes]] = deque()
        self._last_piece = _Piece(0, 0, b"")  # It may reach into the next round.
        self._round: Callable[[], list[ParsedChunk]] = list
        self._next_memory = finished(None)
        self.length = self._appended = self._launched = self._literals = 0

    @property
    def progress(self) -> tuple[int, int]:
        """How many bases have gone to the parser, and how many of them it has made literals so far."""
        return self._launched, self._literals

    def add(self, packed: bytes, count: int, wildcards: bytes = b"") -> None:
        if count:
            self._waiting.append((packed, count, wildcards))
            self.length += count
        while self._round_end() <= self.length:
            self._launch(self._round_end())

    def add_external(self, packed: bytes, count: int) -> None:
        """Takes literals that the archive will not hold."""
        for done in range(0, count, _EXTERNAL_STEP):
            step = min(_EXTERNAL_STEP, count - done)
            self.history.append(packed[done // 4 : (done + _EXTERNAL_STEP) // 4], step)
            self.history.set_sparsity(self._sparsity())
            bounds = pairwise(chunk_bounds(self.length, self.length + step))
            tracing = [self._workers.submit(self.history.trace_literals, start, end) for start, end in bounds]
            for chunk in [task.result() for task in tracing]:
                self._commit(chunk)
                self.frames.add_factors(_FACTOR.pack(0, chunk.length, False, 0), chunk.length, chunk.length)
            self.length = self._appended = self._launched = self.length + step

    def replay(self, packed: bytes, count: int, factors: bytes, literal_count: int) -> None:
        """Takes bases that are stored already, so that later ones can copy from them."""
        self.history.append(packed, count)
        self.history.set_sparsity(self._sparsity())
        self.history.replay(factors)
        self._literals += literal_count
        self.length = self._appended = self._launched = self.length + count

    def skip(self, position: int) -> None:
        """Passes over stored bases, which later ones then cannot copy from."""
        self.history.skip(position)
        self.length = self._appended = self._launched = position

    def drain(self) -> None:
        """Parses all that was added."""
        if self._launched < self.length:
            self._launch(self.length)
        for chunk in self._collect():
            self._write(chunk)

    def _round_end(self) -> int:
        return (self._launched // CHUNK + round_chunks(self._launched)) * CHUNK

    def _launch(self, end: int) -> None:
        """Every thread waits between two rounds, so whatever can is done after the next has begun."""
        parsed = self._collect()
        pieces = [self._last_piece] if self._launched < self._appended else []
        while self._appended < end:
            packed, count, wildcards = self._waiting.popleft()
            self.history.announce(count, wildcards)
            pieces.append(_Piece(self._appended, self._appended + count, packed))
            self._appended += count
        self._last_piece = pieces[-1]
        self.history.set_sparsity(self._sparsity())
        self.history.set_depth(self._depth(parsed))
        bounds, self._launched = pairwise(chunk_bounds(self._launched, end)), end
        self._next_memory = self._workers.submit(self.history.expect, self._round_end() - end)
        self._round = self._workers.share(partial(self._parse, pieces, *chunk) for chunk in bounds)
        for chunk in parsed:
            self._write(chunk)

    def _parse(self, pieces: list[_Piece], start: int, end: int) -> ParsedChunk:
        for piece in pieces[bisect_right(pieces, start, key=_END) : bisect_left(pieces, end, key=_START)]:
            first = max(start, piece.start)
            self.history.place(first, piece.packed, first - piece.start, min(end, piece.end) - first)
        return self.history.parse(start, end)

    def _sparsity(self) -> int:
        """Seeds thin out as new sequence piles up, or a large genome would push its own start out of the table."""
        sparsity = self._level.sparsity
        if sparsity == _USUAL_SPARSITY and self._literals > _LARGE_GENOME:
            sparsity += 1
        while self._literals >> sparsity > self._table_seeds // 2 and sparsity < 6:
            sparsity += 1
        return sparsity

    def _depth(self, last_round: list[ParsedChunk]) -> int:
        """The more relatives each new base has had, in the part or of late, the more depth is released for any copy."""
        lately = sum(chunk.length for chunk in last_round) // (1 + sum(chunk.literal_count for chunk in last_round))
        relatives = max(1, min(max(lately, self._launched // (1 + self._literals)), _MOST_RELATIVES))
        return self._level.depth + _DEPTH_PER_DOUBLING * (relatives.bit_length() - 1)

    def _collect(self) -> list[ParsedChunk]:
        parsed, self._round = self._round(), list
        first = start = self._launched - sum(chunk.length for chunk in parsed)
        for number, chunk in enumerate(parsed):
            # Several relatives of a new kind may come in one round, and each would be stored as literals.
            if number and self.history.missed(chunk, first) > max(CHUNK // 128, chunk.literal_count // 4):
                parsed[number] = self.history.parse(start, start + chunk.length)
            self._commit(parsed[number])
            start += chunk.length
        self._next_memory.result()
        return parsed

    def _follow(self, path: "Numbers", end: int) -> None:
        chunk = self.history.follow(path.data, end)
        self._commit(chunk)
        self._write(chunk)

    def _commit(self, chunk: ParsedChunk) -> None:
        self.history.commit(chunk)
        self._literals += chunk.literal_count

    def _write(self, chunk: ParsedChunk) -> None:
        self.frames.add(chunk.factors, chunk.length, chunk.literals, chunk.literal_count)
