"""Names as tables and arrays: exact, and small."""

import lzma
import random

import pytest

from read_names import HEADERS, illumina_texts, tagged_reads
from read_sets import SMALL_MEMORY, Packed, record

TABLE, ARRAYS = 8, 16


def named(names):
    return b"".join(record(name, b"AC") for name in names)


def test_the_wells_of_a_flow_cell_cost_their_steps_and_no_more():
    packed = Packed(*illumina_texts(20_000, (2, 2)), level=1)
    assert packed.encoded[0].names[0] & TABLE
    assert packed.bits("names") / 20_000 < 10.5  # A step is 8.2 bits, and the index 0.4.


def test_counters_and_lengths_in_names_are_free():
    choose = random.Random(1)
    lengths = [[choose.randrange(1, 17) for _ in range(5000)] for _ in range(2)]
    texts = [
        b"".join(record(b"SRR1.%d.%d %d length=%d" % (n, mate, n, size), b"A" * size) for n, size in enumerate(sizes))
        for mate, sizes in enumerate(lengths, 1)
    ]
    assert Packed(*texts, level=1).bits("names") / 5000 < 2 * 4 + 0.5


def test_barcodes_in_names_take_two_bits_a_base():
    choose = random.Random(2)
    names = [b"r%d:%s" % (number, bytes(choose.choices(b"ACGT", k=12))) for number in range(5000)]
    assert Packed(named(names), level=1).bits("names") / 5000 < 24.5


@pytest.mark.filterwarnings("ignore:.*disagree")
@pytest.mark.parametrize("seed", range(6))
def test_names_that_nearly_follow_a_pattern_come_back(seed):
    choose = random.Random(seed)
    odd = [b"9" * 18, b"1" * 25, b"T" * 31, b",1,0" * 40, *b"|0|007|ACGTAC|ACGTNC| |x=2|\xff".split(b"|")]

    def name(number, mate):
        parts = [b"r", b"%03d" % number, b":", b"%d" % (number * 7919 % 1000), b" %d:" % mate, b"ACGTAC", b" x=2"]
        if choose.random() < 0.01:
            parts[choose.randrange(len(parts))] = choose.choice(odd)
        return b"".join(parts)

    texts = [named(name(number, mate) for number in range(4200 - 9 * mate * (seed % 3 - 1))) for mate in (1, 2)]
    assert Packed(*texts, level=1).encoded[0].names[0] & TABLE
    Packed(*texts[: 1 + seed % 2], level=1, memory=SMALL_MEMORY)


@pytest.mark.parametrize("kind", HEADERS)
def test_the_tags_of_long_reads_take_less_than_with_xz(kind):
    text = tagged_reads(kind, {"nanopore": 20, "hifi": 40, "kinetics": 10}[kind], 5000)
    headers = b"\n".join(text.split(b"\n")[::4])
    packed = Packed(text, level=1)
    assert packed.encoded[0].names[0] & ARRAYS
    assert packed.bits("names") / 8 < 0.85 * len(lzma.compress(headers))


@pytest.mark.parametrize("seed", range(12))
def test_anything_like_an_array_comes_back(seed):
    choose = random.Random(seed)

    def array():
        values = choose.choice([[0, 1], [0, 1, 1, 1, 5], [254, 255, 256], [7, 999_999_999, 2**32, 2**70]])
        return b"".join(b",%d" % value for value in choose.choices(values, k=choose.choice([1, 8, 8, 16, 64, 65, 200])))

    def name():
        labels = [b"", b",", b",01", b",-1", b";C+m", b"\tML:B:C", b".5", b"t%d" % choose.randrange(30)]
        lists = [array() for _ in range(3)]
        return b"".join(choose.choice(labels) + choose.choice(lists) for _ in range(choose.choice([0, 1, 3, 25])))

    assert Packed(named(name() for _ in range(40)), named(name() for _ in range(9))).encoded[0].names[0] & ARRAYS
