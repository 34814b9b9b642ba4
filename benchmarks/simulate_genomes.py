"""Simulated genomes, grown from a real sequence."""

from collections.abc import Iterable, Iterator
from itertools import permutations
from pathlib import Path
from typing import BinaryIO

import numpy
from numpy.typing import NDArray

Letters = NDArray[numpy.uint8]
BASES = numpy.frombuffer(b"ACGT", numpy.uint8)
BLOCK = 1_200_000
_WIDTH = 80
_DIVERSITY = 0.001
_SHORTEST_PIECES = 5_000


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


def chromosomes(real: Letters, length: int) -> Iterator[Letters]:
    """The real sequence under each way of renaming the four bases, up to this length in all.

    Each has the real one's repeats, satellites and duplications, and none resembles another on either strand.
    """
    codes = numpy.searchsorted(BASES, real).astype(numpy.uint8)
    for start, order in zip(range(0, length, len(real)), permutations(BASES), strict=False):
        yield numpy.array(order)[codes[: length - start]]


def population(founder: Letters, count: int, seed: int) -> Iterator[Letters]:
    """Haplotypes of which any two differ at about one base in 1,000, in the copying model of Li and Stephens.

    Each is a mosaic of those before it, with variants of its own. Later ones have longer pieces and fewer new variants.
    """
    choose, earlier = numpy.random.default_rng(seed), [numpy.zeros(0, numpy.int64)]
    yield founder
    for number in range(1, count):
        cuts = numpy.sort(choose.integers(len(founder), size=len(founder) // (_SHORTEST_PIECES * number)))
        donors = choose.integers(number, size=len(cuts) + 1)
        inherited = [places[donors[numpy.searchsorted(cuts, places)] == donor] for donor, places in enumerate(earlier)]
        own = choose.integers(len(founder), size=round(len(founder) * _DIVERSITY / number))
        earlier.append(numpy.unique(numpy.concatenate([own, *inherited])))
        yield _with_variants(founder, earlier[-1])


def _with_variants(founder: Letters, places: NDArray[numpy.int64]) -> Letters:
    """The place decides the variant: 60% are transitions, 30% transversions, and the rest indels of one base."""
    kinds, letters = places % 20, founder.copy()
    changes = numpy.select([kinds < 12, kinds < 15, kinds < 18], [2, 1, 3], 0)
    letters[places] = BASES[numpy.searchsorted(BASES, founder[places]) ^ changes]
    deleted, doubled = places[kinds == 18], places[kinds == 19]
    return numpy.insert(
        numpy.delete(letters, deleted), doubled - numpy.searchsorted(deleted, doubled), founder[doubled]
    )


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
