"""An archive as an external reference that is read by region."""

import random
from pathlib import Path

import pytest

import rlzarc
from conformance import FEATURES
from rlzarc._native.kernels import ScannedPiece
from rlzarc.format.constants import IDENTITY, POOL
from rlzarc.format.identity import literals_of
from rlzarc.read import external
from rlzarc.read.identity import ArchivedReference, read_identity
from rlzarc.read.opening import open_store
from rlzarc.write import identity
from sequences import decorate, fasta, mutate, random_bases

GENOME = random_bases(120_000)


@pytest.fixture
def reference(folder, small_frames, monkeypatch):
    """sample.rlz needs reference.rlz, whose two files have gaps, odd letters and a protein among their bases."""
    monkeypatch.setattr(identity, "_FEWEST_LITERALS", 1)
    Path("a.fa").write_bytes(fasta({"chr1": GENOME[:50_001] + b"N" * 9000, "chr2": decorate(GENOME[50_001:70_000], 1)}))
    Path("b.fa").write_bytes(fasta({"protein": b"MKTAYIAKQRQISFVKSHFSRQ" * 9, "chr3": GENOME[70_000:].lower()}))
    Path("sample.fa").write_bytes(fasta({"chr": mutate(GENOME, 1, 0.002)}))
    rlzarc.pack(["a.fa", "b.fa"], "reference.rlz")
    rlzarc.pack("sample.fa", "sample.rlz", reference="reference.rlz", embed=False)
    external._load.cache_clear()


def never_whole(monkeypatch):
    monkeypatch.setattr(external, "_load", lambda *_: pytest.fail("the whole reference was read"))


def test_every_range_is_that_of_the_whole_reference(reference):
    whole, choose = external.ExternalReference("reference.rlz"), random.Random(0)
    with open_store("reference.rlz") as store:
        stored = read_identity(store.parts[0])
        assert (stored.digest, stored.literals[-1]) == (whole.digest, whole.count)
        regions = ArchivedReference("reference.rlz", store.parts[0], stored)
        assert regions.packed(0, whole.count) == whole.packed
        for _ in range(100):
            start, size = choose.randrange(whole.count // 4 - 3000), choose.randrange(3000)
            assert regions.packed(4 * start, 4 * size) == whole.packed[start : start + size]


@pytest.mark.parametrize("seed", range(20))
def test_the_literals_of_a_piece_are_its_uncovered_bases(seed):
    choose = random.Random(seed)
    runs = [b"N", b"n" * 37, b"N" * 5000, b"R", b"-" * 3, b"acgu", b"U"]
    bases = (random_bases(choose.randrange(30, 200), choose.random()) for _ in range(seed))
    text = choose.choice([b"", b"NN"]) + b"".join(stretch + choose.choice(runs) for stretch in bases)
    piece = ScannedPiece(text, 0, True, ord("\n"), False)
    assert not piece.verbatim
    assert piece.uncovered_bases() == literals_of(text)


def test_a_fetch_reads_only_its_region(run, reference, monkeypatch):
    never_whole(monkeypatch)
    assert run("cat", "sample.rlz").out == Path("sample.fa").read_bytes()
    expected = run("faidx", "sample.rlz", "chr:101-200")
    with open_store("reference.rlz") as store:
        offset = store.parts[0].streams[POOL].offsets[-2] + 50
    data = bytearray(Path("reference.rlz").read_bytes())
    data[offset] ^= 1
    Path("reference.rlz").write_bytes(data)
    assert run("faidx", "sample.rlz", "chr:101-200") == expected
    assert run("cat", "sample.rlz").failed_with("reference.rlz: damaged archive: the pool frame")


def test_a_reference_still_serves_after_an_append(run, reference, monkeypatch):
    rlzarc.append("reference.rlz", "sample.fa")
    never_whole(monkeypatch)
    assert run("cat", "sample.rlz").out == Path("sample.fa").read_bytes()
    assert run("verify", "reference.rlz").status == 0


def test_another_archive_is_refused(run, reference):
    Path("reference.rlz").write_bytes((FEATURES / "identity" / "genome.rlz").read_bytes())
    assert run("faidx", "sample.rlz", "chr:1-9").failed_with("needs the reference", "other bases")


def test_a_collection_has_no_identity(reference, monkeypatch):
    monkeypatch.setattr(identity, "_TRIAL_BASES", 0)
    Path("many.fa").write_bytes(fasta({f"s{number}": mutate(GENOME[:9000], number, 0.002) for number in range(40)}))
    rlzarc.pack("many.fa", "many.rlz")
    for path in ("many.rlz", "sample.rlz"):
        with open_store(path) as store:
            assert not store.parts[0].streams[IDENTITY]


def test_a_large_fasta_is_remarked_on(run, reference, monkeypatch):
    monkeypatch.setattr(external, "_SLOW_BASES", 50_000)
    assert "rlzarc pack" in run("pack", "--reference", "a.fa", "--no-embed", "-o", "plain.rlz", "sample.fa").err
    assert "a.fa: all " in run("faidx", "plain.rlz", "chr:1-9").err
    assert run("faidx", "sample.rlz", "chr:1-9").err == ""
    assert "warning" not in run("pack", "-f", "--reference", "reference.rlz", "--no-embed", "sample.fa").err
