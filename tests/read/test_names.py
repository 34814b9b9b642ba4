"""Finding records by name: right by every route, and without opening what the name does not need."""

import random
import warnings
from pathlib import Path

import pytest

import rlzarc
from rlzarc.format.constants import NAME_INDEX, NAME_RANGES, TEXT
from rlzarc.format.streams import Stream
from rlzarc.read import read_sets
from rlzarc.read.lookup import Lookup
from rlzarc.read.opening import open_store
from rlzarc.write import name_indexes
from sequences import random_bases
from spec.decoder.archive import decode

pytestmark = pytest.mark.filterwarnings("ignore:.*is a duplicate name")

NAMINGS = {
    "sorted": (lambda sample, number, _: f"s{sample}_{number:03}", NAME_RANGES),
    "falling": (lambda sample, number, _: f"gi|{9000 - 700 * (5 * sample % 6) - number}|", NAME_RANGES),
    "prefixes": (lambda sample, number, _: "abcdef"[sample] + "x" * number, NAME_RANGES),
    "few shared": (lambda sample, number, _: f"s{sample}_{number:03}" if number % 150 else "", NAME_RANGES),
    "all shared": (lambda sample, number, _: f"contig_{number}", NAME_INDEX),
    "random": (lambda sample, number, chance: f"{chance.getrandbits(11):x}", NAME_INDEX),
}


def write_samples(naming, count=6, size=200):
    chance, samples = random.Random(1), {}
    for sample in range(count):
        records = [(naming(sample, n, chance), random_bases(20 + n % 7, sample * size + n)) for n in range(size)]
        Path(f"s{sample}.fa").write_bytes(b"".join(b">%s\n%s\n" % (name.encode(), bases) for name, bases in records))
        samples[f"s{sample}"] = records
    return samples


def check_every_name(path, samples):
    expected = {}
    for sample, records in samples.items():
        for name, bases in records:
            expected.setdefault(name, []).append((sample, bases))
    with open_store(path) as store:
        lookup = Lookup(store)
        for name, holders in expected.items():
            found = [(record.member.sample, record.residues(0, record.length)) for record in store.find(name)]
            assert found == holders
            last = store.members_named(holders[-1][0])
            assert len(list(store.find(name, last))) == sum(sample == last[0].sample for sample, _ in holders)
            assert not list(store.find(name + "!"))
            record = lookup.get(f"{name}@{holders[-1][0]}")
            assert (record.name, record.residues(0, record.length)) == (name, dict(holders[::-1])[holders[-1][0]])


@pytest.fixture
def opened(monkeypatch):
    """The numbers of the text frames that have been read."""
    numbers, usual = set(), Stream.payload

    def payload(stream, number):
        if stream.kind == TEXT:
            numbers.add(number)
        return usual(stream, number)

    monkeypatch.setattr(Stream, "payload", payload)
    return numbers


@pytest.mark.parametrize("naming", NAMINGS)
def test_each_index_finds_every_name(folder, small_frames, monkeypatch, run, opened, naming):
    monkeypatch.setattr(name_indexes, "_FEWEST_RANGED_BYTES", 0)
    monkeypatch.setattr(name_indexes, "_RECORDS_PER_RANGE", 8)
    make, kind = NAMINGS[naming]
    samples = write_samples(make)
    rlzarc.pack([f"{sample}.fa" for sample in samples], "all.rlz")
    with open_store("all.rlz") as store:
        (part,) = store.parts
        assert [each for each in (NAME_INDEX, NAME_RANGES) if part.streams[each]] == [kind]
        opened.clear()
        assert next(store.find(samples["s3"][77][0]))
        assert len(opened) <= 3 < len(part.streams[TEXT]) / 4
    check_every_name("all.rlz", samples)
    monkeypatch.setattr("rlzarc.read.cache.Cache.has_room_for", lambda *_: False)
    check_every_name("all.rlz", samples)
    assert run("verify", "all.rlz").status == 0
    assert len(decode(Path("all.rlz").read_bytes())) == len(samples)


@pytest.mark.parametrize("how", ["append", "merge"])
def test_many_segments_come_to_be_searched_in_one_table(folder, monkeypatch, how):
    samples = write_samples(NAMINGS["random"][0], count=12, size=30)
    for sample in samples:
        rlzarc.pack(f"{sample}.fa", f"{sample}.rlz")
        if how == "append" and sample != "s0":
            rlzarc.append("s0.rlz", f"{sample}.fa")
    rlzarc.merge([f"{sample}.rlz" for sample in samples] if how == "merge" else ["s0.rlz"], "all.rlz")
    walked = []
    monkeypatch.setattr("rlzarc.read.names.likely_frames", lambda part, scope, name: walked.append(name) or scope.text)
    check_every_name("all.rlz", samples)
    assert len(set(walked)) < 30


def test_sequences_are_found_without_decoding_reads(run, mates, monkeypatch):
    rlzarc.pack(["genome.fa", "R1.fq"], "both.rlz")
    read = mates[0][5].split()[0][1:].decode()
    assert (
        run("faidx", "both.rlz", f"{read}:1-5", f"{read}@R1:1-5").out.split()[1::2]
        == [mates[0][5].split(b"\n")[1][:5]] * 2
    )
    monkeypatch.setattr(read_sets.ReadSet, "find", None)
    assert run("faidx", "both.rlz", "chr1:1-10", "chr1@genome:1-10", "chr2").status == 0
    with rlzarc.FastaFile("both.rlz") as fasta, warnings.catch_warnings(action="error"):
        assert fasta.fetch("chr1@genome", 0, 9) == fasta.fetch("chr1", 0, 9)
