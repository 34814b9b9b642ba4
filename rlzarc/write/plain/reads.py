"""Chooses for each run between the read codecs and plain text, and stores those that are plain."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from io import BytesIO

from rlzarc.format.constants import FIRST_MATE, MEMBER_PLAIN_READS, PLAIN_FASTA, PLAIN_INTERLEAVED, SECOND_MATE
from rlzarc.format.member import Member
from rlzarc.io.inputs import Input
from rlzarc.io.zstd import zstandard
from rlzarc.write.plain.frames import PlainWriter
from rlzarc.write.plain.verdicts import LEAST_SAMPLE, Verdicts, plain_wins
from rlzarc.write.reads.batches import BatchReader
from rlzarc.write.reads.detect import HEAD_SIZE, has_carriage_return_lines, is_fasta, is_interleaved

_SMALL_SAMPLE = 1 << 17
_FEWEST_SAMPLED_RUNS, _MOST_SAMPLED_RUNS = 4, 32
# LZMA seldom takes less than this share of what zstd does, except on names, where the read codecs are better still.
_LZMA_GAIN = 0.8
_BATCH_SIZE = 1 << 20

Sample = Sequence[Sequence[bytes]]  # The text of each mate, for each run.


class _HeldInput(Input):
    """It can be read twice, so a trial sets nothing aside on disk."""

    def __init__(self, text: bytes) -> None:
        super().__init__(BytesIO(text), verbatim=True)
        self._text = text

    def again(self) -> Input:
        return _HeldInput(self._text)


@dataclass
class SampleInput:
    source: Input
    names: tuple[str, str] = "sample", "sample"


def sample_inputs(texts: Sequence[bytes]) -> list[SampleInput]:
    return [SampleInput(_HeldInput(text)) for text in texts]


def _fronts(heads: Sequence[bytes], size: int) -> list[bytes]:
    """The same number of records from each, as far as lines tell."""
    if all(len(head) < size for head in heads):
        return list(heads)
    lines = min(head.count(b"\n", 0, size) for head in heads) // 8 * 8
    if not lines:
        return [head[:size] for head in heads]
    return [head[: len(head) - len(head.split(b"\n", lines)[-1])] for head in heads]


def _joined(sample: Sample) -> bytes:
    return b"".join([text for run in sample for text in run])


class RunChooser:
    """`measure` gives the size of an archive of some runs in the read codecs."""

    def __init__(self, measure: Callable[[Sample], int]) -> None:
        self._measure, self._verdicts = measure, Verdicts(growth=4)
        self._small_runs: deque[list[bytes]] = deque(maxlen=_MOST_SAMPLED_RUNS)

    def is_plain(self, sources: Sequence[Input]) -> bool:
        heads = [source.peek(HEAD_SIZE) for source in sources]
        if any(map(has_carriage_return_lines, heads)) or len(set(map(is_fasta, heads))) > 1:
            return False
        if sum(map(len, heads)) < _SMALL_SAMPLE // 2:  # In plain text it would share a frame with its neighbours.
            self._small_runs.append(heads)
            is_enough = sum(len(head) for run in self._small_runs for head in run) >= LEAST_SAMPLE
            return (is_enough or len(self._small_runs) >= _FEWEST_SAMPLED_RUNS) and self._verdicts.get(
                "small", self._try_small_runs
            )
        # Plain mates are read one after the other, which would stall a program that feeds two pipes.
        if len(heads) == 2 and len(heads[0]) == HEAD_SIZE and not sources[0].again():
            return False
        _, letters, *_ = *heads[0][:2000].split(b"\n"), b""
        shape = len(heads), len(letters).bit_length(), letters.isalpha()
        return self._verdicts.get(shape, partial(self._try, heads))

    def _try_small_runs(self) -> bool:
        sample = list(self._small_runs)
        return plain_wins(_joined(sample), self._measure(sample))

    def _try(self, heads: list[bytes]) -> bool:
        small, large = ([_fronts(heads, size // len(heads))] for size in (_SMALL_SAMPLE, HEAD_SIZE))
        text = _joined(large)
        if self._measure(small) / len(_joined(small)) < _LZMA_GAIN * len(
            zstandard.ZstdCompressor(3).compress(text)
        ) / len(text):
            return False
        return plain_wins(text, self._measure(large))


class _Tee:
    def __init__(self, source: Input, plain: PlainWriter) -> None:
        self.name, self._source, self._plain = source.name, source, plain

    def read(self, size: int) -> bytes:
        self._plain.add_reads(text := self._source.read(size))
        return text


def store_plain_run(sources: Sequence[Input], names: Sequence[tuple[str, str]], plain: PlainWriter) -> list[Member]:
    """One file, or two mates. Each is parsed on its way, to count its reads and to warn of malformed ones."""
    members = []
    for source, (name, sample) in zip(sources, names, strict=True):
        head = source.peek(HEAD_SIZE)
        form = PLAIN_FASTA * is_fasta(head) | PLAIN_INTERLEAVED * (len(sources) == 1 and is_interleaved(head))
        members.append(Member(name, sample, MEMBER_PLAIN_READS, first_block=form))
        reader = BatchReader([_Tee(source, plain)])
        while batch := reader.read(_BATCH_SIZE):
            members[-1].records += batch.read_counts[0]
    if len(members) == 2:
        for member, role, other in zip(members, (FIRST_MATE, SECOND_MATE), reversed(sources), strict=True):
            member.stored.mate, member.stored.blocks = role, other.size
    return members
