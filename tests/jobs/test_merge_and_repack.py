import os
from pathlib import Path

import rlzarc
from sequences import fasta, random_bases


def test_merge_joins_without_recoding(run, genomes, mates):
    assert run("merge", "-o", "both.rlz", "all.rlz", "run.rlz").status == 0
    assert Path("both.rlz").read_bytes() == Path("all.rlz").read_bytes() + Path("run.rlz").read_bytes()
    assert run("cat", "both.rlz", "R2", "s3").out == b"".join(mates[1]) + fasta(genomes["s3"])


def test_merge_refuses_repeated_samples_and_damage(run, genomes):
    run("pack", "s2.fa")
    assert run("merge", "-o", "out.rlz", "all.rlz", "s2.fa.rlz").failed_with("s2.fa.rlz", "'s2' is in all.rlz too")
    data = bytearray(Path("all.rlz").read_bytes())
    data[100] ^= 1
    Path("all.rlz").write_bytes(data)
    assert run("merge", "-o", "out.rlz", "all.rlz").failed_with("all.rlz", "checksum")
    assert not Path("out.rlz").exists()


def test_repack_drops_a_sample_with_all_its_bases(run, genomes):
    Path("other.fa").write_bytes(fasta({"o": random_bases(40_000, 99)}))
    rlzarc.append("all.rlz", "other.fa")
    assert run("repack", "-9", "--drop", "other", "--drop", "s1", "-o", "less.rlz", "all.rlz").status == 0
    assert os.path.getsize("less.rlz") < os.path.getsize("all.rlz") - 10_000
    with rlzarc.Archive("less.rlz") as less:
        assert less.read() == b"".join(fasta(genomes[sample]) for sample in ("s2", "s3", "s4"))
        assert less.members[0].modified == os.stat("s2.fa").st_mtime_ns
    assert run("repack", "--drop", "s9", "-o", "out.rlz", "all.rlz").failed_with("no sample 's9'")
    assert run("repack", "-f", "-o", "all.rlz", "all.rlz").failed_with("also an input")


def test_repack_keeps_mates_together_or_parts_them(run, small_frames, mates):
    run("repack", "-1", "-o", "fast.rlz", "run.rlz")
    assert run("cat", "--interleave", "fast.rlz").out == run("cat", "--interleave", "run.rlz").out != b""
    run("repack", "--drop", "R1", "-o", "half.rlz", "run.rlz")
    assert run("cat", "half.rlz").out == b"".join(mates[1])
