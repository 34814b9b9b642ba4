"""Cell barcodes cost what their choice among the cells does."""

import random

import pytest

from read_names import single_cell_texts
from read_sets import Packed, fastq, paired_texts, random_bases, record
from rlzarc.format.barcodes import has_barcodes, split_barcodes


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize("tail", [b"", b"T" * 30])
def test_a_barcode_takes_about_one_bit_a_base(level, tail):
    (block,) = Packed(*single_cell_texts(10_000, 1000, 20, tail), level=level).encoded
    assert 8 * len(split_barcodes(block.bases)[0]) / 10_000 < 1.1 * 16


def test_the_rest_of_a_read_is_still_placed():
    genome, choose = random_bases(1, 3000), random.Random(2)
    cells = [random_bases(seed, 14) for seed in range(50)]
    starts = [choose.randrange(2900) for _ in range(2000)]
    reads = [choose.choice(cells) + random_bases(-n, 8) + genome[start : start + 80] for n, start in enumerate(starts)]
    packed = Packed(fastq(reads), genome=genome)
    assert has_barcodes(packed.encoded[0].bases)
    assert packed.bits("bases") / 2000 < 6 + 16 + 13 + 8


def test_reads_that_are_only_barcodes_and_reads_that_have_none():
    choose = random.Random(3)
    cells = [random_bases(seed, 16) for seed in range(256)]
    assert Packed(fastq(choose.choices(cells, k=8000))).bits("bases") / 8000 < 10
    odd = [record(b"r", bases) for bases in (b"", b"ACG", b"acgt" * 9, b"N" * 28, cells[0])]
    first, second = single_cell_texts(600, 20, 9)
    assert has_barcodes(Packed(b"".join(odd) + first, second).encoded[0].bases)


def test_reads_of_a_genome_have_no_barcodes():
    assert not has_barcodes(Packed(*paired_texts(random_bases(4, 1500), 2000)).encoded[0].bases)
