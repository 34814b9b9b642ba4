"""No shape of FASTA or FASTQ loses to xz, and what is stored as plain text reads like any other."""

import io
import lzma
import os
import random
import tarfile
from pathlib import Path

import pytest

import rlzarc
from rlzarc.format.constants import MEMBER_PLAIN_READS, PLAIN_TEXT
from rlzarc.read import plain_reads
from rlzarc.read.costs import sample_costs
from rlzarc.read.opening import open_store
from rlzarc.write.plain import fasta, frames, reads
from shapes import SHAPES, files_of, letters, mutated, wrapped
from spec.decoder.archive import decode

# The fields of an archive's frames, its directory and its one member.
CONTAINER = 400
CHECKSUM = 4  # Of each file. A tar has none.


def write(texts, prefix="f"):
    names = [f"{prefix}{number}.{'fq' if text[:1] == b'@' else 'fa'}" for number, text in enumerate(texts)]
    for name, text in zip(names, texts, strict=True):
        Path(name).write_bytes(text)
        os.utime(name, (0, 10**9))  # A tar would drop the nanoseconds.
    return names


def xz_size(names):
    """Several files go in a tar, which like an archive keeps their names and times."""
    bundle = io.BytesIO()
    with tarfile.open(fileobj=bundle, mode="w", format=tarfile.GNU_FORMAT) as tar:
        for name in names:
            tar.add(name)
    return len(lzma.compress(bundle.getvalue() if len(names) > 1 else Path(names[0]).read_bytes()))


def uses_plain(path):
    with open_store(path) as store:
        return bool(store.parts[0].features & PLAIN_TEXT)


def assert_costs_add_up(path):
    with open_store(path) as store:
        *samples, _ = sample_costs(store)
    assert 0.7 < sum(sum(costs.values()) for _, costs in samples) / Path(path).stat().st_size < 1


def twins(names, **options):
    """An archive with plain text, and one without."""
    rlzarc.pack(names, "plain.rlz", **options)
    rlzarc.pack(names, "usual.rlz", level=2, **options)
    assert (uses_plain("plain.rlz"), uses_plain("usual.rlz")) == (True, False)


def assert_alike(run, command, *arguments):
    plain, usual = (run(command, archive, *arguments) for archive in ("plain.rlz", "usual.rlz"))
    assert plain[:2] == usual[:2]
    assert plain.status == 0
    assert plain.out


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.filterwarnings("ignore:.*duplicate name")
def test_no_shape_loses_to_xz(run, shape):
    texts = files_of(shape, 100_000)
    names = write(texts)
    rlzarc.pack(names, "all.rlz")
    assert Path("all.rlz").stat().st_size <= 1.05 * xz_size(names) + CONTAINER + CHECKSUM * len(names)
    assert run("cat", "all.rlz")[:2] == (0, b"".join(texts))


def test_related_annotations_share_their_text(run):
    chance, texts = random.Random(3), []
    features = [letters(chance, 300, "ACDEFGHIKLMNPQRSTVWY") for _ in range(1200)]
    for _ in range(4):
        entries = (f'     CDS\n{wrapped(mutated(chance, text, 0.001))}"\n' for text in features)
        texts.append(f"LOCUS\n{''.join(entries)}//\n".encode())
    names = write(texts)
    for name, chosen in ("one.rlz", names[:1]), ("all.rlz", names):
        assert run("pack", "-o", name, *chosen).status == 0
    assert Path("all.rlz").stat().st_size < 1.2 * Path("one.rlz").stat().st_size
    assert run("cat", "all.rlz").out == b"".join(texts)


def test_an_ordinary_genome_and_run_are_not_put_to_lzma(folder, monkeypatch):
    for module in fasta, reads:
        monkeypatch.setattr(module, "plain_wins", None)
    chance = random.Random(4)
    genome = letters(chance, 900_000)
    run = (f"@r{at}\n{genome[at : at + 100]}\n+\n{letters(chance, 100, 'FFFFFF:,')}\n" for at in range(0, 90_000, 90))
    rlzarc.pack(write([f">chr1\n{wrapped(genome)}".encode(), "".join(run).encode()]), "all.rlz")
    assert not uses_plain("all.rlz")


def test_plain_fasta_reads_like_any_other(run, monkeypatch):
    monkeypatch.setattr("rlzarc.io.pieces.PIECE_SIZE", 5000)
    monkeypatch.setattr(fasta, "_BATCH_SIZE", 20_000)
    monkeypatch.setattr(frames, "_FRAME_TEXT", 25_000)
    chance, kmers = random.Random(5), files_of("named_by_sequence", 60_000)[0]
    genome = f">chr1\n{letters(chance, 60_000)}\n".encode()
    untidy = b"notes\n >a b\r\nAC GT\r\n;no\n\nMK*>joined\nAC"
    texts = [kmers[:30_000], untidy, b"", b"no records", kmers[30_004:], genome, kmers.lower()]
    with pytest.warns(rlzarc.RlzarcWarning):
        twins(write(texts), threads=2)
    assert [member.text for member in decode(Path("plain.rlz").read_bytes())] == texts
    name = kmers.split()[40][1:].decode()
    assert_alike(run, "faidx", f"{name}:3-9", "joined", "a", "chr1:50000-50100")
    assert_alike(run, "cat")
    assert_alike(run, "list")
    assert_alike(run, "locate", name)
    assert run("repack", "plain.rlz", "-o", "again.rlz").status == run("verify", "again.rlz").status == 0
    assert run("verify", "plain.rlz").status == run("info", "plain.rlz").status == 0
    assert_costs_add_up("plain.rlz")


@pytest.mark.parametrize("size", [2400, 90_000])
def test_plain_reads_read_like_any_others(run, monkeypatch, size):
    monkeypatch.setattr(plain_reads, "_BLOCK_SIZE", 20_000)
    monkeypatch.setattr(plain_reads, "TEXT_STEP", 3000)
    names = []
    for number in range(1 if size > 10_000 else 20):
        for mate in 1, 2:
            names.append(f"s{number}_R{mate}.fq")
            Path(names[-1]).write_bytes(files_of("repeated_qualities", size, seed=mate)[0])
    twins(names)
    with open_store("plain.rlz") as store:
        assert store.members[-1].stored.kind == MEMBER_PLAIN_READS
        sample = store.members[-1].sample
    for options in [], ["--interleave"], ["--fasta"], ["--reads", "2-200"], ["--interleave", "--reads", "2-150"]:
        assert_alike(run, "cat", *options)
    assert_alike(run, "list")
    assert_alike(run, "fqidx", f"sim1@{sample}:5-20")
    assert_alike(run, "count", "ACGTA")
    assert run("repack", "plain.rlz", "-o", "again.rlz").status == 0
    assert run("cat", "again.rlz", "--interleave").out == run("cat", "usual.rlz", "--interleave").out
    assert run("verify", "plain.rlz").status == run("info", "plain.rlz").status == 0
    assert_costs_add_up("plain.rlz")


def test_malformed_plain_reads_are_reported_once(run):
    text = files_of("repeated_qualities", 90_000)[0]
    Path("in.fq").write_bytes(text := text[:50_000] + b"\njunk\n" + text[50_000:])
    assert run("pack", "in.fq").err.count("does not start a valid") == 1
    assert uses_plain("in.fq.rlz")
    assert run("cat", "in.fq.rlz").out == text
    assert run("cat", "--fasta", "in.fq.rlz").failed_with("malformed")


def test_damage_to_a_plain_frame_spares_the_other_samples(run):
    texts = [files_of(shape, 90_000)[0] for shape in ("amplicons", "tiling_kmers", "repeated_qualities")]
    first, *others = write(texts)
    rlzarc.pack(first, "all.rlz")
    size = Path("all.rlz").stat().st_size
    rlzarc.append("all.rlz", others)
    archive = bytearray(Path("all.rlz").read_bytes())
    archive[size + 1000] ^= 1
    Path("all.rlz").write_bytes(archive)
    assert run("verify", "all.rlz").failed_with("2 of 3 samples are affected: f1, f2")
    assert run("cat", "all.rlz", "f0")[:2] == (0, texts[0])
