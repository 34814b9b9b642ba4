"""The backbone comes from the whole run, and is about one copy of what was sequenced."""

import random

import pytest

from read_sets import (
    MemoryReference,
    Packed,
    encode,
    fastq,
    mutate,
    paired_texts,
    random_bases,
    record,
    reverse_complement,
)
from rlzarc.write.reads.backbone import Backbone

GENOME = random_bases(20, 60_000)
MEMORY = 1 << 20  # A window of 128 kB covers the genome once.


def sample(genome, count, seed=0):
    """Reads of 150 bases, from both strands."""
    choose, strands = random.Random(seed), [genome, reverse_complement(genome)]
    starts = choose.choices(range(len(genome) - 150), k=count)
    return [choose.choice(strands)[start : start + 150] for start in starts]


def test_a_genome_far_larger_than_a_window_costs_little_more_than_if_it_were_given():
    texts = paired_texts(GENOME, 4500)
    packed, given = Packed(*texts, memory=MEMORY), Packed(*texts, genome=GENOME, memory=MEMORY)
    assert 0.98 < len(packed.reference) / len(GENOME) < 1.02
    assert packed.bits_per_base(with_reference=True) < 1.05 * given.bits_per_base(with_reference=True)


def test_reads_sorted_by_position():
    reads = [GENOME[start : start + 150] for start in range(0, len(GENOME) - 150, 10)]
    assert 0.99 < len(Packed(fastq(reads), memory=MEMORY).reference) / len(GENOME) < 1.02


def test_a_thin_genome_beside_a_deep_one():
    deep = random_bases(21, 1000)
    reads = sample(deep, 3000) + sample(GENOME, 2400)
    random.Random(1).shuffle(reads)
    packed = Packed(fastq(reads), memory=MEMORY)
    assert 0.95 < len(packed.reference) / len(GENOME + deep) < 1.02
    assert packed.bits("bases") / len(reads) < 20


def test_a_run_that_changes_its_genome_is_assembled_again():
    reads = sample(random_bases(21, 1000), 3000) + sample(GENOME, 4000)
    assert 0.97 < len(Packed(fastq(reads), memory=MEMORY).reference) / (len(GENOME) + 1000) < 1.03


def test_diverged_copies_of_a_repeat_are_kept_apart():
    choose, unit = random.Random(2), random_bases(22, 600)
    genome = b"".join(GENOME[at : at + 600] + mutate(choose, unit, 0.04) for at in range(0, 15_000, 600))
    reads = sample(genome, 3000)
    assert Packed(fastq(reads), memory=MEMORY).bits("bases") < 1.1 * Packed(fastq(reads), genome=genome).bits("bases")


def test_two_haplotypes_with_indels_give_one_copy():
    other = mutate(random.Random(3), GENOME, 0.002, indels=True)
    reads = sample(GENOME, 3000) + sample(other, 3000, seed=1)
    random.Random(4).shuffle(reads)
    assert 0.98 < len(Packed(fastq(reads), memory=MEMORY).reference) / len(GENOME) < 1.05


def test_doubtful_tails_stay_out_of_the_contigs():
    reads = [read[:110] + random_bases(seed, 40) for seed, read in enumerate(sample(GENOME, 5000), 100)]
    packed = Packed(b"".join(record(b"r", read, b"F" * 110 + b"#" * 40) for read in reads), memory=MEMORY)
    assert 0.97 < len(packed.reference) / len(GENOME) < 1.02


def test_votes_correct_the_first_reads():
    choose = random.Random(5)
    clean = sample(GENOME, 3000, seed=1)
    reference = MemoryReference()
    backbone = Backbone(reference, MEMORY)
    encode([fastq([mutate(choose, read, 0.01) for read in sample(GENOME, 5000)])], backbone, memory=MEMORY)
    size = sum(len(block.bases) for block in encode([fastq(clean)], backbone, level=1))
    assert 8 * size < 1.15 * Packed(fastq(clean), genome=GENOME).bits("bases")


def test_a_later_sample_gains_from_reads_that_overlapped_no_other():
    reads = [random_bases(seed, 150) for seed in range(100, 400)]
    reference = MemoryReference()
    backbone = Backbone(reference, 1 << 30)
    (first,) = encode([fastq(reads)], backbone)
    assert 8 * len(first.bases) / len(reads) < 4
    (second,) = encode([fastq([reverse_complement(read) for read in reads[::-3]])], backbone)
    assert len(reference) == 150 * len(reads)
    assert 8 * len(second.bases) / 100 < 25


@pytest.mark.parametrize("genome", [b"A" * 3000, b"ATTCC" * 600, random_bases(23, 171) * 20, GENOME[:700] * 2])
def test_rings_and_satellites_come_back(genome):
    choose = random.Random(6)
    reads = [mutate(choose, read, 0.03, indels=True) for read in sample(genome, 150)]
    Packed(fastq(reads + sample(GENOME, 300)), memory=MEMORY // 4)


def test_a_genome_beyond_the_memory_still_gains():
    memory = 40_000
    packed = Packed(fastq(sample(GENOME, 1500)), memory=memory)
    assert len(packed.reference) <= memory
    assert packed.bits_per_base(with_reference=True) < 1.6


def test_the_threads_have_no_effect():
    texts = paired_texts(GENOME, 2000)
    one, several = Packed(*texts, memory=MEMORY), Packed(*texts, memory=MEMORY, threads=5)
    assert one.encoded == several.encoded
    assert one.reference.packed(0, len(one.reference)) == several.reference.packed(0, len(several.reference))


def test_the_fastest_level_assembles_only_a_long_run():
    texts = paired_texts(random_bases(40, 20_000), 1000)
    assert len(Packed(*texts, level=1).reference) == 0
    assert len(Packed(*texts, level=1, memory=1 << 19).reference) > 15_000
