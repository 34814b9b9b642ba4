import pytest

import rlzarc
from rlzarc.cli import main
from strains import write_fasta


@pytest.fixture(autouse=True)
def _archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_fasta(tmp_path / "a.fa", {"one": "TTGAATTCAAA", "two": "ccgggttt"})
    write_fasta(tmp_path / "b.fa", {"one": "NNNN"})
    rlzarc.pack(["a.fa", "b.fa"], "x.rlz")


def test_a_palindrome_is_listed_on_each_strand(capsys):
    assert main(["locate", "x.rlz", "gaattc"]) == 0
    assert capsys.readouterr().out == "one\t2\t8\ta\t0\t+\none\t2\t8\ta\t0\t-\n"


@pytest.mark.parametrize(("text", "name"), [(">primer 1\r\nAAA\r\nCC\r\n", "primer"), ("\nAAACC\n", "AAACC")])
def test_a_file_of_patterns(tmp_path, capsys, text, name):
    (tmp_path / "patterns").write_text(text)
    assert main(["locate", "--names", "-f", "patterns", "x.rlz", "TCAAA"]) == 0
    assert capsys.readouterr().out == f"one\t6\t11\ta\t0\t+\tTCAAA\ntwo\t3\t8\ta\t1\t-\t{name}\n"


@pytest.mark.parametrize(
    ("flags", "expected"),
    [([], "2\n"), (["--by-sample"], "a\t2\nb\t0\n"), (["--sample", "b"], "0\n"), (["--sample=a", "--sample=a"], "2\n")],
)
def test_count(capsys, flags, expected):
    assert main(["count", "x.rlz", "AAA", *flags]) == 0
    assert capsys.readouterr().out == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["PEPTIDE"], "use --literal"),
        ([""], "a pattern is empty"),
        (["AÇ"], "no sequence can"),
        (["A", "--sample", "c"], "there is no sample 'c'"),
        (["-f", "missing"], "missing: No such file"),
        (["-f", "empty"], "empty: the pattern 'a' is empty"),
    ],
)
def test_refusals(tmp_path, capsys, arguments, message):
    (tmp_path / "empty").write_text(">a\n>b\nA\n")
    assert main(["locate", "x.rlz", *arguments]) == 1
    assert message in capsys.readouterr().err
