"""The plain decoder reads and verifies what today's writer makes."""

import random
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import rlzarc
from bundles import tar_of
from sequences import decorate, fasta, mutate, random_bases, read_pairs, reverse_complement
from shapes import AMINO_ACIDS, files_of, letters, mutated
from spec.decoder.archive import decode

pytestmark = pytest.mark.filterwarnings("ignore::rlzarc.RlzarcWarning")

GENOME = random_bases(1500)
SEEDS, LEVELS = some.integers(0, 10**6), some.integers(1, 9)


def genomes(seed):
    relatives = {"a": mutate(GENOME, seed), "b": decorate(reverse_complement(mutate(GENOME, seed + 1, 0.05)), seed)}
    return {"genome.fa": fasta(relatives, 50 + seed % 30)}


def proteins(seed):
    chance = random.Random(seed)
    founder = letters(chance, 900, AMINO_ACIDS)
    family = {f"p{number}": mutated(chance, founder, 0.03, AMINO_ACIDS, indels=0.1).encode() for number in range(12)}
    return {"proteins.faa": fasta(family)}


def plain_text(seed):
    return {"kmers.fa": files_of("named_by_sequence", 12_000, seed)[0]}


def other_bytes(seed):
    return {"notes.txt": b"The same line again.\n" * 30 + random.Random(seed).randbytes(200)}


def pairs(seed):
    return {f"R{mate}.fq": b"".join(own) for mate, own in enumerate(read_pairs(GENOME[:700], 12, seed, 60), 1)}


def reads(seed):
    return {"reads.fq": pairs(seed)["R1.fq"]}


def tar(seed):
    return {"run.tar": tar_of(genomes(seed) | reads(seed) | other_bytes(seed))}


INPUTS = [genomes, proteins, plain_text, other_bytes, pairs, reads, tar]


def written(files, prefix=""):
    for name, text in files.items():
        Path(prefix + name).write_bytes(text)
    return {prefix + name: text for name, text in files.items()}


def decoded(path):
    return {member.name.decode(): member.text for member in decode(Path(path).read_bytes())}


@pytest.mark.parametrize("make", INPUTS)
@settings(max_examples=4)
@given(seed=SEEDS, level=LEVELS, digests=some.booleans())
def test_each_kind_of_input(folder, make, seed, level, digests):
    files = written(make(seed))
    rlzarc.pack(list(files), "new.rlz", level=level, digests=digests, force=True)
    assert decoded("new.rlz") == files


@settings(max_examples=10)
@given(steps=some.lists(some.tuples(some.sampled_from(INPUTS), SEEDS, LEVELS), min_size=2, max_size=4))
def test_appends_in_small_frames(folder, small_frames, steps):
    files = {}
    for number, (make, seed, level) in enumerate(steps):
        files |= (added := written(make(seed), f"s{number}_"))
        if number:
            rlzarc.append("grown.rlz", list(added), level=level)
        else:
            rlzarc.pack(list(added), "grown.rlz", level=level, force=True)
    assert decoded("grown.rlz") == files


@pytest.mark.parametrize(("make", "feature"), [(proteins, 0x1000), (plain_text, 0x2000), (tar, 0x8000)])
def test_the_inputs_reach_their_codecs(folder, make, feature):
    rlzarc.pack(list(written(make(0))), "new.rlz")
    assert int.from_bytes(Path("new.rlz").read_bytes()[12:16], "little") & feature
