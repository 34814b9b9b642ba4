"""Any bytes come back, and any region is the slice of the original."""

import io
import random
import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as some

import rlzarc
from rlzarc.io import pieces
from sequences import decorate, fasta, mutate, random_bases, reverse_complement, wrap
from spec.decoder.archive import decode

pytestmark = pytest.mark.filterwarnings("ignore::rlzarc.RlzarcWarning")

WORDS = [b">", b"@", b"+", b";", b"\n", b"\r\n", b"\r", b" ", b"\t", b"\0", b"\xef\xbb\xbf", b"\xff", b"N", b"-", b"u"]
TEXTS = some.lists(
    some.sampled_from([*WORDS, b"\n>a b\n", b"ACGTTGCA" * 5, b"acgt", b"MKVLEEFQIP" * 8]) | some.binary(max_size=8),
    max_size=40,
).map(b"".join)

ONE, TWO = random_bases(300, 1), decorate(random_bases(900, 2), 2)
TIDY = fasta({"c1 first": ONE, "c2": TWO})
UNTIDY = {
    "CRLF": TIDY.replace(b"\n", b"\r\n"),
    "CR": TIDY.replace(b"\n", b"\r"),
    "byte-order mark": b"\xef\xbb\xbf" + TIDY,
    "byte-order mark inside": TIDY.replace(b">", b"\xef\xbb\xbf>"),
    "no final newline": TIDY[:-1],
    "blank lines": TIDY.replace(b"\n", b"\n\n"),
    "trailing blanks": TIDY.replace(b"\n", b" \t\n"),
    "indented": b"  " + TIDY.replace(b"\n", b"\n  "),
    "ragged": b">c1\n" + wrap(ONE[:100], 37) + wrap(ONE[100:], 80) + b">c2\n" + TWO + b"\n",
    "groups": b">c1\n" + wrap(ONE, 10, b" ") + b"\n>c2\n" + wrap(TWO, 10, b"\xc2\xa0") + b"\n",
    "comments": b"A title\n;note\n" + TIDY.replace(b"first\n", b"first\n;a comment\n"),
    "blank after mark": TIDY.replace(b">", b"> "),
    "Latin-1": TIDY.replace(b"first", b"\xd7"),
    "joined without newline": TIDY.replace(b"\n>", b">"),
    "empty, nameless and repeated records": b">e\n>\nAC\n" + TIDY + b">c1\nTTTT\n>f",
    "end-of-file mark": TIDY + b"\x1a",
}


def stored(text, level=6):
    archive = io.BytesIO()
    with rlzarc.open(archive, "wb", level) as stream:
        stream.write(text)
    Path("any.rlz").write_bytes(archive.getvalue())
    return rlzarc.Archive("any.rlz")


def plainly_decoded(path):
    return [member.text for member in decode(Path(path).read_bytes())]


@given(text=TEXTS, piece_size=some.sampled_from([1, 2, 3, 5, 7, 64, 1 << 20]))
def test_any_bytes_come_back_however_they_are_cut(folder, monkeypatch, text, piece_size):
    monkeypatch.setattr(pieces, "PIECE_SIZE", piece_size)
    with stored(text) as archive:
        assert archive.read() == text
        archive.verify()
    assert plainly_decoded("any.rlz") == [text]


@pytest.mark.parametrize("piece_size", [23, 64, 1 << 20])
@pytest.mark.parametrize("name", UNTIDY)
def test_untidy_fasta_fetches_as_its_tidy_twin(packed, monkeypatch, name, piece_size):
    monkeypatch.setattr(pieces, "PIECE_SIZE", piece_size)
    with rlzarc.FastaFile(packed(UNTIDY[name])) as sequences, rlzarc.Archive("in.fa.rlz") as archive:
        assert (sequences["c1"], sequences["c2"]) == (ONE.decode(), TWO.decode())
        assert archive.read() == UNTIDY[name]
    assert plainly_decoded("in.fa.rlz") == [UNTIDY[name]]


@pytest.mark.parametrize("seed", range(18))
def test_any_region_is_the_slice_of_the_original(packed, small_frames, seed):
    choose, records = random.Random(seed), {"r0": random_bases(6000, seed)}
    for number in range(1, 14):
        source = choose.choice(list(records.values()))
        start = choose.randrange(len(source) // 2)
        kinds = [
            mutate(source, seed, 0.02),
            reverse_complement(source[start:]) + source[:start],
            source[start : start + choose.randrange(1, 40)] * 150,
            source[:start] + b"N" * 5000 + source[start:],
        ]
        records[f"r{number}"] = decorate(choose.choice(kinds), seed + number)
    text = fasta(records, choose.choice([1, 60, 10_000]))
    with rlzarc.FastaFile(packed(text, level=seed % 9 + 1)) as sequences, rlzarc.Archive("in.fa.rlz") as archive:
        assert archive.read() == text
        for name, letters in records.items():
            for _ in range(20):
                start = choose.randrange(len(letters))
                end = start + choose.choice([1, 7, 100, 5000])
                assert sequences.fetch(name, start, end) == letters[start:end].decode()


@pytest.mark.parametrize(
    "letters",
    [b"A" * 600_000, b"ATTCC" * 120_000, b"N" * 600_000, b"aCgT" * 150_000, b"AT" * 300_000],
    ids=["homopolymer", "satellite", "gap", "alternating case", "palindrome"],
)
def test_repetitive_sequence_shrinks_to_almost_nothing(folder, letters):
    with stored(fasta({"r": letters})) as archive:
        assert archive.read() == fasta({"r": letters})
        assert archive.info()["archive_bytes"] < 2500


def test_relatives_cost_little_on_either_strand(folder):
    genome = random_bases(100_000)
    relatives = {"a": genome, "b": mutate(genome, 1, 0.001), "c": reverse_complement(mutate(genome, 2, 0.001)).lower()}
    with stored(fasta(relatives)) as archive:
        assert archive.info()["archive_bytes"] < len(genome) / 4 + 1800


def test_runs_of_n_cost_no_factors(folder):
    genome = random_bases(50_000)
    masked = b"".join(genome[at : at + 900] + b"N" * 100 for at in range(0, len(genome), 1000))
    with stored(fasta({"a": genome, "b": masked})) as archive:
        assert archive.info()["factors"] == 2


def test_output_does_not_depend_on_threads(small_frames, genomes, mates):
    inputs = ["s1.fa", "s2.fa", "R1.fq", "R2.fq", "s3.fa", "s4.fa"]
    for threads in (1, 2, 7):
        rlzarc.pack(inputs, f"{threads}.rlz", threads=threads)
    assert Path("1.rlz").read_bytes() == Path("2.rlz").read_bytes() == Path("7.rlz").read_bytes()
    with rlzarc.Archive("7.rlz") as archive:
        assert archive.read() == b"".join(Path(path).read_bytes() for path in inputs)


def test_the_shared_test_files_come_back(folder):
    files = sorted(path for path in (Path(__file__).parents[2] / "shared/testfiles").rglob("*") if path.is_file())
    if not files:
        pytest.skip("the public test files are not here")
    for path in files:
        with warnings.catch_warnings(action="ignore"), stored(path.read_bytes()) as archive:
            assert archive.read() == path.read_bytes(), path
