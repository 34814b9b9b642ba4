"""Simulated FASTA and FASTQ of shapes that suit a general compressor better than a genome's or a run's codecs."""

import random

AMINO_ACIDS = "LLLLLAAAAGGGVVVSSSSEEEKKKIIIRRRDDDTTTPPNNQQFFYYMHCW"
SHAPES = {}


def shape(make):
    """`make(chance, size)` yields records without end, or lists of files' texts."""
    SHAPES[make.__name__] = make
    return make


def files_of(name, size, seed=1):
    """The texts of a shape's files, which come to about `size` bytes."""
    texts, total = [], 0
    for text in SHAPES[name](random.Random(seed), size):
        texts.append(text)
        if (total := total + len(text)) >= size:
            break
    return [text.encode() for text in texts] if name.startswith("tiny") else ["".join(texts).encode()]


def letters(chance, count, alphabet="ACGT"):
    return "".join(chance.choices(alphabet, k=count))


def mutated(chance, sequence, rate, alphabet="ACGT", indels=0.0):
    changed = list(sequence)
    for _ in range(int(len(sequence) * rate + chance.random())):
        is_indel = chance.random() < indels
        new = letters(chance, chance.choice([0, 0, 2, 4]) if is_indel else 1, alphabet)
        changed[chance.randrange(len(changed))] = new
    return "".join(changed)


def family(chance, founder, rate, alphabet="ACGT", indels=0.0):
    """Each descends from an earlier one."""
    members = [founder]
    while True:
        members.append(mutated(chance, chance.choice(members), rate, alphabet, indels))
        yield members[-1]


def wrapped(sequence, width=60):
    return "".join(sequence[start : start + width] + "\n" for start in range(0, len(sequence), width))


def pieces(chance, genome, length):
    while True:
        start = chance.randrange(len(genome) - length)
        yield genome[start : start + length]


@shape
def tiling_kmers(chance, size):
    genome = letters(chance, size // 30)
    return (f">k{start}\n{genome[start : start + 31]}\n" for start in range(len(genome)))


@shape
def tiling_probes(chance, size):
    genome = letters(chance, size // 5)
    return (f">chr1:{start}-{start + 120}\n{genome[start : start + 120]}\n" for start in range(0, len(genome), 20))


@shape
def sliding_windows(chance, size):
    genome = letters(chance, size // 20 + 2000)
    return (f">w{start}\n{wrapped(genome[start : start + 2000])}" for start in range(0, len(genome), 60))


@shape
def tiling_peptides(chance, size):
    protein = letters(chance, size // 15, AMINO_ACIDS)
    return (f">p{start}\n{protein[start : start + 15]}\n" for start in range(len(protein)))


@shape
def sorted_kmers(chance, size):
    kmers = sorted(letters(chance, 21) for _ in range(size // 24))
    return (f">{int(chance.expovariate(0.2)) + 1}\n{kmer}\n" for kmer in kmers)


@shape
def shuffled_kmers(chance, size):
    return (f">{chance.randint(1, 9)}\n{kmer}\n" for kmer in pieces(chance, letters(chance, size // 30), 27))


@shape
def named_by_sequence(chance, _):
    while barcode := letters(chance, 24):
        yield f">{barcode}\n{barcode}\n"


@shape
def unitigs(chance, size):
    genome, start = letters(chance, size), 0
    for number in range(size):
        length = 31 + int(chance.expovariate(0.1))
        unitig = genome[start : start + length]
        yield f">{number} LN:i:{length} KC:i:{7 * length} L:+:{number + 1}:+\n{unitig}\n"
        start += length - 30


@shape
def micro_rnas(chance, size):
    known = [letters(chance, chance.randint(19, 24), "ACGU") for _ in range(size // 600)]
    for number in range(size):
        species, which = ["hsa", "mmu", "rno", "dre", "gga"][number // 500 % 5], chance.randrange(len(known))
        yield f">{species}-miR-{which} MIMAT{number:07} miR-{which}\n{mutated(chance, known[which], 0.01, 'ACGU')}\n"


@shape
def colour_space(chance, size):
    yield "# Title: simulated\n"
    for number, read in enumerate(pieces(chance, letters(chance, size // 20, "0123"), 35)):
        yield f">{1 + number // 900}_{number % 900 * 2}_{chance.randrange(2000)}_F3\nT{read}\n"


@shape
def quality_numbers(chance, size):
    for number in range(size):
        yield f">r{number}\n{' '.join(str(min(40, int(chance.gauss(36, 5)))) for _ in range(80))}\n"


@shape
def short_reads(chance, size):
    for number, read in enumerate(pieces(chance, letters(chance, size // 20), 36)):
        yield f">s{number}\n{mutated(chance, read, 0.005)}\n"


@shape
def collapsed_reads(chance, size):
    known = [letters(chance, chance.randint(18, 30)) for _ in range(300)]
    for number in range(size):
        yield f">SRR1.{number}\n{known[int(chance.paretovariate(0.6)) % 300]}\n"


@shape
def amplicons(chance, _):
    for number, sequence in enumerate(family(chance, letters(chance, 250), 0.01)):
        yield f">otu{number};size={chance.randint(1, 50)}\n{sequence}\n"


@shape
def gapped_alignment(chance, _):
    founder = "".join(letters(chance, chance.randint(1, 9)) + "-" * chance.randint(1, 12) for _ in range(300))
    for number, row in enumerate(family(chance, founder, 0.01, "ACGT--")):
        yield f">row{number}\n{wrapped(row)}"


@shape
def protein_alignment(chance, _):
    founder = "".join(
        letters(chance, chance.randint(1, 9), AMINO_ACIDS) + "-" * chance.randint(1, 30) for _ in range(40)
    )
    for number, row in enumerate(family(chance, founder, 0.02, AMINO_ACIDS + "-" * 50)):
        yield f">row{number}\n{row}\n"


@shape
def ambiguous_genotypes(chance, _):
    for number, row in enumerate(family(chance, letters(chance, 5000, "ACGTACGTACGTRYN"), 0.005, "ACGTRYN")):
        yield f">sample{number}\n{row}\n"


@shape
def mixed_case(chance, _):
    for number, row in enumerate(family(chance, letters(chance, 9000, "ACGTACGTacgt"), 0.002, "ACGTacgt")):
        yield f">allele{number}\n{wrapped(row)}"


@shape
def structures(chance, _):
    founder = letters(chance, 90, "ACGU") + "\n" + letters(chance, 90, "((..))")
    for number, row in enumerate(family(chance, founder, 0.01, "ACGU")):
        yield f">rna{number}\n{row} (-{chance.randint(100, 400) / 10})\n"


@shape
def microsatellites(chance, size):
    for number in range(size):
        yield f">str{number}\n{letters(chance, chance.randint(2, 4)) * chance.randint(8, 40)}\n"


@shape
def tiny_genes(chance, _):
    for number, gene in enumerate(family(chance, letters(chance, 400), 0.01)):
        yield f">gene{number} isolate {number}\n{wrapped(gene)}"


@shape
def tiny_proteins(chance, _):
    for number, protein in enumerate(family(chance, letters(chance, 400, AMINO_ACIDS), 0.01, AMINO_ACIDS)):
        yield f">protein{number}\n{wrapped(protein)}"


@shape
def tiny_runs(chance, size):
    reads = pieces(chance, letters(chance, 3000), 100)
    for number in range(size):
        yield "".join(f"@w{number}.{read}\n{next(reads)}\n+\n{letters(chance, 100, 'FFFFFF:,')}\n" for read in range(3))


@shape
def tiling_fastq(chance, size):
    genome = letters(chance, size // 100 + 100)
    return (f"@t{start}\n{genome[start : start + 50]}\n+\n{'I' * 50}\n" for start in range(len(genome)))


@shape
def colour_space_fastq(chance, size):
    for number, read in enumerate(pieces(chance, letters(chance, size // 50, "0123"), 50)):
        yield f"@SRR2.{number}\nT{read}\n+\n!{letters(chance, 50, '@@@?>=<')}\n"


@shape
def repeated_qualities(chance, size):
    profiles = [letters(chance, 100, "ABCDEFGHIJ5678") for _ in range(200)]
    for number, read in enumerate(pieces(chance, letters(chance, size // 20), 100)):
        yield f"@sim{number}\n{read}\n+\n{chance.choice(profiles)}\n"


@shape
def small_rna_fastq(chance, size):
    known = [(letters(chance, 22) + "TGGAATTCTCGGGTGCCAAGG")[:36] for _ in range(300)]
    for number in range(size):
        yield f"@r{number}\n{known[int(chance.paretovariate(0.6)) % 300]}\n+\n{'I' * 36}\n"


@shape
def wrapped_fastq(chance, _):
    for number, read in enumerate(family(chance, letters(chance, 700), 0.005)):
        yield f"@clone{number}\n{wrapped(read)}+\n{wrapped(letters(chance, 700, 'IIIIIIIIH'))}"
