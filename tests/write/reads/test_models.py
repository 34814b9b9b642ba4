"""Each stream comes close to the information that its data holds."""

import math
import random
import uuid
from collections.abc import Callable

import pytest

from read_sets import (
    LARGE_GENOME,
    SMALL_MEMORY,
    MemoryReference,
    Packed,
    encode,
    fastq,
    mutate,
    open_block,
    paired_texts,
    pairs,
    random_bases,
    record,
    reverse_complement,
    scattered_reads,
)
from rlzarc.format.constants import SCATTERED_READS
from rlzarc.format.read_bases import base_features
from rlzarc.write.reads.backbone import Backbone

GENOME = random_bases(2, 20_000)


def test_a_pair_costs_one_position_and_its_errors() -> None:
    packed = Packed(*paired_texts(GENOME, 2000), genome=GENOME)
    information = math.log2(2 * len(GENOME) * 30) / 200 + 0.024
    assert packed.bits_per_base() < 1.15 * information
    assert len(packed.reference) == len(GENOME)


def test_deep_coverage_grows_about_one_copy_of_the_genome() -> None:
    packed = Packed(*paired_texts(GENOME, 3000))
    assert 0.95 < len(packed.reference) / len(GENOME) < 1.05
    assert packed.bits_per_base(with_reference=True) < 0.22


def test_thin_windows_still_gain_from_each_other() -> None:
    packed = Packed(*paired_texts(GENOME + random_bases(3, 40_000), 3000), memory=SMALL_MEMORY)
    assert packed.bits_per_base(with_reference=True) < 1


def test_unrelated_reads_cost_two_bits() -> None:
    packed = Packed(fastq([random_bases(seed, 100) for seed in range(100, 1100)]))
    assert packed.bits_per_base(with_reference=True) < 2.03


@pytest.mark.parametrize(("starts", "features", "bits"), [(40_000, SCATTERED_READS, 21), (100, 0, 15)])
def test_only_reads_that_do_not_recur_are_coded_as_scattered(starts: int, features: int, bits: float) -> None:
    packed = Packed(scattered_reads(1500, starts=starts), genome=LARGE_GENOME)
    assert base_features(packed.encoded[0].bases) == features
    assert packed.bits("bases") / 1500 < bits  # A place on either strand takes 16.3.


def test_overlapping_mates_need_no_reference() -> None:
    assert Packed(*paired_texts(random_bases(4, 300_000), 300, insert=100), level=1).bits_per_base() < 1.1


@pytest.mark.parametrize(("rate", "bits"), [(0.01, 0.14), (0.13, 1.05)])
def test_long_reads_with_indels(rate: float, bits: float) -> None:
    choose = random.Random(5)
    strands = [GENOME, reverse_complement(GENOME)] * 3
    reads = [mutate(choose, strand[choose.randrange(5000) :], rate, indels=True) for strand in strands]
    assert Packed(fastq(reads), genome=GENOME).bits_per_base() < bits


def test_amplicons_with_a_variant_and_an_adapter_are_nearly_free() -> None:
    choose = random.Random(6)
    sample = mutate(choose, GENOME, 0.02)
    amplicons = [sample[start : start + 85] + b"CTGTCTCTTATACAC" for start in range(0, 16_000, 1000)]
    assert Packed(fastq(choose.choices(amplicons, k=5000)), genome=GENOME).bits("bases") / 5000 < 7


def test_interleaved_mates_cost_what_two_files_do() -> None:
    first, second = pairs(GENOME, 500)
    joined = Packed(b"".join(one + other for one, other in zip(first, second, strict=True)), genome=GENOME)
    assert joined.blocks[0].interleaved
    assert joined.bits("bases") == Packed(b"".join(first), b"".join(second), genome=GENOME).bits("bases")


def test_fasta_reads_gain_in_the_same_way() -> None:
    starts = random.Random(7).choices(range(len(GENOME) - 100), k=500)
    packed = Packed(b"".join(b">r\n%s\n" % GENOME[start : start + 100] for start in starts), genome=GENOME)
    assert packed.bits_per_base() < 0.2
    assert packed.bits("qualities") == 0


def test_the_index_catches_up_between_read_sets() -> None:
    reference = MemoryReference()
    indexed = Backbone(reference, 1 << 30)
    encode(paired_texts(random_bases(8, 2000), 400), indexed)
    reference.extend(MemoryReference(GENOME).packed(0, len(GENOME)), len(GENOME))
    texts = paired_texts(GENOME, 100)
    (block,) = encode(texts, indexed)
    assert len(block.bases) < 500
    assert open_block(block, reference).text(1) == texts[1]


def test_only_the_end_of_a_reference_beyond_the_cap_is_used() -> None:
    capacity = 8000
    origin = len(GENOME) - capacity * 7 // 8
    reads = [reverse_complement(GENOME[start : start + 100]) for start in range(origin - 100, origin + 100)]
    reference = MemoryReference(GENOME)
    (block,) = encode([fastq(reads)], Backbone(reference, capacity))
    assert open_block(block, reference).text(0) == fastq(reads)
    assert len(reference) - origin <= capacity


def test_output_is_the_same_for_any_thread_count() -> None:
    texts = paired_texts(GENOME, 1000)
    assert Packed(*texts, memory=SMALL_MEMORY).encoded == Packed(*texts, memory=SMALL_MEMORY, threads=4).encoded


@pytest.mark.parametrize("level", [1, 2, 6, 9])
@pytest.mark.parametrize("levels", [1, 4, 40, 94])
def test_qualities_that_wander(levels: int, level: int) -> None:
    """Each quality is one of three next to the last, whatever the size of the alphabet."""
    choose, value, records = random.Random(levels), 0, []
    for _ in range(40):
        qualities = bytes(33 + (value := (value + choose.randrange(-1, 2)) % levels) for _ in range(2000))
        records.append(record(b"r", GENOME[:2000], qualities))
    bits = Packed(b"".join(records), level=level).bits("qualities") / 80_000
    assert bits < (0.01 if levels == 1 else math.log2(3) + {4: 0.1, 40: 0.75, 94: 1}[levels])  # The rest is learning.


def test_low_qualities_at_mismatches_are_predicted() -> None:
    choose, records = random.Random(9), []
    for start in range(0, 15_000, 10):
        true = GENOME[start : start + 100]
        bases = mutate(choose, true, 0.02)
        records.append(record(b"r", bases, bytes(b"#F"[one == other] for one, other in zip(bases, true, strict=True))))
    assert Packed(b"".join(records), genome=GENOME).bits("qualities") / 150_000 < 0.04  # Unaided, 0.14.


Namer = Callable[[random.Random, int, int], str]
NAMES: dict[str, tuple[Namer, float]] = {
    "counter": (lambda _, number, length: f"SRR123.{number} {number} length={length}", 1),
    "padded": (lambda _, number, length: f"V3000L1C001R001{number + 9500:07}/1", 1),
    "illumina": (
        lambda choose, number, _: f"A1:7:HXX:1:1101:{choose.randrange(1 << 14)}:{9 * number} 1:N:0:AC+GT",
        16,
    ),
    "pacbio": (
        lambda choose, number, length: f"m64_1/{number}/{(at := choose.randrange(1024))}_{at + length}",
        13,
    ),
    "nanopore": (lambda choose, _, __: f"{uuid.UUID(int=choose.getrandbits(128))} runid=9f3ab07c ch=7", 136),
    "categories": (
        lambda choose, _, __: f"read sample={choose.choice(['liver', 'kidney', 'lung', 'skin'])}",
        3.5,
    ),
}


@pytest.mark.parametrize(("namer", "bits"), NAMES.values(), ids=NAMES)
def test_names(namer: Namer, bits: float) -> None:
    choose = random.Random(10)
    lengths = choose.choices(range(10, 42), k=3000)
    text = b"".join(record(namer(choose, i, size).encode(), b"A" * size) for i, size in enumerate(lengths))
    assert Packed(text).bits("names") / len(lengths) < bits + 5.2  # A length takes five.


def test_awkward_numbers_and_very_many_tokens() -> None:
    names = b"r:007 r:8 r:010 r:0.60 r:-0 r:1e3 r:0 r:00 r:999999999999999999 r:1000000000000000000".split()
    names += [b"9" * 50, b"1:" * 200, b"1:" * 63 + b"2", b"1:" * 64, b"\xff\x00\t \r."]
    Packed(b"".join(record(name, b"ACGT") for name in names * 2))
