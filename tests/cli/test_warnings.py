from pathlib import Path

import pytest


def test_duplicate_names_in_one_file(run, small_frames):
    Path("dup.fa").write_bytes(b">v/New Town/1\nAAAA\n>w\n" + b"ACGT\n" * 900 + b">v/New Town/2\nCCCC\n")
    Path("other.fa").write_bytes(b">w\nGG\n")
    assert run("pack", "-o", "x.rlz", "dup.fa", "other.fa").err.count("warning") == 1
    assert "dup.fa: 'v/New' is a duplicate name" in run("pack", "dup.fa").err
    for region in "v/New", "v/New@dup":
        result = run("faidx", "x.rlz", region)
        assert (result.out.split()[1], "duplicate name in dup.fa" in result.err) == (b"AAAA", True)
    assert run("faidx", "x.rlz").err == "rlzarc: warning: dup.fa: ignoring the duplicate sequence 'v/New'\n"


@pytest.mark.parametrize("command", ["cat", "-dc"])
def test_a_missing_newline_between_files(run, command):
    for name, text in {"a.fa": b">a\nAC", "empty.fa": b"", "b.fa": b">b\nGG\n"}.items():
        Path(name).write_bytes(text)
    run("pack", "-o", "x.rlz", "a.fa", "empty.fa", "b.fa")
    result = run(command, "x.rlz")
    assert result[:2] == (0, b">a\nAC>b\nGG\n")
    assert "a.fa lacks its last newline, so its last line is joined to the first of b.fa" in result.err
    assert run(command, "-q", "x.rlz") == (0, result.out, "")
    assert run("cat", "x.rlz", "b", "a", "empty").err == ""


@pytest.mark.parametrize("words", [[], ["-k"], ["-d"], ["-t"], ["pack"], ["cat"], ["append", "in.fa.rlz"]])
def test_a_folder_is_called_one(run, packed, words):
    packed(b">a\nAC\n")
    Path("genomes").mkdir()
    result = run(*words, "genomes")
    assert result.failed_with("genomes")
    assert "folder" in result.err or "directory" in result.err


def test_a_region_file_may_be_untidy(run, packed):
    Path("regions").write_bytes(b"\n a:1-2 \t\r\n\t\na:3\xc2\xa0\n\n")
    assert run("faidx", "-r", "regions", packed(b">a\nACGT\n")) == (0, b">a:1-2\nAC\n>a:3\nGT\n", "")
