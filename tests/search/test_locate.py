"""`locate` against a naive scan of each record."""

import random
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import rlzarc
from rlzarc.search import hits, part
from strains import mutated, random_bases, reverse_complement, write_fasta

IUPAC = dict(zip("ACGTURYSWKMBDHVN", "A C G T T AG CT CG AT GT AC CGT AGT ACT ACG ACGT".split(), strict=True))  # noqa: SIM905


def naive(samples, patterns, literal=False):
    expressions = []
    for pattern in (pattern.upper() for pattern in patterns):
        strands = pattern, reverse_complement(pattern.replace("U", "T"))
        classes = ["".join(f"[{IUPAC.get(letter)}]" for letter in strand) for strand in strands]
        expressions.append([re.escape(pattern)] if literal else classes)
    found = []
    for sample, records in samples.items():
        for name, sequence in records.items():
            text = sequence.upper() if literal else sequence.upper().replace("U", "T")
            found += sorted(
                rlzarc.Hit(name, match.start(), match.start() + len(patterns[number]), sample, number, strand)
                for number, strands in enumerate(expressions)
                for strand, expression in zip("+-", strands, strict=False)
                for match in re.finditer(f"(?={expression})", text)
            )
    return sorted_by_pattern(found)


def sorted_by_pattern(found):
    ranks = {}
    return sorted(found, key=lambda hit: (ranks.setdefault((hit.sample, hit.record), len(ranks)), hit.start, hit[4:]))


def marred(generator, sequence):
    """With every kind of exception."""
    for _ in range(generator.randrange(8)):
        at, length = generator.randrange(len(sequence) + 1), generator.choice([1, 2, 30])
        piece = sequence[at : at + length]
        protein = random_bases(generator, 40, "EFILPQ") + piece + random_bases(generator, 20, "EFILPQACGT")
        others = [piece.lower(), piece.replace("T", "U"), "N" * length, "R", "-" * length + piece, "N" * 5000, protein]
        sequence = sequence[:at] + generator.choice(others) + sequence[at + length :]
    return sequence


def collection(seed):
    generator = random.Random(seed)
    ancestor = random_bases(generator, 1500) + "AT" * 20 + "GAATTC" + "A" * 50 + random_bases(generator, 1500)
    samples, genome = {}, ancestor
    for number in range(5):
        genome = mutated(generator, genome, generator.choice([0, 5, 100]))
        genome = reverse_complement(genome) if generator.random() < 0.4 else genome
        text, cut = marred(generator, genome), generator.randrange(len(genome))
        samples[f"s{number}"] = {"one": text[:cut], "empty": "", "two": text[cut:]}
    patterns = ["GAATTC", "ATATAT", "a" * 19]
    for length in generator.choices([1, 3, 5, 9, 12, 16, 20, 21, 33, 70, 400], k=6):
        at = generator.randrange(len(genome) - length)
        letters = list(genome[at : at + length])
        for place in generator.choices(range(length), k=generator.choice([0, 0, 1, length // 3])):
            letters[place] = generator.choice([code for code in IUPAC if genome[at + place] in IUPAC[code]])
        patterns.append("".join(letters))
    return samples, generator.sample(patterns, generator.choice([1, 2, 9]))


def write(folder, samples):
    return [write_fasta(folder / f"{sample}.fa", records) for sample, records in samples.items()]


def check(path, samples, patterns, literal=False):
    with rlzarc.Archive(path) as archive:
        expected = naive(samples, patterns, literal)
        assert list(archive.locate(patterns, literal=literal)) == expected
        assert archive.count(patterns, literal=literal) == len(expected)
        last = list(samples)[-1]
        assert list(archive.locate(patterns, last, literal=literal)) == [hit for hit in expected if hit.sample == last]


@pytest.mark.parametrize("seed", range(60))
def test_related_genomes(tmp_path, monkeypatch, seed):
    """The limits are lowered at random, so that these small inputs take every path that large ones do."""
    generator, (samples, patterns) = random.Random(seed), collection(seed)
    monkeypatch.setattr(part, "STEP", generator.choice([37, 1000, 1 << 18]))
    monkeypatch.setattr(part, "_HIT_BUDGET", generator.choice([200, 1 << 26, 1 << 26]))
    monkeypatch.setattr(part, "_SPARSE", generator.choice([0, 1 << 30]))
    monkeypatch.setattr(hits, "_LEAST_THOROUGH_SHARE", generator.choice([0, 0.5]))
    monkeypatch.setattr(hits, "_RECORD_BATCH", generator.choice([2, 100]))
    rlzarc.pack(write(tmp_path, samples), tmp_path / "a.rlz", parser=generator.choice([None, None, "greedy"]))
    check(tmp_path / "a.rlz", samples, patterns)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", ["merged", "appended", "embedded", "external"])
def test_every_shape_of_archive(tmp_path, shape, seed):
    samples, patterns = collection(seed)
    paths, archive = write(tmp_path, samples), tmp_path / "a.rlz"
    if shape == "merged":
        rlzarc.pack(paths[:2], tmp_path / "first.rlz")
        rlzarc.pack(paths[2:], tmp_path / "second.rlz")
        rlzarc.merge([tmp_path / "first.rlz", tmp_path / "second.rlz"], archive)
    elif shape == "appended":
        rlzarc.pack(paths[:2], archive)
        rlzarc.append(archive, paths[2:])
    else:
        rlzarc.pack(paths[1:], archive, reference=paths[0], embed=shape == "embedded")
        del samples["s0"]
    check(archive, samples, patterns)


def test_hits_across_residue_frames(tmp_path, monkeypatch):
    monkeypatch.setattr("rlzarc.write.residues._FRAME_RESIDUES", 1)
    sequence = "ACGGT" * 220_000
    rlzarc.pack([write_fasta(tmp_path / "long.fa", {"a": sequence})], tmp_path / "a.rlz")
    with rlzarc.Archive(tmp_path / "a.rlz") as archive:
        assert archive.count("ACGGT" * 4) == 220_000 - 3


@settings(max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck), database=None)
@given(
    st.lists(st.text("ACGT", max_size=80) | st.text("AATTaun-N", max_size=80), min_size=1, max_size=4),
    st.lists(
        st.text("AT", min_size=1, max_size=6) | st.text(list(IUPAC), min_size=1, max_size=12), min_size=1, max_size=4
    ),
)
def test_any_records_and_patterns(tmp_path, sequences, patterns):
    samples = {"s": {f"r{number}": sequence * 3 for number, sequence in enumerate(sequences * 2)}}
    rlzarc.pack(write(tmp_path, samples), tmp_path / "a.rlz", force=True, threads=1, memory="128M")
    check(tmp_path / "a.rlz", samples, patterns)


def test_what_lies_under_n_is_no_hit(tmp_path):
    genome = random_bases(random.Random(1), 2000)
    samples = {"whole": {"a": genome}, "masked": {"a": genome[:1000] + "N" + genome[1001:]}}
    rlzarc.pack(write(tmp_path, samples), tmp_path / "a.rlz")
    with rlzarc.Archive(tmp_path / "a.rlz") as archive:
        for pattern in (genome[990:1010], genome[990:1000] + "N" + genome[1001:1010]):
            assert [hit.sample for hit in archive.locate(pattern)] == ["whole"]


def test_reads(tmp_path):
    generator = random.Random(2)
    genome = random_bases(generator, 600)
    starts = {mate: [generator.randrange(550) for _ in range(200)] for mate in ("r_1", "r_2")}
    samples = {
        mate: {
            f"read{number}": genome[at : at + 30] + "N" + genome[at + 31 : at + 50] for number, at in enumerate(places)
        }
        for mate, places in starts.items()
    }
    for mate, reads in samples.items():
        lines = (f"@{name} x\n{bases}\n+\n{'I' * len(bases)}\n" for name, bases in reads.items())
        (tmp_path / f"{mate}.fq").write_text("".join(lines))
    rlzarc.pack([tmp_path / "r_1.fq", tmp_path / "r_2.fq"], tmp_path / "a.rlz", paired=True)
    check(tmp_path / "a.rlz", samples, [genome[100:120], reverse_complement(genome[300:312]), "ACN"])


@pytest.mark.parametrize("count", [5, 300])
def test_proteins(tmp_path, count):
    generator = random.Random(count)
    samples = {"p": {f"r{number}": random_bases(generator, 300, "ACDEFGHIKLmnpq*") for number in range(20)}}
    rlzarc.pack(write(tmp_path, samples), tmp_path / "a.rlz")
    check(tmp_path / "a.rlz", samples, [random_bases(generator, 3, "ACEFMN*") for _ in range(count)], literal=True)
