"""Stored digests."""

import hashlib
import re
from pathlib import Path

import pytest

import rlzarc
from rlzarc.read.digests import stored_digests
from rlzarc.read.opening import open_store
from rlzarc.read.records import Record
from rlzarc.write import digests
from sequences import decorate, fasta, random_bases

RECORDS = {
    "long": decorate(random_bases(9000), 1),
    "empty": b"",
    "protein": b"MKTAYIAKQRQISFVKSHFSRQ" * 200 + b"*",
    **{f"short{number}": random_bases(30, number) for number in range(9)},
}


def expected(residues):
    letters = re.sub(b"[^A-Z]", b"", residues.upper())
    md5 = [hashlib.md5(text).digest() for text in (residues.upper(), letters)]
    return md5[0], hashlib.sha512(letters).digest()[:24], len(residues) - len(letters), md5[1]


def stored(path):
    with open_store(path) as store:
        return [stored_digests(record) for member in store.members for record in store.records_of(member)]


@pytest.fixture
def files(folder, small_frames, monkeypatch):
    monkeypatch.setattr(digests, "_FRAME_RECORDS", 5)
    for name in "abc":
        Path(f"{name}.fa").write_bytes(b"; a note\n" + fasta(RECORDS))
    return [expected(residues) for residues in RECORDS.values()]


def test_they_are_stored_only_when_asked_for_and_then_kept(run, files):
    assert run("pack", "-o", "all.rlz", "a.fa").status == 0
    assert run("append", "--digests", "all.rlz", "b.fa").status == 0
    assert run("append", "all.rlz", "c.fa").status == 0
    assert stored("all.rlz") == [None] * len(files) + files * 2
    assert run("repack", "-o", "again.rlz", "all.rlz").status == 0
    assert stored("again.rlz") == files * 3
    assert run("verify", "all.rlz", "again.rlz").status == 0


def test_a_rebase_keeps_them(files):
    rlzarc.pack("a.fa", "old.rlz", reference="b.fa", embed=False, digests=True)
    rlzarc.rebase("old.rlz", "new.rlz", reference="c.fa")
    assert stored("new.rlz") == files


def test_dict_reads_no_sequence_where_they_are_stored(run, files, monkeypatch):
    run("pack", "-o", "plain.rlz", "a.fa")
    run("repack", "--digests", "-o", "stored.rlz", "plain.rlz")
    computed = run("dict", "-u", "x", "plain.rlz")
    assert files[0][0].hex().encode() in computed.out
    monkeypatch.delattr(Record, "residues")
    assert run("dict", "-u", "x", "stored.rlz") == computed
