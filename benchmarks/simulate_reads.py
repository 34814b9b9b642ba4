"""Simulates paired reads of a genome, with substitution errors and the qualities of real reads.

    python benchmarks/simulate_reads.py genome.fa real.fastq out_R1.fq out_R2.fq --coverage 30
    python benchmarks/simulate_reads.py genome.fa real.fastq /dev/stdout --heterozygosity 0.001

With one output, the mates are interleaved. Errors are independent of the qualities, so that neither stream can lean on
the other.
"""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import numpy
from numpy.lib.stride_tricks import sliding_window_view

from simulate_genomes import BASES, Letters, mutate, read_letters

_PAIRS_AT_ONCE = 20_000
_DIGITS = 10
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


def load_qualities(path: Path, length: int) -> Letters:
    """One row a read. Reads that are a little short are padded with their own end; much shorter ones are left out."""
    with path.open("rb") as file:
        lines = [line.rstrip() for line in islice(file, 3, 4_000_000, 4)]
    usable = [(line + line[::-1])[:length] for line in lines if 10 * len(line) >= 9 * length]
    if not usable:
        raise SystemExit(f"{path} has no reads of about {length} bases")
    return numpy.frombuffer(b"".join(usable), numpy.uint8).reshape(-1, length)


def both_strands(genome: Letters, heterozygosity: float, seed: int) -> Letters:
    """The haplotypes, followed by their reverse complement."""
    forward = genome.tobytes() + (mutate(genome, heterozygosity, seed).tobytes() if heterozygosity else b"")
    return numpy.frombuffer(forward + forward[::-1].translate(_COMPLEMENT), numpy.uint8)


def simulate(genome: Letters, qualities: Letters, options: argparse.Namespace) -> Iterator[Letters]:
    """Yields arrays of text, indexed by pair, mate and byte. Every record has the same size."""
    choose, length = numpy.random.default_rng(options.seed), options.length
    strands = both_strands(genome, options.heterozygosity, options.seed)
    reads_from = sliding_window_view(strands, length)
    blank = b"".join(b"@sim.%0*d/%d\n%*s\n+\n%*s\n" % (_DIGITS, 0, mate, length, b"", length, b"") for mate in (1, 2))
    digits_at, bases_at = blank.index(b"0"), blank.index(b"\n") + 1
    total = int(options.coverage * len(genome)) // (2 * length)
    for first in range(0, total, _PAIRS_AT_ONCE):
        count = min(_PAIRS_AT_ONCE, total - first)
        inserts = choose.normal(options.insert, options.insert_deviation, count).astype(int).clip(length, len(genome))
        starts = choose.integers(0, len(strands) - inserts + 1)
        bases = reads_from[numpy.stack([starts, len(strands) - starts - inserts], axis=1)]
        wrong = choose.integers(bases.size, size=choose.binomial(bases.size, options.error_rate))
        bases.flat[wrong] = BASES[
            (numpy.searchsorted(BASES, bases.flat[wrong]) + choose.integers(1, 4, len(wrong))) % 4
        ]

        text = numpy.tile(numpy.frombuffer(blank, numpy.uint8).reshape(2, -1), (count, 1, 1))
        digits = numpy.arange(first + 1, first + count + 1)[:, None] // 10 ** numpy.arange(_DIGITS)[::-1] % 10
        text[:, :, digits_at : digits_at + _DIGITS] = ord("0") + digits[:, None, :]
        text[:, :, bases_at : bases_at + length] = bases
        text[:, :, -length - 1 : -1] = qualities[choose.integers(len(qualities), size=(count, 2))]
        yield text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("genome", type=Path, help="a FASTA file")
    parser.add_argument("qualities", type=Path, help="a FASTQ file to draw qualities from")
    parser.add_argument("outputs", type=Path, nargs="+", help="one or two FASTQ files to write")
    parser.add_argument("--coverage", type=float, default=30)
    parser.add_argument("--length", type=int, default=150)
    parser.add_argument("--error-rate", type=float, default=0.002)
    parser.add_argument("--heterozygosity", type=float, default=0, help="how far a second haplotype is from the first")
    parser.add_argument("--insert", type=float, default=400, help="the mean length of a fragment")
    parser.add_argument("--insert-deviation", type=float, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if len(options.outputs) > 2:
        parser.error("give one or two outputs")
    genome, qualities = read_letters(options.genome), load_qualities(options.qualities, options.length)
    with ExitStack() as stack:
        files = [stack.enter_context(path.open("wb")) for path in options.outputs]
        for text in simulate(genome, qualities, options):
            for mate, file in enumerate(files):
                file.write(text.data if len(files) == 1 else text[:, mate].tobytes())


if __name__ == "__main__":
    main()
