"""The chunks of a round get their bases only as they are parsed, so none may depend on another."""

import random
from pathlib import Path

import pytest

import rlzarc
from rlzarc.system.workers import Workers
from rlzarc.write import bases
from sequences import decorate, fasta, mutate, random_bases, reverse_complement


def repeats_and_gaps(seed):
    choose = random.Random(seed)
    satellite = b"".join(mutate(random_bases(171, seed), unit, 0.02) for unit in range(12))
    founder = random_bases(3000, seed) + satellite + b"AC" * 300 + reverse_complement(satellite)
    for number in range(60):
        genome = mutate(founder, number, choose.choice([0, 0.001, 0.02]))[choose.randrange(500) :]
        cut = choose.randrange(len(genome))
        genome = genome[:cut] + b"N" * choose.randrange(600) + genome[cut:]
        yield f"s{number}", choose.choice([genome, reverse_complement(genome), decorate(genome, number)])


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("chunk", [512, 8192])
def test_the_order_within_a_round_has_no_effect(folder, small_frames, monkeypatch, level, chunk):
    monkeypatch.setattr(bases, "CHUNK", chunk)
    Path("all.fa").write_bytes(fasta(dict(repeats_and_gaps(level))))
    rlzarc.pack("all.fa", "forwards.rlz", level=level, threads=1)

    def backwards(self, tasks):
        results = [task() for task in reversed(list(tasks))]
        return lambda: results[::-1]

    monkeypatch.setattr(Workers, "share", backwards)
    rlzarc.pack("all.fa", "backwards.rlz", level=level, threads=1)
    assert Path("backwards.rlz").read_bytes() == Path("forwards.rlz").read_bytes()
    with rlzarc.Archive("backwards.rlz") as archive:
        assert archive.read() == Path("all.fa").read_bytes()
