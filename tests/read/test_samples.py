"""What faidx adds for archives of many samples."""

from pathlib import Path

import pytest

import rlzarc
from rlzarc.format.constants import NAME_INDEX
from sequences import fasta, random_bases, reverse_complement


def test_a_shared_name_means_the_first_with_a_warning(run, genomes):
    result = run("faidx", "all.rlz", "chr2:1-50", "chr2:51-60")
    assert result.out.split()[1] == genomes["s1"]["chr2"][:50]
    assert result.err.count("chr2 is in several samples; using s1. Choose another with chr2@SAMPLE") == 1


def test_a_sample_can_be_named_two_ways(run, genomes):
    bases = genomes["s3"]["chr2"][:60]
    assert run("faidx", "all.rlz", "chr2@s3:1-60") == (0, b">chr2@s3:1-60\n%s\n" % bases, "")
    assert run("faidx", "--sample", "s3", "all.rlz", "chr2:1-60") == (0, b">chr2:1-60\n%s\n" % bases, "")


def test_all_samples(run, genomes):
    expected = fasta({f"chr1@{sample}:901-1200": records["chr1"][900:1200] for sample, records in genomes.items()})
    assert run("faidx", "--all-samples", "all.rlz", "chr1:901-1200").out == expected


def test_a_stored_name_wins_over_a_sample(run, packed):
    assert run("faidx", packed(b">a\nAAAA\n>a@in\nCCCC\n"), "a@in", "a@in@in").out.split()[1::2] == [b"CCCC"] * 2


def test_bed_honours_strand(run, genomes):
    Path("in.bed").write_text("track name=x\n# note\nchr1\t10\t20\tgene\t0\t-\r\nchr2 0 5\n")
    one, two = genomes["s2"]["chr1"], genomes["s2"]["chr2"]
    expected = fasta({"chr1:11-20/rc": reverse_complement(one[10:20]), "chr2:1-5": two[:5]})
    assert run("faidx", "--sample", "s2", "--bed", "in.bed", "all.rlz").out == expected
    Path("in.bed").write_text("chr1\t1\t2\nchr1\t9\t3\n")
    assert run("faidx", "--bed", "in.bed", "all.rlz").failed_with("in.bed", "line 2")


def test_the_name_index_finds_every_record(packed, small_frames):
    records = {f"gene{number}": random_bases(200, number) for number in range(300)}
    packed(fasta(records))
    for name, bases in records.items():
        with rlzarc.FastaFile("in.fa.rlz") as sequences:
            assert sequences[name] == bases.decode()
            assert f"{name}x" not in sequences
            assert len(sequences._store.parts[0].streams[NAME_INDEX]) > 1


def test_python_warns_of_a_shared_name_after_listing_too(genomes):
    with rlzarc.FastaFile("all.rlz") as sequences:
        assert sequences.references == ["chr1", "chr2"]
        with pytest.warns(rlzarc.RlzarcWarning, match="several samples"):
            assert sequences["chr1"] == genomes["s1"]["chr1"].decode()
        assert sequences["chr1@s4"] == genomes["s4"]["chr1"].decode()
