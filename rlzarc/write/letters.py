"""The letter layer: parses protein and other verbatim residues into copies and literals, in parallel rounds."""

from concurrent.futures import Future

from rlzarc._native.kernels import LETTER_CHUNK, LETTER_GRANULE, LetterChunk, LetterHistory, encode_letters
from rlzarc.format.constants import LETTERS, LETTERS_FEATURE
from rlzarc.format.writer import Coded, SegmentWriter
from rlzarc.read.letters import Letters
from rlzarc.system.workers import Workers
from rlzarc.write.settings import Settings

_SEED_LENGTH = 7
_DEPTH = 48
_LEAST_CHUNKS_IN_ROUND, _MOST_CHUNKS_IN_ROUND = 1, 128
# A fetch reads whole frames, so they end at about so many bytes.
_FRAME_BYTES = 1 << 17
_FRAME_LETTERS = 1 << 26
_BUCKET_BYTES, _BUCKET_SEEDS = 32, 4
_MOST_REMEMBERED = 15 << 27
_LEAST_MEMORY = 8 << 20
_SPARSEST = 5


def _encode(chunks: list[LetterChunk], block_size: int) -> Coded:
    return Coded(encode_letters(chunks, block_size), LETTERS_FEATURE)


class LetterWriter:
    """Takes letters in any portions; what it writes depends on the letters alone, not on the threads."""

    def __init__(self, segment: SegmentWriter, workers: Workers, settings: Settings) -> None:
        self._segment, self._workers, self._level = segment, workers, settings.level
        self._memory, self._most_bases = settings.letter_memory, settings.most_bases_beside_letters
        self._earlier: Letters | None = None
        self._waiting = bytearray()
        self._round: list[Future[LetterChunk]] = []
        self._frame: list[LetterChunk] = []
        self._frame_bytes = self._frame_letters = 0
        self.length = self._launched = segment.total(LETTERS)
        self._history = LetterHistory(_SEED_LENGTH, _DEPTH)
        self._novel = 0  # About how many of the history's letters are new, and so call for seeds.
        self._sparsity, self._bucket_bits = self._level.letter_sparsity, 1

    def follow(self, earlier: Letters) -> None:
        """Takes the letters of a part that is being continued. They are read only if more come."""
        self._earlier = earlier if earlier.count else None

    def add(self, letters: bytes | bytearray) -> None:
        self._waiting += letters
        self.length += len(letters)
        while self._round_end() <= self.length:
            self._launch(self._round_end())

    def flush(self) -> None:
        """Writes all that was added."""
        if self._launched < self.length:
            self._launch(self.length)
        self._write(self._collect())
        self._flush_frame()

    def give_way(self, base_count: int) -> None:
        """Leaves the memory to the part's bases, once they are so many that they need it."""
        if base_count > self._most_bases and self._memory > _LEAST_MEMORY:
            self._write(self._collect())
            self._memory = _LEAST_MEMORY
            self._make_room(0)

    def _round_end(self) -> int:
        """Chunks of one round cannot copy from each other, so rounds widen only as there is more behind them."""
        chunks = self._launched // LETTER_CHUNK
        most = min(_MOST_CHUNKS_IN_ROUND, self._memory // (64 * LETTER_CHUNK))
        width = min(max(min(chunks // 6, 4), chunks // 24), most)
        return (chunks + max(_LEAST_CHUNKS_IN_ROUND, width)) * LETTER_CHUNK

    def _launch(self, end: int) -> None:
        if self._earlier is not None:
            self._replay(self._earlier)
            self._earlier = None
        parsed = self._collect()
        self._make_room(end - self._launched)
        self._history.append(self._waiting[: end - self._launched])
        del self._waiting[: end - self._launched]
        while self._launched < end:
            stop = min(end, (self._launched // LETTER_CHUNK + 1) * LETTER_CHUNK)
            self._round.append(self._workers.submit(self._history.parse, self._launched, stop))
            self._launched = stop
        self._write(parsed)

    def _window(self) -> int:
        return min(self._memory * 2 // 5, _MOST_REMEMBERED)

    def _make_room(self, count: int) -> None:
        """Half the memory is for the letters. The table takes up to a third, and half as much again while it grows."""
        history, most_bits = self._history, min(28, (self._memory // 3 // _BUCKET_BYTES).bit_length() - 1)
        if history.end - history.origin + count > self._window():
            kept = min(self._window() // 2, history.end - history.origin)
            self._novel = self._novel * kept // max(1, history.end - history.origin)
            history.forget(max(history.origin, (history.end - kept) // LETTER_GRANULE * LETTER_GRANULE))
        self._sparsity = self._level.letter_sparsity
        while self._novel >> self._sparsity > _BUCKET_SEEDS << most_bits and self._sparsity < _SPARSEST:
            self._sparsity += 1
        history.set_sparsity(self._sparsity)
        seeds = (self._novel + count) >> self._sparsity
        self._bucket_bits = min(most_bits, max(self._bucket_bits, (seeds // 3).bit_length()))
        history.size_table(self._bucket_bits)

    def _collect(self) -> list[LetterChunk]:
        parsed, self._round = [future.result() for future in self._round], []
        self._commit(parsed)
        return parsed

    def _commit(self, chunks: list[LetterChunk]) -> None:
        for chunk in chunks:
            self._history.commit(chunk)
            self._novel += chunk.seed_count << self._sparsity
        shares = max(1, min(self._workers.threads, len(chunks) // 2))
        others = [self._workers.submit(self._history.index, chunks, share, shares) for share in range(1, shares)]
        self._history.index(chunks, 0, shares)
        for future in others:
            future.result()

    def _replay(self, earlier: Letters) -> None:
        origin = max(0, earlier.count - self._window() * 3 // 4) // LETTER_CHUNK * LETTER_CHUNK
        depths = memoryview(earlier.depths())
        self._history.forget(origin)
        starts = range(origin, earlier.count, 8 * LETTER_CHUNK)
        steps = [(start, min(start + starts.step, earlier.count)) for start in starts]
        texts = self._workers.in_order((self._workers.submit(earlier.read, *step, True) for step in steps), ahead=1)
        for (start, end), letters in zip(steps, texts, strict=True):
            self._make_room(end - start)
            self._history.append(letters)
            bounds = depths[start // LETTER_GRANULE : -(-end // LETTER_GRANULE)]
            self._commit([self._history.follow(start, end, earlier.factors(start, end), bounds)])

    def _write(self, chunks: list[LetterChunk]) -> None:
        for chunk in chunks:
            self._frame.append(chunk)
            self._frame_bytes += 3 * chunk.factor_count // 2 + chunk.literal_count // 2
            self._frame_letters += chunk.length
            if self._frame_bytes >= _FRAME_BYTES or self._frame_letters >= _FRAME_LETTERS:
                self._flush_frame()

    def _flush_frame(self) -> None:
        if self._frame:
            payload = self._workers.submit(_encode, self._frame, 4 * self._level.block_factors)
            self._segment.add(LETTERS, [self._frame_letters], payload)
            self._frame, self._frame_bytes, self._frame_letters = [], 0, 0
