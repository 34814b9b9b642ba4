"""Seeded reads, and an in-memory archive to put them through."""

import io
import random
from collections.abc import Sequence

from rlzarc._native.kernels import FlatBases, ReadColumns
from rlzarc.read.read_block import ReadBlock
from rlzarc.system.workers import Workers
from rlzarc.write.reads.backbone import Backbone
from rlzarc.write.reads.block import EncodedBlock
from rlzarc.write.reads.writer import DEFAULT_MEMORY, encode_read_set

SMALL_MEMORY = 1 << 19  # Blocks of 16 kB, in windows of 64 kB.


class NamedText(io.BytesIO):
    name = "reads.fq"


class MemoryReference:
    floor = 0

    def __init__(self, letters: bytes = b"") -> None:
        self._bits = int(letters.translate(bytes.maketrans(b"ACGT", b"0123"))[::-1] or b"0", 4)
        self._length = len(letters)

    def __len__(self) -> int:
        return self._length

    def packed(self, start: int, count: int) -> bytes:
        return (self._bits >> 2 * start & (1 << 2 * count) - 1).to_bytes((count + 3) // 4, "little")

    def extend(self, packed: bytes, count: int) -> None:
        self._bits |= (int.from_bytes(packed, "little") & (1 << 2 * count) - 1) << 2 * self._length
        self._length += count

    def source(self) -> FlatBases:
        return FlatBases(self.packed(0, len(self)), len(self))


class Packed:
    """Encodes the texts, and checks that they come back."""

    def __init__(
        self,
        *texts: bytes,
        genome: bytes = b"",
        level: int = 6,
        memory: int = DEFAULT_MEMORY,
        threads: int = 1,
    ) -> None:
        self.reference = MemoryReference(genome)
        self.encoded = encode(texts, Backbone(self.reference, memory), level, memory, threads)
        self.blocks = [open_block(block, self.reference) for block in self.encoded]
        for mate, text in enumerate(texts):
            assert b"".join(block.text(mate) for block in self.blocks) == text

    def bits(self, stream: str) -> int:
        return 8 * sum(len(getattr(block, stream)) for block in self.encoded)

    def bits_per_base(self, with_reference: bool = False) -> float:
        mates = range(len(self.encoded[0].read_counts))
        count = sum(sum(block.lengths(mate)) for block in self.blocks for mate in mates)
        return (self.bits("bases") + 2 * len(self.reference) * with_reference) / count


def encode(
    texts: Sequence[bytes],
    reference: Backbone,
    level: int = 6,
    memory: int = DEFAULT_MEMORY,
    threads: int = 1,
) -> list[EncodedBlock]:
    with Workers(threads) as workers:
        return list(encode_read_set([NamedText(text) for text in texts], reference, level, workers, memory))


def open_block(block: EncodedBlock, reference: MemoryReference) -> ReadBlock:
    names = ReadColumns(block.names, block.read_counts, block.text_sizes)
    return ReadBlock(names, lambda use: use(block.bases), lambda use: use(block.qualities), reference.source())


def random_bases(seed: int, count: int) -> bytes:
    return bytes(random.Random(seed).choices(b"ACGT", k=count))


def reverse_complement(bases: bytes) -> bytes:
    return bases.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1]


def mutate(choose: random.Random, bases: bytes, rate: float, indels: bool = False) -> bytes:
    result = bytearray(bases)
    for position in reversed(range(len(bases))):
        if choose.random() < rate:
            other = choose.choice(b"ACGT".replace(bases[position : position + 1], b""))
            edits = [[other], [other, bases[position]], []]
            result[position : position + 1] = choose.choice(edits) if indels else edits[0]
    return bytes(result)


def record(name: bytes, bases: bytes, qualities: bytes | None = None, plus: bytes = b"") -> bytes:
    return b"@%s\n%s\n+%s\n%s\n" % (name, bases, plus, b"F" * len(bases) if qualities is None else qualities)


def fastq(reads: Sequence[bytes]) -> bytes:
    return b"".join(record(b"r%d" % number, bases) for number, bases in enumerate(reads))


def pairs(genome: bytes, count: int, insert: int = 250, rate: float = 0.002) -> tuple[list[bytes], list[bytes]]:
    """The records of both mates, of up to 100 bases."""
    choose = random.Random(count)
    mates: tuple[list[bytes], list[bytes]] = ([], [])
    for number in range(count):
        start = choose.randrange(len(genome) - insert)
        fragment = genome[start : start + insert - choose.randrange(30)]
        strands = [fragment, reverse_complement(fragment)]
        choose.shuffle(strands)
        for mate, strand in enumerate(strands):
            bases = mutate(choose, strand[:100], rate)
            qualities = bytes(choose.choices(b"F:,#", [30, 4, 2, 1], k=len(bases)))
            mates[mate].append(record(b"SRR1.%d/%d" % (number + 1, mate + 1), bases, qualities))
    return mates


def paired_texts(genome: bytes, count: int, insert: int = 250, rate: float = 0.002) -> list[bytes]:
    return [b"".join(records) for records in pairs(genome, count, insert, rate)]


LARGE_GENOME = random_bases(22, 40_000)


def scattered_reads(count: int, length: int = 48, starts: int = len(LARGE_GENOME)) -> bytes:
    """From both strands of LARGE_GENOME, with a few edits, and from at most so many places."""
    choose = random.Random(count)
    strands = LARGE_GENOME + reverse_complement(LARGE_GENOME)
    places = choose.choices(choose.sample(range(len(strands) - length), starts), k=count)
    return fastq([mutate(choose, strands[place : place + length], 0.004, indels=True) for place in places])
