from pathlib import Path

import pytest

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.io.bed import bed_regions


@pytest.mark.parametrize(
    "line",
    ["a\t5\t1e+05", "a\t5.0\t1.00E+05 ", '"a"\t5,00\t"100,000"', " a 50e-1 100000.0", "a\t+5\t100000\t\t\n\t\t\n"],
)
def test_numbers_as_r_and_spreadsheets_write_them(folder, line):
    Path("r.bed").write_text(line)
    assert bed_regions("r.bed") == [(("a", 5, 100_000), False)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a\t1.5\t9", "the start '1.5' is not a whole number"),
        ("a\t0\t-9", "the end '-9'"),
        ("a\t\t9", "the start ''"),
        ("a\t0\t1.000", "may mean 1 or 1000"),
        ("chrom\tstart\tend", "column names"),
        ("a\t9\t1", "the end 1 is before the start 9"),
        ("a,1,9", "tabs"),
    ],
)
def test_the_bad_field_is_named(folder, line, cause):
    Path("r.bed").write_text(f"a\t0\t1\n{line}\n")
    with pytest.raises(InputError, match=f"r.bed: line 2 .*{cause}"):
        bed_regions("r.bed")


def test_a_file_without_regions_gets_a_warning(folder):
    Path("r.bed").write_text("# none\n")
    with pytest.warns(RlzarcWarning, match="no regions"):
        assert bed_regions("r.bed") == []


@pytest.mark.parametrize("strand", ["-1", "\N{MINUS SIGN}", "minus"])
def test_a_strand_that_is_no_sign_gets_one_warning(folder, strand):
    strands = ["+", "-", ".", strand, strand]
    Path("r.bed").write_text("".join(f"a\t0\t9\tgene\t0\t{each}\n" for each in strands), encoding="utf-8")
    with pytest.warns(RlzarcWarning, match=f"r.bed: line 4: the strand '{strand}'") as said:
        assert [is_reverse for _, is_reverse in bed_regions("r.bed")] == [False, True, False, False, False]
    assert len(said) == 1
