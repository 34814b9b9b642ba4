import gzip
import os
import random
from pathlib import Path

import pytest

import rlzarc
from rlzarc.read.opening import open_store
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


@pytest.mark.parametrize(("divergence", "is_bridged"), [(0.0005, True), (0.02, False)])
def test_rebase_is_within_a_twentieth_of_a_fresh_pack(folder, divergence, is_bridged):
    old = random_bases(40_000)
    Path("old.fa").write_bytes(fasta({"old": old}))
    new = mutate(reverse_complement(old[25_000:]) + old[:25_000], 1, divergence)
    Path("new.fa").write_bytes(fasta({"new": new}))
    genomes = [mutate(old + random_bases(300, number // 2 + 1), number + 2, 0.005) for number in range(20)]
    genomes[7] = reverse_complement(genomes[0][-5000:] + genomes[1])
    genomes[8] = old[-3000:] + genomes[0][:900] + b"N" * 50 + genomes[0][950:].lower()
    text = fasta({f"g{number}": genome for number, genome in enumerate(genomes)})
    Path("all.fa").write_bytes(text)
    rlzarc.pack("all.fa", "before.rlz", reference="old.fa", embed=False)
    fresh = rlzarc.pack("all.fa", "fresh.rlz", reference="new.fa", embed=False).archive_size
    assert rlzarc.rebase("before.rlz", "after.rlz", reference="new.fa").archive_size < 1.05 * fresh
    os.remove("old.fa")
    with rlzarc.Archive("after.rlz") as after:
        assert after.read() == text
        after.verify()
    with open_store("after.rlz") as store:
        assert store.parts[0].bases.count == len(new) + is_bridged * len(old) + sum(map(len, genomes))


def test_rebase_aligns_reads_again(run, mates):
    Path("new.fa").write_bytes(Path("genome.fa").read_bytes().replace(b"ACGTA", b"ACGTT"))
    run("pack", "--no-embed", "--reference", "genome.fa", "-o", "before.rlz", "R1.fq", "R2.fq")
    assert run("rebase", "-o", "after.rlz", "--reference", "new.fa", "before.rlz").status == 0
    os.remove("genome.fa")
    assert run("cat", "after.rlz").out == b"".join(mates[0] + mates[1])


def test_rebase_needs_an_external_reference(run, genomes):
    assert run("rebase", "-o", "out.rlz", "--reference", "s1.fa", "all.rlz").failed_with("all.rlz", "--no-embed")


def test_rebase_keeps_the_strands_apart_at_the_start_of_the_reference(run):
    new = random_bases(3000)
    hairpin = fasta({"a": reverse_complement(new[:1000]) + new})
    for name, text in {"new.fa": fasta({"new": new}), "old.fa": hairpin, "a.fa": hairpin}.items():
        Path(name).write_bytes(text)
    rlzarc.pack("a.fa", "before.rlz", reference="old.fa", embed=False)
    assert run("rebase", "-o", "after.rlz", "--reference", "new.fa", "before.rlz").status == 0
    assert run("cat", "after.rlz").out == hairpin


def test_a_reference_from_a_pipe_is_read_once_or_refused(shell, travelling):
    line = "rlzarc rebase -q -o new.rlz --reference <(cat s3.fa) out/s2.rlz; rlzarc cat --reference s3.fa new.rlz"
    assert shell(line) == (0, travelling, "")
    assert shell("rlzarc repack -o again.rlz --reference <(cat s1.fa) out/s2.rlz").failed_with("must be a file")
