"""The kernels of the lane models agree, and every model takes any count and any alphabet."""

import random

import pytest

from conformance import FEATURES
from read_sets import Packed, mutate, random_bases, record
from rlzarc._native.kernels import keep_qualities_portable

GENOME = random_bases(21, 4000)


@pytest.fixture
def portable():
    yield keep_qualities_portable
    keep_qualities_portable(False)


def reads(size, lengths):
    choose, records = random.Random(size), []
    for length in lengths:
        bases = mutate(choose, GENOME[choose.randrange(1000) :][:length], 0.01)
        weights = [choose.choice([1, 3 * size, 300 * size]), *[1] * (size - 1)]
        records.append(record(b"r", bases, bytes(choose.choices(range(126, 126 - size, -1), weights, k=length))))
    return b"".join(records)


@pytest.mark.parametrize(("level", "length"), [(6, 150), (9, 150), (6, 2500)])
@pytest.mark.parametrize("size", [2, 4, 5, 9, 10, 17, 18, 94])
def test_the_bytes_do_not_depend_on_the_processor(portable, size, level, length):
    text = reads(size, [length] * (30_000 // length))
    usual = Packed(text, genome=GENOME, level=level).encoded
    portable(True)
    assert Packed(text, genome=GENOME, level=level).encoded == usual


@pytest.mark.parametrize("path", sorted((FEATURES / "qualities").glob("lanes-*.rlz")), ids=lambda path: path.stem)
def test_the_portable_kernel_reads_the_fixtures(run, portable, path):
    portable(True)
    assert run("cat", path)[:2] == (0, path.with_suffix(".txt").read_bytes())


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 6, 7, 16, 17])
def test_counts_that_do_not_fill_the_stripes(size, level):
    for count in 1, 2, 15, 31, 32, 33, 255, 256, 257, 513:
        assert Packed(reads(size, [count // 2, count - count // 2]), level=level).bits("qualities")


def test_a_surprise_after_a_long_calm_is_coded():
    calm = record(b"r", GENOME[:100], b"F" * 100) * 5000
    packed = Packed(calm + record(b"r", GENOME[:94], bytes(range(33, 127))) + calm, genome=GENOME)
    assert packed.bits("qualities") / 1_000_000 < 0.02
