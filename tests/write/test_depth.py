"""Depth is a budget: whatever came before can be copied, and chains stay short."""

import random
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as some

import rlzarc
from sequences import fasta, mutate, random_bases, reverse_complement

# A member, its header and a few pointers.
ALMOST_NOTHING = 150


def chain(unit, count, rate, seed):
    """Each copy descends from the one before it, which is what makes chains deepest."""
    copies = []
    for number in range(count):
        copies.append(unit := mutate(unit, seed + number, rate))
    return copies


def satellite(seed, size):
    return b"".join(chain(random_bases(171, seed), size // 171, 0.012, seed))


def homogeneous_satellite(seed, size):
    """Its units have few possible variants, so no short k-mer says where in it one is."""
    array = random_bases(68, seed) * (size // 68)
    return mutate(array, seed, 0.01)


def interspersed_repeats(seed, size):
    copies = chain(random_bases(300, seed), size // 500, 0.02, seed)
    return b"".join(copy + random_bases(200, seed + number + 1) for number, copy in enumerate(copies))


def segmental_duplications(seed, size):
    copies = chain(random_bases(size // 80, seed), 80, 0.003, seed)
    return b"".join(reverse_complement(copy) if number % 3 else copy for number, copy in enumerate(copies))


def microsatellites(seed, size):
    choose = random.Random(seed)
    return b"".join(random_bases(choose.randint(1, 6), choose.random()) * 60 for _ in range(size // 200))


KINDS = [satellite, homogeneous_satellite, interspersed_repeats, segmental_duplications, microsatellites]


def write(name, bases):
    Path(name).write_bytes(fasta({"chromosome": bases}))
    return name


def size_of(paths, **options):
    size = rlzarc.pack(paths, "a.rlz", force=True, threads=1, **options).archive_size
    with rlzarc.Archive("a.rlz") as archive:
        assert archive.read() == b"".join(Path(path).read_bytes() for path in paths)
    return size


@settings(max_examples=25, phases=[Phase.generate])
@given(some.lists(some.sampled_from(KINDS), min_size=1, max_size=3), some.integers(0, 1 << 30), some.integers(1, 7))
def test_an_identical_copy_of_any_input_costs_almost_nothing(folder, kinds, seed, level):
    bases = b"".join(kind(seed + 1000 * number, 120_000) for number, kind in enumerate(kinds))
    paths = [write("first.fa", bases), write("second.fa", bases)]
    alone = size_of(paths[:1], level=level)
    share = 0.01 if level >= 5 else 0.04  # With few seeds, it takes a while to find where a copy is from.
    assert size_of(paths, level=level) - alone < ALMOST_NOTHING + share * alone


@pytest.mark.parametrize("level", range(1, 10))
def test_an_appended_copy_costs_almost_nothing_at_every_level(folder, level):
    bases = b"".join(kind(level, 20_000) for kind in KINDS)
    size_of([write("first.fa", bases)], level=level)
    Path("b.rlz").write_bytes(Path("a.rlz").read_bytes())
    least = rlzarc.append("b.rlz", write("other.fa", b"ACGT"), level=level).archive_size
    assert rlzarc.append("a.rlz", write("second.fa", bases), level=level).archive_size < least + ALMOST_NOTHING


@pytest.mark.parametrize("kind", KINDS)
def test_a_relative_on_the_other_strand_pays_for_its_variants_alone(folder, kind):
    bases = kind(5, 600_000)
    paths = [write("first.fa", bases), write("second.fa", reverse_complement(mutate(bases, 6, 0.0005)))]
    variants = len(bases) // 2000
    assert size_of(paths) - size_of(paths[:1]) < ALMOST_NOTHING + 4 * variants


def test_a_long_lineage_meets_no_cliff_and_stays_shallow(folder):
    lineage = chain(random_bases(10_000), 2000, 0.0002, 0)
    Path("early.fa").write_bytes(fasta({f"g{number}": genome for number, genome in enumerate(lineage[:500])}))
    Path("late.fa").write_bytes(fasta({f"g{number}": genome for number, genome in enumerate(lineage[500:])}))
    early, whole = size_of(["early.fa"]), size_of(["early.fa", "late.fa"])
    assert (whole - early) / 1500 < 20  # Bytes for each genome, where one stored afresh takes 2,500.
    with rlzarc.Archive("a.rlz") as archive:
        assert archive.info()["maximum_depth"] < 150
