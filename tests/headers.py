"""Headers and runs of N of the kinds that collections have. All are simulated."""

import random

from sequences import random_bases

_WORDS = ["protein", "kinase", "putative", "binding", "domain", "family", "transporter", "subunit", "ribosomal"]


def contig_headers(samples, contigs, seed=0):
    """As a public database names the contigs of drafts."""
    chance = random.Random(seed)
    for sample in range(samples):
        number, letters = chance.randrange(10**9, 2 * 10**9), "".join(chance.choices("ABCDEFGH", k=4))
        for place, contig in enumerate(sorted(range(1, contigs + 1), key=str), 1):
            number -= chance.choice([1, 1, 1, 2, 30])
            yield f"gi|{number}|emb|{letters}02{place:06}.1| assembly 7622_{sample}, scaffold contig_{contig}".encode()


def gene_headers(count, seed=0):
    chance = random.Random(seed)
    for number in range(0, 10 * count, 10):
        tag = "".join(chance.choices("0123456789ABCDEF", k=8)) if chance.random() < 0.1 else chance.choice("CW")
        year = chance.choice([2021, 2022])
        yield f"S288_01G{number:05}|S288_01T{number:05}.1|YAL{number // 10:03}{tag}/{year}".encode()


def described_headers(count, seed=0):
    chance = random.Random(seed)
    phrases = [" ".join(chance.choices(_WORDS, k=5)) for _ in range(count // 8)]
    for _ in range(count):
        yield f"tr|{chance.getrandbits(24):X}| {chance.choice(phrases)} OS={chance.choice(phrases)}".encode()


def consensus_genomes(count, length=3000, seed=0):
    """Copies of one genome, in which the same few stretches often dropped out."""
    chance, genome = random.Random(seed), random_bases(length, seed)
    stretches = [(chance.randrange(length - 100), chance.randrange(1, 100)) for _ in range(20)]
    for _ in range(count):
        letters = bytearray(genome)
        for start, size in chance.sample(stretches, 5):
            letters[start : start + size] = b"N" * size
        letters[chance.randrange(length)] = chance.choice(b"RYn-")
        yield bytes(letters)
