import gzip
import os
import random
from pathlib import Path

import pytest

import rlzarc
from sequences import decorate, fasta, mutate, random_bases, reverse_complement


@pytest.fixture
def travelling(genomes):
    """The text of out/s2.rlz, which needs s1.fa."""
    os.mkdir("out")
    rlzarc.pack("s2.fa", "out/s2.rlz", reference="s1.fa", embed=False)
    return fasta(genomes["s2"])


def test_a_genome_travels_as_its_differences(run, travelling):
    assert os.path.getsize("out/s2.rlz") < 1300
    assert run("cat", "out/s2.rlz").out == travelling


@pytest.mark.parametrize("how", ["flag", "search path", "beside the archive", "as an archive", "reformatted"])
def test_the_reference_is_found(run, genomes, travelling, monkeypatch, how):
    text = Path("s1.fa").read_bytes()
    os.mkdir("library")
    os.rename("s1.fa", "moved.fa")
    flags = ["--reference", "moved.fa"] if how in ("flag", "reformatted") else []
    if how == "search path":
        Path("library/s1.fa.gz").write_bytes(gzip.compress(text))
        monkeypatch.setenv("RLZARC_REFERENCE_PATH", "/nowhere:library")
    elif how == "beside the archive":
        Path("out/s1.fa").write_bytes(text)
    elif how == "as an archive":
        rlzarc.pack("moved.fa", "out/s1.fa.rlz")
    elif how == "reformatted":
        Path("moved.fa").write_bytes(
            fasta({f"{name}x": bases.lower() for name, bases in genomes["s1"].items()}, 7, b"\r\n")
        )
    assert run("cat", *flags, "out/s2.rlz").out == travelling


def test_a_wrong_or_missing_reference_is_refused_by_name_and_digest(run, travelling):
    with rlzarc.Archive("out/s2.rlz") as archive:
        digest = archive.info()["external_references"][0]["sha256"][:16]
    wrong = run("cat", "--reference", "s3.fa", "out/s2.rlz")
    assert wrong.failed_with("needs the reference s1.fa", digest, "s3.fa has other bases")
    assert wrong.out == b""
    os.remove("s1.fa")
    assert run("verify", "out/s2.rlz").failed_with("needs the reference s1.fa", digest, "not found")
    assert run("list", "out/s2.rlz").status == 0


def test_an_archive_cannot_be_its_own_reference(run, travelling):
    assert run("cat", "--reference", "out/s2.rlz", "out/s2.rlz").status == 1
    os.replace("out/s2.rlz", "s1.fa")
    assert run("cat", "s1.fa").failed_with("needs the reference")


def test_append_and_repack_keep_it_external_or_embed_it(run, genomes, travelling):
    run("append", "out/s2.rlz", "s3.fa")
    run("repack", "-o", "apart.rlz", "out/s2.rlz")
    run("repack", "--embed", "-o", "whole.rlz", "out/s2.rlz")
    assert run("cat", "apart.rlz").out == travelling + fasta(genomes["s3"])
    os.remove("s1.fa")
    assert run("cat", "apart.rlz").status == 1
    assert run("cat", "whole.rlz").out == travelling + fasta(genomes["s3"])


@pytest.mark.parametrize("seed", range(6))
def test_rebase_keeps_the_text_and_needs_only_the_new_reference(run, small_frames, seed):
    choose, old = random.Random(seed), random_bases(30_000, seed)
    cuts = sorted(choose.sample(range(len(old)), 4))
    new = old[cuts[3] :] + reverse_complement(old[: cuts[0]]) + random_bases(500) + old[cuts[0] + 900 : cuts[3]]
    Path("old.fa").write_bytes(fasta({"old": old}))
    Path("new.fa").write_bytes(fasta({"new": mutate(new, seed, 0.002)}))
    first = mutate(old, seed + 9, 0.002) + random_bases(300, 77)
    samples = {
        "a.fa": fasta({"a": decorate(first, seed)}),
        "b.fa": fasta({"b": reverse_complement(first), "c": old[-500:] + first[:500]}),
    }
    for name, text in samples.items():
        Path(name).write_bytes(text)
    rlzarc.pack("a.fa", "before.rlz", reference="old.fa", embed=False)
    rlzarc.append("before.rlz", "b.fa")

    assert run("rebase", "-o", "after.rlz", "--reference", "new.fa", "before.rlz").status == 0
    os.remove("old.fa")
    assert run("cat", "after.rlz").out == b"".join(samples.values())
    assert run("verify", "after.rlz").status == 0
    with rlzarc.Archive("after.rlz") as after:
        assert after.info()["literals"] < 2000


def test_rebase_aligns_reads_again(run, mates):
    Path("new.fa").write_bytes(Path("genome.fa").read_bytes().replace(b"ACGTA", b"ACGTT"))
    run("pack", "--no-embed", "--reference", "genome.fa", "-o", "before.rlz", "R1.fq", "R2.fq")
    assert run("rebase", "-o", "after.rlz", "--reference", "new.fa", "before.rlz").status == 0
    os.remove("genome.fa")
    assert run("cat", "after.rlz").out == b"".join(mates[0] + mates[1])


def test_rebase_needs_an_external_reference(run, genomes):
    assert run("rebase", "-o", "out.rlz", "--reference", "s1.fa", "all.rlz").failed_with("all.rlz", "--no-embed")
