"""Simulates paired reads of a genome, with substitution errors and the qualities of real reads.

    python benchmarks/simulate_reads.py genome.fa real.fastq out_R1.fq out_R2.fq --coverage 30

Errors are independent of the qualities, so that neither stream can lean on the other.
"""

import argparse
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

PAIRS_AT_ONCE = 20_000
LETTERS = np.frombuffer(b"ACGT", np.uint8)

Bytes = NDArray[np.uint8]


def load_genome(path: Path) -> Bytes:
    lines = path.read_bytes().upper().splitlines()
    letters = np.frombuffer(b"".join(line for line in lines if not line.startswith(b">")), np.uint8)
    return np.searchsorted(LETTERS, letters[np.isin(letters, LETTERS)]).astype(np.uint8)


def load_qualities(path: Path, length: int) -> list[bytes]:
    """Reads that are a little short are padded with their own end; much shorter ones are left out."""
    with path.open("rb") as file:
        lines = [line.rstrip() for line in islice(file, 3, 4_000_000, 4)]
    usable = [(line + line[::-1])[:length] for line in lines if 10 * len(line) >= 9 * length]
    if not usable:
        raise SystemExit(f"{path} has no reads of about {length} bases")
    return usable


def simulate(genome: Bytes, qualities: list[bytes], options: argparse.Namespace) -> Iterator[list[bytes]]:
    """Yields pieces of the two files."""
    random = np.random.default_rng(options.seed)
    length = options.length
    total = int(options.coverage * len(genome)) // (2 * length)
    for first in range(0, total, PAIRS_AT_ONCE):
        count = min(PAIRS_AT_ONCE, total - first)
        inserts = random.normal(options.insert, options.insert_deviation, count).astype(int)
        inserts = inserts.clip(length, len(genome))
        starts = random.integers(0, len(genome) - inserts + 1)
        forward = genome[starts[:, None] + np.arange(length)]
        backward = 3 - genome[(starts + inserts - 1)[:, None] - np.arange(length)]
        flipped = random.random((count, 1)) < 0.5
        pieces = []
        for mate, codes in enumerate(
            [np.where(flipped, backward, forward), np.where(flipped, forward, backward)], 1
        ):
            wrong = random.random(codes.shape) < options.error_rate
            codes[wrong] = (codes[wrong] + random.integers(1, 4, wrong.sum())) % 4
            reads = zip(LETTERS[codes], random.integers(len(qualities), size=count), strict=True)
            pieces.append(
                b"".join(
                    b"@sim.%d/%d\n%s\n+\n%s\n" % (number, mate, letters.tobytes(), qualities[pick])
                    for number, (letters, pick) in enumerate(reads, first + 1)
                )
            )
        yield pieces


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("genome", type=Path, help="a FASTA file")
    parser.add_argument("qualities", type=Path, help="a FASTQ file to draw qualities from")
    parser.add_argument("outputs", type=Path, nargs=2, help="the two FASTQ files to write")
    parser.add_argument("--coverage", type=float, default=30)
    parser.add_argument("--length", type=int, default=150)
    parser.add_argument("--error-rate", type=float, default=0.002)
    parser.add_argument("--insert", type=float, default=400, help="the mean length of a fragment")
    parser.add_argument("--insert-deviation", type=float, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    genome, qualities = load_genome(options.genome), load_qualities(options.qualities, options.length)
    with options.outputs[0].open("wb") as first, options.outputs[1].open("wb") as second:
        for one, other in simulate(genome, qualities, options):
            first.write(one)
            second.write(other)


if __name__ == "__main__":
    main()
