"""`-r` and `--expand`."""

import bz2
import gzip
import lzma
import os
import tarfile
from pathlib import Path

import pytest
import zstandard

import rlzarc
from bundles import tar_of, zip_of
from rlzarc.io import expansion
from sequences import fasta, random_bases, read_pairs

A, B, C = (fasta({"c": random_bases(900, seed)}) for seed in range(3))
FILES = {
    "data/A/genomic.fna": A,
    "data/A/genomic.fna.fai": b"c\t900\t3\t60\t61\n",
    "data/B/._genomic.fna": b"\0\5\26\7\0\2\0\0Mac OS X\n>x\n",
    "data/B/genomic.fna.gz": gzip.compress(B),
    "data/README.md": b"> Quoted words\n\nAnd some more of them.\n",
    "data/plasmid.txt": C,
}
SAMPLES = {"A_genomic": A, "B_genomic": B, "plasmid.txt": C}
BUNDLES = {
    "b.tar": tar_of,
    "b.tgz": lambda files: gzip.compress(tar_of(files, tarfile.PAX_FORMAT)),
    "b.tar.bz2": lambda files: bz2.compress(tar_of(files, tarfile.USTAR_FORMAT)),
    "b.tar.xz": lambda files: lzma.compress(tar_of(files)),
    "b.tar.zst": lambda files: zstandard.compress(tar_of(files)),
    "b.zip": zip_of,
}


def lay_out(files):
    for path, content in files.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(content)


def samples_of(path):
    with rlzarc.Archive(path) as archive:
        return {sample: archive.read(sample) for sample in archive.samples}


@pytest.mark.parametrize("name", ["b", *BUNDLES])
def test_each_sequence_file_becomes_a_sample_and_the_rest_are_named(run, name):
    lay_out({name: BUNDLES[name](FILES)} if name in BUNDLES else {f"b/{path}": text for path, text in FILES.items()})
    result = run("pack", "-r", "--expand", name)
    assert list(samples_of("b.rlz").items()) == list(SAMPLES.items())
    assert [word for word in ("README.md", ".fai", "._genomic.fna (binary data)") if word not in result.err] == []


def test_append_and_the_functions_take_both(folder):
    lay_out({"d/a.fa": A, "b.zip": zip_of({"b.fa": B}), "e/c.tar": tar_of({"c.fa": C})})
    rlzarc.pack("d", recursive=True)
    rlzarc.append("d.rlz", "b.zip", expand=True)
    rlzarc.append("d.rlz", "e", recursive=True, expand=True)
    with pytest.raises(rlzarc.InputError, match="already has a sample 'b'"):
        rlzarc.append("d.rlz", "b.zip", expand=True)
    assert samples_of("d.rlz") == {"a": A, "b": B, "c": C}


@pytest.mark.parametrize("name", ["b.tar.xz", "b.zip"])
def test_a_piped_bundle_names_its_files_in_turn(shell, name):
    lay_out({name: BUNDLES[name](FILES), "plain": A})
    assert shell(f"cat {name} | rlzarc pack --expand -o x.rlz - <(cat plain)").status == 0
    found = samples_of("x.rlz")
    assert (list(found)[:3], list(found.values())) == (["genomic", "B_genomic", "plasmid.txt"], [A, B, C, A])


@pytest.mark.parametrize("name", ["b.tar", "b.tgz", "b.zip"])
def test_mates_in_a_bundle_are_stored_together(run, monkeypatch, name):
    monkeypatch.setattr("rlzarc.write.packer.HEAD_SIZE", 2000)
    monkeypatch.setattr("rlzarc.io.inputs._BLOCK", 4096)
    first, second = read_pairs(random_bases(3000), 400)
    lay_out({name: BUNDLES[name]({"s_R2.fq": b"".join(second), "a.fa": A, "s_R1.fq": b"".join(first)})})
    assert run("pack", "--expand", name).status == 0
    assert run("cat", "--interleave", "b.rlz", "s_R1").out == b"".join(map(bytes.__add__, first, second))


@pytest.mark.parametrize("form", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT, None])
def test_no_path_leads_out_of_the_folder(run, folder, form):
    paths = ["../../up.fa", "/root.fa", "..\\back.fa", "x/..", "d/" * 90 + "new\nline.fa"]
    files = dict.fromkeys(paths, A)
    Path("b").write_bytes(zip_of(files) if form is None else tar_of(files, form))
    assert run("pack", "--expand", "b").status == run("unpack", "-d", "out/in", "b.rlz").status == 0
    written = sorted(str(path.relative_to("out/in")) for path in Path("out").rglob("*") if path.is_file())
    assert written == ["back.fa", "new_line.fa", "root.fa", "up.fa", "x"]


def test_files_keep_the_mode_and_time_that_the_bundle_has(run):
    Path("b.tar").write_bytes(tar_of({"a.fa": A}))
    assert run("pack", "--expand", "b.tar").status == run("unpack", "b.rlz").status == 0
    assert (os.stat("a.fa").st_mode & 0o777, os.stat("a.fa").st_mtime) == (0o640, 1_700_000_000)


def test_bundles_may_nest_but_not_absurdly(run):
    bundle = zip_of({"a.fa": A})
    for depth in range(3):
        bundle = gzip.compress(tar_of({"in.zip": bundle})) if depth % 2 == 0 else zip_of({"in.tgz": bundle})
    lay_out({"fine": bundle, "deep": tar_of({"in.tgz": bundle})})
    assert run("pack", "--expand", "fine").status == 0
    assert samples_of("fine.rlz") == {"a": A}
    assert run("pack", "--expand", "deep").failed_with("deep", "nests")


@pytest.mark.parametrize("kind", ["zip", "skipped", "inner", "after", "many"])
def test_absurd_expansion_is_refused(run, folder, monkeypatch, kind):
    monkeypatch.setattr(expansion, "_ALLOWANCE", 1 << 20)
    monkeypatch.setattr(expansion, "_FREE_FILES", 10)
    filler = b">a\n" + b"A" * (8 << 20)
    made = {
        "zip": lambda: zip_of({"a.fa": filler}),
        "skipped": lambda: zstandard.compress(tar_of({"zeros": bytes(8 << 20), "a.fa": A})),
        "inner": lambda: gzip.compress(tar_of({"a.fa.zst": zstandard.compress(filler)})),
        "after": lambda: zstandard.compress(tar_of({"a.fa": A}) + bytes(8 << 20)),
        "many": lambda: zstandard.compress(tar_of({"e.fa": b""})[:512] * 300),
    }
    Path("b").write_bytes(made[kind]())
    assert run("pack", "--expand", "b").failed_with("b: it expands absurdly")
    assert os.listdir() == ["b"]


def test_many_copies_of_a_genome_are_not_absurd(run, monkeypatch):
    monkeypatch.setattr(expansion, "_ALLOWANCE", 1 << 20)
    genome = random_bases(20_000)
    text = fasta({f"c{number}": genome for number in range(400)}, 20_000)
    Path("b").write_bytes(zstandard.compress(tar_of({"a.fa": text})))
    assert len(text) > 800 * os.path.getsize("b")
    assert run("pack", "--expand", "b").status == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (tar_of({"a.fa": A})[:1000], "truncated"),
        (tar_of({"a.fa": A, "notes": bytes(3 << 20)})[: 2 << 20], "truncated"),
        (tar_of({"a.fa": A})[:1536] + b"x" * 512, "damaged at header 2"),
        (gzip.compress(tar_of({"a.fa": A}))[:-8] + bytes(8), "gzip data is damaged"),
        (tar_of({"a.fa.gz": gzip.compress(A)[:-9]}), "a.fa.gz: the gzip data is truncated"),
        (zip_of({"a.fa": A})[:-30], "zip data is damaged"),
        (zip_of({"a.fa": A})[:99] + b"oops" + zip_of({"a.fa": A})[103:], "zip data is damaged"),
        (zip_of({"notes": b"words"}), "no FASTA or FASTQ files"),
    ],
    ids=range(8),
)
def test_a_bad_bundle_is_refused(run, content, cause):
    Path("bundle").write_bytes(content)
    assert run("pack", "--expand", "bundle").failed_with("bundle", cause)
    assert os.listdir() == ["bundle"]


def test_only_files_that_were_stored_whole_are_removed(run):
    lay_out({"d/a.fa": A, "d/notes": b"words", "d/b.tar": tar_of({"b.fa": B, "notes": b"words"})})
    result = run("pack", "-r", "--expand", "--rm", "d")
    assert (result.status, sorted(os.listdir("d"))) == (0, ["b.tar", "notes"])
    assert "b.tar: kept" in result.err
    Path("c.zip").write_bytes(zip_of({"c.fa": C}))
    assert run("append", "--expand", "--rm", "d.rlz", "c.zip").status == 0
    assert Path("c.zip").exists()
    assert samples_of("d.rlz") == {"a": A, "b": B, "c": C}


def test_a_folder_is_walked_past_links_pipes_and_its_own_archive(run):
    lay_out({"d/a.fa": A, "b.fa": B, "d/bad.gz": b"\x1f\x8b\x08junk"})
    os.symlink("../b.fa", "d/link.fa")
    os.symlink(".", "d/loop")
    os.mkfifo("d/pipe.fa")
    for _ in range(2):
        result = run("pack", "-rf", "-o", "d/all.rlz", "d")
        assert samples_of("d/all.rlz") == {"a": A, "link": B}
    assert [name for name in ("all.rlz", "bad.gz", "loop", "pipe.fa") if f"{name} (" not in result.err] == []


def test_pipes_from_one_writer_may_be_mates_or_bundles(shell, run, mates):
    writer = "tar -cf - genome.fa > c; cat R2.fq > b; cat R1.fq > a"
    assert shell(f"mkfifo a b c; ({writer}) & rlzarc pack --expand -o out.rlz a b c", timeout=600).status == 0
    assert run("cat", "--interleave", "out.rlz", "a") == run("cat", "--interleave", "run.rlz")
    assert run("cat", "out.rlz", "genome").out == Path("genome.fa").read_bytes()
