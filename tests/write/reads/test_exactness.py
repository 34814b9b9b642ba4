"""Whatever goes in comes back, and what is malformed is reported."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from read_sets import SMALL_MEMORY, NamedText, Packed, paired_texts, random_bases, record
from rlzarc.errors import RlzarcWarning
from rlzarc.write.reads.batches import read_batches

GENOME = random_bases(1, 3000)
ONE, TWO = record(b"r1 x", GENOME[:50]), record(b"r2", GENOME[20:90])

WELL_FORMED = {
    "crlf": ((ONE + TWO).replace(b"\n", b"\r\n"), 2),
    "mixed endings": (b"@a\r\nACGT\n+\r\nFFFF\n" + ONE, 2),
    "bom": (b"\xef\xbb\xbf" + ONE, 1),
    "no final newline": (ONE + TWO[:-1], 2),
    "blank lines": (b"\n" + ONE + b"\n \n" + TWO + b"\n\n", 2),
    "empty reads": (record(b"e", b"") + ONE + b"@f\n+\n" + TWO + b"@g\n\n+", 5),
    "empty name": (record(b"", b"ACGT") * 2, 2),
    "plus text": (record(b"a b", b"AC", plus=b"a b") + record(b"c", b"AC", plus=b"other"), 2),
    "wrapped": (b"@a\nACGT\nACGT\nAC\n+\n@FFF\n+FFF\n@F\n@b\nACG\n+\nFFF\n", 2),
    "wrapped unevenly": (b"@a\nAC\nGTACG\n\nT\n+\nFFFFFF\nFF", 1),
    "letters": (record(b"a", b"ANNGTRacgtn.-=Uu", b"!#I!@+#~@@!!FFFF") + record(b"b", b"ACGUuuN"), 2),
    "fasta": (b">a\nACGTAC\nGT\n\n>b\n>c x\r\nACGT*\n>d", 4),
    "nothing": (b"", 0),
}
MALFORMED = {
    "short quality": (ONE + record(b"b", GENOME[:50], b"FFF") + TWO, 5, [1]),
    "long quality": (record(b"b", b"AC", b"FFF") + ONE + TWO, 1, [0]),
    "cut short": (ONE + TWO + ONE[:-30], 9, [2]),
    "space in bases": (ONE + b"\n" + record(b"b", b"A C") + TWO, 6, [1]),
    "stray line": (ONE + b"oops\n" + TWO + b"again", 5, [1, 2]),
}


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize(("text", "count"), WELL_FORMED.values(), ids=WELL_FORMED)
def test_unusual_records_are_records(text: bytes, count: int, level: int) -> None:
    blocks = Packed(text, level=level).blocks
    assert sum(len(block.headers(0)) for block in blocks) == count
    assert not any(block.broken_places(0) for block in blocks)


@pytest.mark.parametrize(("text", "line", "places"), MALFORMED.values(), ids=MALFORMED)
def test_malformed_text_is_named_once_and_the_rest_is_read(text: bytes, line: int, places: list[int]) -> None:
    with pytest.warns(RlzarcWarning, match=f"reads.fq: line {line} ") as caught:
        (block,) = Packed(text).blocks
    assert len(caught) == 1
    assert block.broken_places(0) == places
    assert block.records(0) == ONE + TWO


@pytest.mark.parametrize("counts", [(0, 200), (200, 0), (70, 300), (300, 70)])
def test_mates_of_unequal_count(counts: tuple[int, int]) -> None:
    packed = Packed(*(ONE * count for count in counts), memory=SMALL_MEMORY)
    assert tuple(map(sum, zip(*(block.read_counts for block in packed.encoded), strict=True))) == counts


def test_long_junk_is_cut_into_blocks_and_mates_stay_together() -> None:
    with pytest.warns(RlzarcWarning):
        packed = Packed(ONE * 9 + b"x" * 100_000 + b"\n" + ONE * 300, TWO * 309, memory=SMALL_MEMORY)
    assert max(max(block.text_sizes) for block in packed.encoded) < 20_000
    assert all(first == second for first, second in (block.read_counts for block in packed.encoded))


def test_a_read_larger_than_a_block() -> None:
    assert len(Packed(ONE + record(b"long", GENOME * 400) + TWO, genome=GENOME, memory=SMALL_MEMORY).blocks) == 2


@pytest.mark.filterwarnings("ignore::rlzarc.errors.RlzarcWarning")
@pytest.mark.parametrize("piece_size", [1, 2, 3, 5, 7])
def test_blocks_do_not_depend_on_how_text_arrives(piece_size: int, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("rlzarc.write.reads.batches.HEAD_SIZE", 8)
    for text, *_ in [*WELL_FORMED.values(), *MALFORMED.values()]:
        whole, pieces = (
            [(batch.text_sizes, batch.encode_names()) for batch in read_batches([NamedText(text * 3)], 150, size)]
            for size in (1 << 20, piece_size)
        )
        assert pieces == whole


PIECES = [
    b"@",
    b">",
    b"+",
    b"\n",
    b"\r\n",
    b"\r",
    b"ACGT",
    b"n",
    b"FFFF",
    b"007",
    b" ",
    b"\xef\xbb\xbf",
    ONE,
    TWO,
]
TEXTS = st.lists(st.sampled_from(PIECES) | st.binary(max_size=5), max_size=30).map(b"".join)


@pytest.mark.filterwarnings("ignore::rlzarc.errors.RlzarcWarning")
@settings(derandomize=True, deadline=None, database=None, max_examples=80)
@given(st.lists(TEXTS, min_size=1, max_size=2), st.sampled_from([1, 2, 6, 9]))
def test_any_bytes(texts: list[bytes], level: int) -> None:
    Packed(*texts, genome=GENOME, level=level)


@pytest.mark.filterwarnings("ignore::rlzarc.errors.RlzarcWarning")
@pytest.mark.parametrize("seed", range(8))
def test_scrambled_read_sets(seed: int) -> None:
    choose = random.Random(seed)
    texts = [bytearray(text) for text in paired_texts(GENOME, 500, insert=130, rate=0.02)]
    for text in texts * 300:
        position = choose.randrange(len(text))
        text[position : position + choose.choice([0, 1, 1, 1])] = choose.choice([b"N", b"a", b"U", b"\n", b"\0", b""])
    Packed(*map(bytes, texts), genome=GENOME[: seed * 400], memory=SMALL_MEMORY, level=seed + 1)
