"""Simulated reads with the headers that instruments and basecallers write."""

import random
from itertools import accumulate

import numpy

from read_sets import record


def illumina_names(count, seed=0):
    """Wells of a patterned flow cell in the order of a run, each with its index as it was read."""
    choose = random.Random(seed)
    for well in accumulate(choose.randrange(1, 300) for _ in range(count)):
        tile, (row, column) = 1101 + well // 700_000, divmod(well % 700_000, 3500)
        index = bytearray(b"ATGGAGGG")
        if choose.random() < 0.04:
            index[choose.randrange(8)] = choose.choice(b"ACGTN")
        yield b"A00836:523:HJH22DSXY:1:%d:%d:%d %%d:N:0:%s" % (tile, 1000 + column * 9.04, 1000 + row * 15.66, index)


def illumina_texts(count, lengths=(20, 20), numbers=(1, 2), seed=0):
    """A file for each length, whose reads have that one's number."""
    choose, names = random.Random(seed), list(illumina_names(count, seed))
    return [
        b"".join(record(name % number, bytes(choose.choices(b"ACGT", k=length))) for name in names)
        for length, number in zip(lengths, numbers, strict=True)
    ]


def single_cell_texts(count, cells, cdna=90, tail=b"", seed=0):
    """R1 is a barcode of two halves and a UMI. A tenth of the reads are from empty droplets, and 1% have an error."""
    choose = random.Random(seed)

    def bases(length):
        return bytes(choose.choices(b"ACGT", k=length))

    halves = [bases(8) for _ in range(1920)]
    barcodes = [choose.choice(halves) + choose.choice(halves) for _ in range(cells)]
    mates = [], []
    for name, cell in zip(
        illumina_names(count, seed),
        choose.choices(barcodes, [choose.lognormvariate(0, 0.7) for _ in barcodes], k=count),
        strict=True,
    ):
        barcode = bytearray(cell if choose.random() < 0.9 else choose.choice(halves) + choose.choice(halves))
        if choose.random() < 0.01:
            barcode[choose.randrange(16)] = choose.choice(b"ACGTN")
        mates[0].append(record(name % 1, bytes(barcode) + bases(12) + tail))
        mates[1].append(record(name % 2, bases(cdna)))
    return [b"".join(records) for records in mates]


def _listed(numbers):
    return b"".join(b",%d" % number for number in numpy.asarray(numbers, int).tolist())


def _methylation(chance, bases):
    """The cytosines to skip before each CpG, and a chance for each that is high or low in long stretches."""
    is_site = numpy.append(bases[1:] == ord("G"), False)[bases == ord("C")]
    skips = numpy.diff(numpy.flatnonzero(is_site), prepend=-1) - 1
    is_high = (numpy.cumsum(chance.random(len(skips)) < 0.04) % 2 == 0) ^ (chance.random(len(skips)) < 0.1)
    doubt = chance.beta(0.4, 4, len(skips))
    return skips, numpy.where(is_high, 1 - doubt, doubt) * 255.9


def _nanopore_header(chance, bases, number):
    skips, odds = _methylation(chance, bases)
    hydroxy = (255 - odds.astype(int)) * chance.beta(1.2, 2, len(odds))
    dwells = 1 + chance.negative_binomial(1.5, 0.55, len(bases)) + 30 * (chance.random(len(bases)) < 0.002)
    moves = numpy.zeros(dwells.sum(), int)
    moves[numpy.cumsum(dwells) - dwells] = 1
    name = b"-".join(chance.bytes(size).hex().encode() for size in (4, 2, 2, 2, 6))
    tags = b"qs:f:%.4f\tns:i:%d\tch:i:%d\trn:i:%d" % (
        chance.normal(18, 3),
        6 * len(moves),
        chance.integers(3000),
        number,
    )
    lists = _listed(moves), _listed(skips), _listed(skips), _listed(hydroxy) + _listed(odds)
    return b"%s\t%s\tmv:B:c,6%s\tMM:Z:C+h?%s;C+m?%s;\tML:B:C%s" % (name, tags, *lists)


def _hifi_header(chance, bases, number):
    skips, odds = _methylation(chance, bases)
    return b"m84011_220902_175841_s1/%d/ccs\tMM:Z:C+m?%s;\tML:B:C%s" % (61 * number, _listed(skips), _listed(odds))


def _kinetics_header(chance, bases, number):
    """Times that depend on the bases around them, in PacBio's code of eight bits."""
    context = sum(numpy.roll(bases >> 1 & 3, shift).astype(int) << 2 * shift for shift in range(3))
    header, pace = _hifi_header(chance, bases, number), chance.normal(0, 0.15)
    for tag, scale, spread in (b"fi", 3.2, 0.5), (b"fp", 2.7, 0.3), (b"ri", 3.2, 0.5), (b"rp", 2.7, 0.3):
        effects = numpy.random.default_rng(sum(tag)).normal(0, spread, 64)[context]
        frames = numpy.exp(scale + pace + effects + chance.normal(0, spread, len(bases)))
        header += b"\t%s:B:C%s" % (tag, _listed(numpy.interp(frames, [0, 64, 192, 448, 952], [0, 64, 128, 192, 255])))
    return header


HEADERS = {"nanopore": _nanopore_header, "hifi": _hifi_header, "kinetics": _kinetics_header}


def tagged_reads(kind, count, length, seed=0):
    """Long reads with their tags in the header, as `samtools fastq -T` writes them."""
    chance, records = numpy.random.default_rng(seed), []
    for number in range(count):
        bases = chance.choice(numpy.frombuffer(b"ACGT", numpy.uint8), chance.integers(length // 2, 3 * length // 2))
        records.append(record(HEADERS[kind](chance, bases, number), bases.tobytes()))
    return b"".join(records)
