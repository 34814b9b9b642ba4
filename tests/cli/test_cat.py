import gzip
import os
import shutil
from pathlib import Path

import pytest

import rlzarc
from rlzarc.format.constants import READ_QUALITIES
from rlzarc.read.opening import open_store
from rlzarc.read.read_sets import ReadSet
from sequences import fasta


def interleaved(mates):
    return b"".join(read for pair in zip(*mates, strict=True) for read in pair)


def opened_blocks(monkeypatch):
    """For each time that the bases of a block are decoded, the mate that it is for."""
    opened, with_bases = [], ReadSet.with_bases
    monkeypatch.setattr(ReadSet, "with_bases", lambda self, *rest: opened.append(self.mate) or with_bases(self, *rest))
    return opened


def test_samples_come_in_the_order_asked(run, genomes):
    assert run("cat", "all.rlz", "s4", "s1.fa").out == fasta(genomes["s4"]) + fasta(genomes["s1"])


def test_mates_are_recognised_and_interleaved(run, small_frames, mates):
    assert run("cat", "run.rlz").out == b"".join(mates[0] + mates[1])
    assert run("cat", "--interleave", "run.rlz").out == interleaved(mates)
    assert run("cat", "--interleave", "--reads", "70-400", "run.rlz").out == interleaved(mate[69:400] for mate in mates)


def test_a_second_mate_reuses_the_first_blocks_of_its_own_pair(run, small_frames, mates, monkeypatch):
    texts = [b"".join(mate[::-1]) for mate in mates]
    for name, text in zip(("S1.fq", "S2.fq"), texts, strict=True):
        Path(name).write_bytes(text)
    run("pack", "--paired", "-o", "two.rlz", "R1.fq", "R2.fq", "S1.fq", "S2.fq")
    opened = opened_blocks(monkeypatch)
    assert run("cat", "-@1", "two.rlz").out == b"".join(mates[0] + mates[1] + texts)
    assert opened.count(1) == opened.count(0) - 2 * 5 > 0


@pytest.mark.parametrize("options", [["-@1"], ["-@3"], ["--gzip"], ["--bgzf", "--index"]], ids=" ".join)
def test_unpack_decodes_a_pair_once(run, small_frames, mates, monkeypatch, options):
    opened = opened_blocks(monkeypatch)
    assert run("unpack", "-d", "out", *options, "run.rlz").status == 0
    assert len(opened) > 5
    with open_store("run.rlz") as store:
        assert len(opened) == store.members[0].stored.blocks
    for name, reads in zip(("R1.fq", "R2.fq"), mates, strict=True):
        plain = Path("out", name)
        text = plain.read_bytes() if plain.exists() else gzip.decompress(Path(f"{plain}.gz").read_bytes())
        assert text == b"".join(reads)


def test_an_interleaved_file_counts_pairs(run, packed, mates):
    archive = packed(interleaved(mates), "both.fq")
    assert run("cat", "--interleave", "--reads", "3", archive).out == mates[0][2] + mates[1][2]


@pytest.mark.parametrize(
    ("numbers", "low", "high"), [("1", 0, 1), ("60-300", 59, 300), ("590-", 589, 600), ("601-700", 0, 0)]
)
def test_reads_by_number(run, small_frames, mates, numbers, low, high):
    assert run("cat", "--reads", numbers, "run.rlz", "R2").out == b"".join(mates[1][low:high])


def test_fasta_records_by_number(run, genomes):
    assert run("cat", "--reads", "2-9", "all.rlz", "s3").out == fasta({"chr2": genomes["s3"]["chr2"]})
    assert run("cat", "--reads", "1", "all.rlz", "s3").out == fasta({"chr1": genomes["s3"]["chr1"]})


def damage_frames(kind, keep=()):
    with rlzarc.Archive("run.rlz") as archive:
        offsets = archive._store.parts[0].streams[kind].offsets
    data = bytearray(Path("run.rlz").read_bytes())
    for number, offset in enumerate(offsets):
        data[offset + 40] ^= number not in keep
    Path("run.rlz").write_bytes(data)


def test_only_the_needed_frames_are_read(run, small_frames, mates):
    damage_frames(READ_QUALITIES, keep=[0])
    expected = b"".join(b">%s\n%s\n" % (read.split(b"\n")[0][1:], read.split(b"\n")[1]) for read in mates[0])
    assert run("cat", "--fasta", "run.rlz", "R1").out == expected
    assert run("cat", "--reads", "1-5", "run.rlz", "R1").out == b"".join(mates[0][:5])
    assert run("fqidx", "run.rlz", "read2").status == 0
    assert run("cat", "run.rlz").failed_with("run.rlz", "checksum")


def test_unequal_mates_come_back_but_do_not_interleave(run, mates):
    Path("R2.fq").write_bytes(b"".join(mates[1][:-3]))
    run("pack", "--paired", "-o", "odd.rlz", "R1.fq", "R2.fq")
    assert run("cat", "odd.rlz").out == b"".join(mates[0] + mates[1][:-3])
    assert run("cat", "--interleave", "odd.rlz").failed_with("R1.fq has 600", "R2.fq has 597")


def test_reads_without_a_mate_do_not_interleave(run, mates):
    run("pack", "R1.fq")
    assert run("cat", "--interleave", "R1.fq.rlz").failed_with("R1.fq", "mate")


@pytest.mark.parametrize("at", [3, 600])
def test_malformed_fastq_is_kept_and_stops_readers_of_records(run, mates, at):
    text = b"".join([*mates[0][:at], b"@bad\nACGT\n+\nFF\n", *mates[0][at:]])
    Path("bad.fq").write_bytes(text)
    assert f"bad.fq: line {4 * at + 1} " in run("pack", "bad.fq").err
    assert run("cat", "bad.fq.rlz").out == text
    assert run("cat", "--reads", "1-3", "bad.fq.rlz").out == b"".join(mates[0][:3])
    assert run("cat", "--fasta", "bad.fq.rlz").failed_with("bad.fq", f"malformed after {at} reads")
    with rlzarc.FastxFile("bad.fq.rlz") as reads:
        assert [next(reads).name for _ in range(at)][-1] == f"read{at}"
        with pytest.raises(ValueError, match="malformed"):
            next(reads)


def test_a_reference_makes_reads_cheap(run, mates):
    run("pack", "--no-embed", "--reference", "genome.fa", "-o", "apart.rlz", "R1.fq", "R2.fq")
    assert os.path.getsize("apart.rlz") < os.path.getsize("run.rlz") - 2000
    assert run("cat", "apart.rlz").out == b"".join(mates[0] + mates[1])


def test_a_closed_pipe_ends_quietly(shell, packed):
    archive = packed(fasta({"a": b"ACGT" * 1_000_000}))
    assert shell(f"rlzarc cat {archive} | head -c 3")[1:] == (b">a\n", "")


@pytest.mark.skipif(not shutil.which("minimap2"), reason="minimap2 is not installed")
def test_an_aligner_sees_the_same_pairs(shell, mates):
    from_files = shell("minimap2 -ax sr genome.fa R1.fq R2.fq | grep -v ^@").out
    assert from_files.count(b"\tchr1\t") >= 1190
    assert shell("rlzarc cat --interleave run.rlz | minimap2 -ax sr genome.fa - | grep -v ^@").out == from_files


def test_blanks_deep_in_fasta_reads_never_pass_for_bases(run, packed, monkeypatch):
    monkeypatch.setattr("rlzarc.write.packer.HEAD_SIZE", 5000)
    text = fasta({f"SRR1.{number}": b"ACGTTGCA" * 5 for number in range(200)}) + b">SRR1.late\nAC GT\n"
    with pytest.warns(rlzarc.RlzarcWarning, match="line 401"):
        archive = packed(text)
    assert run("cat", archive).out == text
    assert run("faidx", archive, "SRR1.late").status == 1
