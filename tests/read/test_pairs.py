"""Interleaving never puts two unrelated reads side by side."""

from pathlib import Path

import pytest

from read_sets import record
from rlzarc._native.kernels import names_agree

AGREEING = "r r|r/1 r/2|r/3 r/1|r.1 r.2|S.7.2 S.7.3|r_R1 r_R2|r/F r/R|1_2_F3 1_2_R3|r:1\tx r:2\ty"
DIFFERING = "r1 r2|r/1 s/2|S.2 S.3|S.11 S.12|r/1 r|r/1 r.2|r/1 r/12| "


def test_which_names_agree():
    assert all(names_agree(*pair.encode().split(b" ")) for pair in AGREEING.split("|"))
    assert not any(names_agree(*pair.encode().split(b" ")) for pair in DIFFERING.split("|"))


def reads(name, without=()):
    return [record(name % number, b"ACGT" * 9) for number in range(1, 3001) if number not in without]


def pack(run, first, second, *flags):
    Path("a_1.fq").write_bytes(b"".join(first))
    Path("a_2.fq").write_bytes(b"".join(second))
    return run("pack", "-f", *flags, "-o", "a.rlz", "a_1.fq", "a_2.fq")


def woven(first, second):
    return b"".join(map(b"".join, zip(first, second, strict=True)))


@pytest.mark.parametrize("flags", [[], ["--paired"]])
def test_it_stops_at_the_first_stray_pair(run, small_frames, flags):
    first, second = reads(b"r%d/1", [2000]), reads(b"r%d/2", [2900])
    assert "pair 2,000 disagree" in pack(run, first, second, *flags).err
    result = run("cat", "--interleave", "a.rlz")
    assert result.failed_with("a_1.fq and a_2.fq", "pair 2,000", "'r2001/1' and 'r2000/2'")
    assert result.out == woven(first[:1999], second[:1999])
    assert run("cat", "--interleave", "--fasta", "--reads", "2500-2600", "a.rlz").failed_with("pair 2,500")
    assert run("cat", "--interleave", "--reads", "2900-", "a.rlz").out == woven(first[2899:], second[2899:])
    assert run("cat", "--interleave", "--reads", "1-1999", "a.rlz").status == 0


@pytest.mark.parametrize(("lost", "pair"), [(([1], [2900]), 1), (([2], [3000]), 2)])
def test_names_that_agree_anywhere_must_agree_everywhere(run, small_frames, lost, pair):
    pack(run, reads(b"r%d/1", lost[0]), reads(b"r%d/2", lost[1]), "--paired")
    assert run("cat", "--interleave", "a.rlz").failed_with(f"pair {pair}:")


@pytest.mark.parametrize(
    ("first", "second"), [(reads(b"left%d"), reads(b"right%d")), (reads(b"S.%d")[::2], reads(b"S.%d")[1::2])], ids=len
)
def test_names_that_never_agreed_are_paired_on_the_users_word(run, small_frames, first, second):
    assert "warning" not in pack(run, first, second, "--paired").err
    assert run("cat", "--interleave", "a.rlz")[:2] == (0, woven(first, second))


@pytest.mark.parametrize(("lost", "words"), [(4001, ["pair 2,001", "not mates"]), (5999, ["pair 3,000", "no mate"])])
def test_an_interleaved_file_is_checked_too(run, packed, small_frames, lost, words):
    both = [read for pair in zip(reads(b"r%d/1"), reads(b"r%d/2"), strict=True) for read in pair]
    result = run("cat", "--interleave", packed(b"".join(both[:lost] + both[lost + 1 :]), "both.fq"))
    assert result.failed_with("both.fq", *words)
    assert result.out == b"".join(both[: lost - 1])
