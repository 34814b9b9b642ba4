import gzip
import os
from pathlib import Path

import pysam
import pytest

from sequences import fasta


def test_files_come_back_with_their_mode_and_time(run, genomes):
    os.chmod("s2.fa", 0o640)
    os.utime("s2.fa", ns=(0, 1_234_567_890_123_456_789))
    run("pack", "-o", "two.rlz", "s1.fa", "s2.fa")
    assert run("unpack", "-d", "new/place", "two.rlz").status == 0
    assert sorted(os.listdir("new/place")) == ["s1.fa", "s2.fa"]
    status = os.stat("new/place/s2.fa")
    assert (status.st_mode & 0o777, status.st_mtime_ns) == (0o640, 1_234_567_890_123_456_789)
    assert Path("new/place/s2.fa").read_bytes() == fasta(genomes["s2"])


def test_one_file_in_the_way_stops_all(run, genomes):
    os.mkdir("out")
    Path("out/s4.fa").write_text("mine")
    assert run("unpack", "-d", "out", "all.rlz").failed_with("s4.fa", "exists")
    assert os.listdir("out") == ["s4.fa"]


def test_a_link_in_the_way_is_replaced_and_not_followed(run, genomes):
    os.mkdir("out")
    os.symlink("../s4.fa", "out/s1.fa")
    assert run("unpack", "-f", "-d", "out", "all.rlz", "s1").status == 0
    assert (Path("s4.fa").read_bytes(), os.path.islink("out/s1.fa")) == (fasta(genomes["s4"]), False)


def test_two_inputs_of_one_name_both_survive(run):
    for folder in "ab":
        os.mkdir(folder)
        Path(folder, "contigs.fa").write_text(f">{folder}\nACGT\n")
    run("pack", "-o", "out.rlz", "a/contigs.fa", "b/contigs.fa")
    run("unpack", "out.rlz")
    assert [Path(f"{folder}_contigs.fa").read_text()[1] for folder in "ab"] == ["a", "b"]


def test_an_unknown_sample_gets_a_suggestion(run, genomes):
    assert run("unpack", "all.rlz", "S2").failed_with("all.rlz", "no sample 'S2'", "did you mean s2?")


def test_bgzf_with_indexes_opens_in_htslib_as_it_is(run, packed):
    letters = b"ACGTTGCAAC" * 30_000
    assert run("unpack", "--bgzf", "--index", "-d", "out", packed(fasta({"a": letters}))).status == 0
    written = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert sorted(path.name for path in written) == ["in.fa.gz", "in.fa.gz.fai", "in.fa.gz.gzi"]
    with pysam.FastaFile("out/in.fa.gz") as sequences:
        assert sequences.fetch("a", 250_000, 250_100) == letters[250_000:250_100].decode()
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == written


def test_text_that_samtools_cannot_index_is_refused(run, packed):
    result = run("unpack", "--bgzf", "--index", "-d", "out", packed(b">a\nAC\nACGT\n"))
    assert result.failed_with("in.fa.gz", "cannot index")
    assert os.listdir("out") == []


@pytest.mark.parametrize("flag", ["--gzip", "--bgzf"])
def test_compressed_output_is_gzip(run, mates, flag):
    run("unpack", flag, "run.rlz")
    assert gzip.decompress(Path("R2.fq.gz").read_bytes()) == b"".join(mates[1])


@pytest.mark.parametrize("letter", ["d", "é"])
@pytest.mark.parametrize("flags", [[], ["--salvage"], ["--bgzf", "--index"]])
def test_names_too_long_for_a_file_are_shortened(run, letter, flags):
    side = letter * (200 // len(letter.encode()))
    texts = {f"in/{side}{word}/{side}/x.fa": f">{word}\nACGT\n" for word in "ab"} | {f"in/{'y' * 252}.fa": ">y\nAC\n"}
    for path, text in texts.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(text)
    assert run("pack", "-r", "--rm", "in").status == 0
    result = run("unpack", "-d", "out", *flags, "in.rlz")
    assert (result.status, "is restored as" in result.err) == (0, True)
    restored = [path.read_bytes() for path in Path("out").glob("*.fa")]
    restored += [gzip.decompress(path.read_bytes()) for path in Path("out").glob("*.fa.gz")]
    assert sorted(restored) == [text.encode() for text in texts.values()]


def test_a_sample_that_is_named_twice_is_restored_once(run, genomes):
    assert run("unpack", "-d", "out", "all.rlz", "s1", "s1.fa") == (0, b"", "")
    assert os.listdir("out") == ["s1.fa"]
