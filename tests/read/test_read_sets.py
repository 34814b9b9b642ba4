"""Only a request for many reads resolves the reference."""

from pathlib import Path

import pytest

import rlzarc
from read_sets import LARGE_GENOME, scattered_reads
from rlzarc.read.bases import Bases


@pytest.mark.parametrize(
    ("command", "in_order"),
    [(["fqidx", "run.rlz", "r7"], False), (["cat", "run.rlz"], True), (["cat", "--fasta", "run.rlz"], True)],
)
def test_pages_are_resolved_only_in_bulk(run, monkeypatch, command, in_order):
    Path("genome.fa").write_bytes(b">genome\n" + LARGE_GENOME + b"\n")
    Path("reads.fq").write_bytes(scattered_reads(200))
    rlzarc.pack("reads.fq", "run.rlz", reference="genome.fa")
    asked, reader = set(), Bases.reader
    monkeypatch.setattr(Bases, "reader", lambda self, **how: asked.add(how["in_order"]) or reader(self, **how))
    assert run(*command).status == 0
    assert asked == {in_order}
