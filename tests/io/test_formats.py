import gzip
import lzma
import random
from pathlib import Path

import pytest

import rlzarc
from bundles import tar_of, zip_of
from rlzarc.io.formats import is_sequence
from rlzarc.system.workers import Workers
from rlzarc.write.packer import Entry, Options, Packer
from rlzarc.write.settings import Settings
from sequences import fasta, random_bases

GENOME = fasta({"first": random_bases(20_000), "second": random_bases(99, 1)})
NOISE = random.Random(0).randbytes(9000) + b"\n>false\nACGT\n"
BINARY = {
    "zip": zip_of({"a.fa": GENOME}) + NOISE[-20:],
    "2bit": b"\x43\x27\x41\x1a" + NOISE,
    "compressed with gzip": gzip.compress(gzip.compress(GENOME, 0)),
    "compressed with xz": gzip.compress(lzma.compress(NOISE)),
    "7z": b"7z\xbc\xaf\x27\x1c" + NOISE,
    "binary data": b">" + NOISE,
}


@pytest.mark.parametrize("kind", BINARY)
def test_a_binary_format_is_named_and_has_no_records(run, kind):
    Path("in").write_bytes(content := BINARY[kind])
    assert kind in run("pack", "in").err
    assert run("cat", "in.rlz").out == (gzip.decompress(content) if "compressed" in kind else content)
    assert run("list", "--records", "in.rlz").out == b""
    if kind != "zip":
        Path("a.fa").write_bytes(GENOME)
        assert run("pack", "--reference", "in", "a.fa").failed_with("in: cannot be a reference", kind)


def test_stray_bytes_do_not_make_fasta_binary(run, packed):
    assert run("list", "--records", packed(b">a\nACGT\n" + bytes(900) + b"\n>b\nCC\n")).out == b"in\ta\t4\nin\tb\t2\n"


@pytest.mark.parametrize("make", [tar_of, zip_of])
def test_a_bundle_is_read_as_a_stored_reference_and_refused_as_an_external_one(run, make):
    Path("bundle").write_bytes(make({"notes": b"> ACGT and so on\nAs it were\n", "g.fa.gz": gzip.compress(GENOME)}))
    Path("a.fa").write_bytes(GENOME)
    assert run("pack", "--no-embed", "--reference", "bundle", "a.fa").failed_with("bundle", "--expand")
    Path("tiny.fa").write_bytes(b">t\n")
    rlzarc.pack("tiny.fa", reference="bundle")
    with rlzarc.Archive("tiny.fa.rlz") as archive:
        assert archive.info()["literals"] == 20_099


def test_a_tar_that_an_archive_has_as_its_reference_is_still_found(run):
    Path("old.tar").write_bytes(tar_of({"g.fa": GENOME}))
    Path("a.fa").write_bytes(GENOME)
    with Path("a.rlz").open("wb") as target, Workers(1) as workers:
        packer = Packer(target.write, workers, Options(Settings(), "old.tar", embed=False, is_inherited=True))
        packer.add([Entry("a.fa", "a.fa", "a")])
        packer.finish()
    with rlzarc.Archive("a.rlz") as archive:  # The spec's split does not see the first header of a tar file.
        assert archive.info()["external_references"][0]["bases"] == 99
    assert run("repack", "-o", "b.rlz", "a.rlz").status == 0
    assert run("cat", "a.rlz").out == run("cat", "b.rlz").out == GENOME


@pytest.mark.parametrize(
    ("name", "front", "expected"),
    [
        ("x", b"\xef\xbb\xbf; note\r\n\r\n>a b\r\nACGT \r\n", True),
        ("x", b">p\rMKVL*\r", True),
        ("x", b">a\nACGTACGTAC ACGT\n", True),
        ("x.txt", b"@r\nACGT\n+\nFFFF\n", True),
        ("x.FNA.gz", b"A title\n>a\nACGT\n", True),
        ("x.fq", b"", True),
        ("x", b"", False),
        ("x.fa", b"<html><body>Not found</body></html>\n", False),
        ("x.md", b"# Title\n> Quoted\n\nA cat and a gnat.\n", False),
        ("x.qual", b">r\n40 40 38\n", False),
        ("x.dict", b"@HD\tVN:1.0\n@SQ\tSN:a\tLN:4\n", False),
        ("x.bat", b"@echo off\nrem\n", False),
    ],
)
def test_sequence_is_told_from_other_files(name, front, expected):
    assert is_sequence(name, front) == expected
