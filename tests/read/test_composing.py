"""Long stretches take paths of their own between text and bases, which must agree with those of short ones."""

import random
from pathlib import Path

import pytest

import rlzarc
from rlzarc._native.kernels import ScannedPiece
from rlzarc.read.opening import open_store
from rlzarc.read.residues import IN_ORDER
from rlzarc.write.identity import residues_of
from sequences import decorate, random_bases, wrap


@pytest.mark.parametrize("alphabet", [b"ACGT", b"acgt", b"ACGU", b"acgu"])
def test_any_symbol_ends_a_long_stretch_of_bases(alphabet):
    bases = random_bases(1500).translate(bytes.maketrans(b"ACGT", alphabet))
    for symbol in set(range(ord("!"), ord("~") + 1)) - {ord(">")}:
        for place in range(700 + symbol, 830 + symbol, 11):
            text = bases[:place] + bytes([symbol]) + bases[place:]
            assert residues_of(ScannedPiece(text, 0, True, ord("\n"), False)) == text


@pytest.mark.parametrize("width", [1, 31, 32, 33, 64, 65, 96, 97, 50_000, 10**6])
def test_long_ranges_of_text_begin_and_end_anywhere(folder, width):
    choose = random.Random(width)
    gapped = b"-".join(random_bases(choose.randrange(3000), seed) for seed in range(60))
    records = [decorate(random_bases(99_999), 1), b"N" * 70_001, b"", gapped, random_bases(80_002, 2).lower()]
    comment = b";" + b"a comment that is longer than a step" * 4000 + b"\n"
    text = comment.join(b">s%d\n%s" % (number, wrap(letters, width)) for number, letters in enumerate(records))
    Path("in.fa").write_bytes(text)
    rlzarc.pack("in.fa", level=2)
    with open_store("in.fa.rlz") as store:
        long_ones = 0
        for _ in range(30):
            start, end = choose.randrange(len(text) // 3), len(text) - choose.randrange(len(text) // 3)
            assert store.parts[0].text.read(start, end) == text[start:end]
            long_ones += any(len(each) >= IN_ORDER for each in store.parts[0].text.residues_between(start, end))
        assert long_ones > 10
