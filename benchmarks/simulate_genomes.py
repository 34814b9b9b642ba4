"""Simulated genomes of any size, grown from a real sequence."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy
from numpy.typing import NDArray

Letters = NDArray[numpy.uint8]
BASES = numpy.frombuffer(b"ACGT", numpy.uint8)
BLOCK = 1_200_000
_WIDTH = 80


def read_letters(path: Path) -> Letters:
    lines = (line.strip().upper() for line in path.read_bytes().splitlines() if not line.startswith(b">"))
    letters = numpy.frombuffer(b"".join(lines), numpy.uint8)
    return letters[numpy.isin(letters, BASES)]


def mutate(letters: Letters, rate: float, seed: int | list[int]) -> Letters:
    """At `rate` a base: nine in ten a substitution, and the rest an insertion or a deletion of one base."""
    choose, count = numpy.random.default_rng(seed), round(len(letters) * rate)
    changed, places = letters.copy(), choose.integers(len(letters), size=count - count // 10)
    changed[places] = BASES[(numpy.searchsorted(BASES, changed[places]) + choose.integers(1, 4, len(places))) % 4]
    changed = numpy.delete(changed, choose.integers(len(changed), size=count // 20))
    return numpy.insert(changed, choose.integers(len(changed), size=count // 20), choose.choice(BASES, count // 20))


def grown(real: Letters, length: int) -> Iterator[Letters]:
    """Nine tenths is the real sequence's 8-mers in random order: as novel as a genome, with a genome's composition.

    The rest is repeats: stretches of the real sequence, 10% diverged.
    """
    words = real[: len(real) // 8 * 8].view(numpy.uint64)
    for number in range(-(-length // BLOCK)):
        choose = numpy.random.default_rng(number)
        start = choose.integers(len(real) - BLOCK // 10)
        novel = choose.choice(words, BLOCK * 9 // 80).view(numpy.uint8)
        yield numpy.concatenate([novel, mutate(real[start : start + BLOCK // 10], 0.1, number)])


def write_record(stream: BinaryIO, name: str, blocks: Iterable[Letters]) -> None:
    stream.write(f">{name}\n".encode())
    rest = BASES[:0]
    for block in blocks:
        letters = numpy.concatenate([rest, block])
        whole = len(letters) // _WIDTH * _WIDTH
        lines = numpy.full((whole // _WIDTH, _WIDTH + 1), ord("\n"), numpy.uint8)
        lines[:, :_WIDTH], rest = letters[:whole].reshape(-1, _WIDTH), letters[whole:]
        stream.write(lines.data)
    stream.write(rest.tobytes() + b"\n" * bool(len(rest)))


def write_genome(path: Path, name: str, blocks: Iterable[Letters]) -> Path:
    with path.open("wb") as stream:
        write_record(stream, name, blocks)
    return path


def lineage(founder: Letters, count: int, rate: float) -> Iterator[Letters]:
    """Each genome descends from one of the 30 before it."""
    choose, recent = numpy.random.default_rng(0), [founder]
    for number in range(count):
        recent = [*recent[-29:], mutate(recent[choose.integers(len(recent))], rate, number)]
        yield recent[-1]
