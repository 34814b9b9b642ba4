"""Seeded, made-up genomes and reads."""

import random

COMPLEMENT = bytes.maketrans(b"ACGTacgt", b"TGCAtgca")
_BASES = bytes(b"ACGT"[byte % 4] for byte in range(256))


def random_bases(count, seed=0):
    return random.Random(seed).randbytes(count).translate(_BASES)


def reverse_complement(bases):
    return bases.translate(COMPLEMENT)[::-1]


def mutate(bases, seed, rate=0.01):
    """With substitutions, and a tenth as many short indels."""
    choose, changed = random.Random(seed), bytearray(bases)
    for _ in range(int(len(bases) * rate)):
        at = choose.randrange(len(changed))
        if choose.random() < 0.9:
            changed[at] = choose.choice(b"ACGT")
        else:
            changed[at : at + choose.randrange(4)] = bytes(choose.choices(b"ACGT", k=choose.randrange(4)))
    return bytes(changed)


def decorate(bases, seed):
    """With lower case, N runs, IUPAC codes, gaps, RNA and a stretch of protein."""
    choose, letters = random.Random(seed), bytearray(bases)
    changes = [
        bytes.lower,
        lambda old: b"N" * len(old),
        lambda old: bytes(choose.choices(b"RYKMn", k=3)),
        lambda old: b"-" * len(old) + old,
        lambda old: old.replace(b"T", b"U"),
        lambda old: bytes(choose.choices(b"ACDEFGHIKLMNPQRSTVWY*", k=len(old))),
    ]
    for change in changes * 2:
        at, length = choose.randrange(len(letters)), choose.randrange(1, 200)
        letters[at : at + length] = change(bytes(letters[at : at + length]))
    return bytes(letters)


def wrap(letters, width=60, end=b"\n"):
    return b"".join(letters[at : at + width] + end for at in range(0, len(letters), width))


def fasta(records, width=60, end=b"\n"):
    return b"".join(b">" + name.encode() + end + wrap(letters, width, end) for name, letters in records.items())


def strains(count, length=20_000, seed=0):
    """Each descends from the one before it, and has two chromosomes."""
    genome, made = random_bases(length, seed), []
    for number in range(count):
        genome = mutate(genome, seed + number, 0.004)
        made.append({"chr1": genome[: length * 3 // 5], "chr2": genome[length * 3 // 5 :]})
    return made


def read_pairs(genome, count, seed=0, length=100):
    """Two lists of FASTQ records."""
    choose, mates = random.Random(seed), ([], [])
    for number in range(1, count + 1):
        start = choose.randrange(len(genome) - 4 * length)
        fragment = genome[start : start + choose.randrange(2 * length, 4 * length)]
        for mate, strand in enumerate([fragment, reverse_complement(fragment)]):
            bases = mutate(strand, choose.random(), 0.004)[:length]
            quality = bytes(choose.choices(b"F:,#", [90, 6, 3, 1], k=length))
            mates[mate].append(b"@read%d %d:N:0:ACGT\n%s\n+\n%s\n" % (number, mate + 1, bases, quality))
    return mates
