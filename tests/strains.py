"""Small related genomes, for the tests of the parsers, the references, search and comparison."""

import random
from pathlib import Path

COMPLEMENTS = str.maketrans("ACGTRYKMBDHVacgt", "TGCAYRMKVHDBtgca")


def reverse_complement(sequence: str) -> str:
    return sequence.translate(COMPLEMENTS)[::-1]


def random_bases(generator: random.Random, count: int, alphabet: str = "ACGT") -> str:
    return "".join(generator.choices(alphabet, k=count))


def mutated(generator: random.Random, sequence: str, changes: int) -> str:
    """With substitutions, short indels and a few inversions."""
    for _ in range(changes):
        at, kind = generator.randrange(len(sequence) + 1), generator.random()
        if kind < 0.03:
            removed = generator.randrange(300)
            added = reverse_complement(sequence[at : at + removed])
        elif kind < 0.2:
            removed, added = generator.randrange(4), random_bases(generator, generator.randrange(4))
        else:
            removed, added = 1, random_bases(generator, 1)
        sequence = sequence[:at] + added + sequence[at + removed :]
    return sequence


def write_fasta(path: Path, records: dict[str, str]) -> Path:
    lines = []
    for name, sequence in records.items():
        lines += [f">{name} a description", *(sequence[at : at + 70] for at in range(0, len(sequence), 70))]
    path.write_text("".join(f"{line}\n" for line in lines))
    return path


def write_strains(folder: Path, count: int = 4, length: int = 20_000) -> list[Path]:
    generator = random.Random(count)
    ancestor = random_bases(generator, length)
    return [
        write_fasta(folder / f"strain{number}.fa", {"chr": mutated(generator, ancestor, length // 200)})
        for number in range(count)
    ]


def fasta_bases(path: Path) -> str:
    return "".join(line for line in path.read_text().splitlines() if not line.startswith(">"))
