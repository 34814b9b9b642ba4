"""FASTQ with trailing blanks or lone carriage returns reads as its tidy twin."""

import io
import random
from pathlib import Path

import pytest

import rlzarc
from read_sets import Packed, paired_texts, random_bases
from rlzarc.write.reads.batches import read_batches

TIDY = paired_texts(random_bases(3, 2000), 400)


def some_blanks(text):
    choose = random.Random(4)
    return b"".join(line + choose.choice([b"", b"", b" ", b"\t", b"  \r"]) + b"\n" for line in text.splitlines())


CHANGES = {
    "spaces": lambda text: text.replace(b"\n", b" \n"),
    "some blanks": some_blanks,
    "carriage returns": lambda text: text.replace(b"\n", b"\r"),
    "and a last line feed": lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b" \r") + b"\n",
    "converted twice": lambda text: text.replace(b"\n", b"\r\r\n"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_it_reads_as_its_twin(run, change):
    for name, texts in ("tidy", TIDY), ("untidy", list(map(change, TIDY))):
        for mate, text in enumerate(texts, 1):
            Path(f"r_{mate}.fq").write_bytes(text)
        assert "warning" not in run("pack", "-o", f"{name}.rlz", "r_1.fq", "r_2.fq").err
        assert run("cat", f"{name}.rlz").out == b"".join(texts)
    Path("regions").write_bytes(b"\nSRR1.7/2:3-40 \n\n")
    assert run("fqidx", "-r", "regions", "untidy.rlz") == run("fqidx", "tidy.rlz", "SRR1.7/2:3-40")
    for command in ["cat", "--interleave", "--fasta"], ["fqidx"]:
        regions = ["SRR1.7/2:3-40"] * (command == ["fqidx"])
        assert run(*command, "untidy.rlz", *regions) == run(*command, "tidy.rlz", *regions)
    assert run("cat", "--interleave", "untidy.rlz").out == run("cat", "--interleave", "tidy.rlz").out
    reads = [
        [(one.name, one.sequence, one.quality) for one in rlzarc.FastxFile(name)] for name in ("tidy.rlz", "untidy.rlz")
    ]
    assert reads[0] == reads[1]
    assert Path("untidy.rlz").stat().st_size < 1.25 * Path("tidy.rlz").stat().st_size


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
@pytest.mark.parametrize("piece_size", [1, 2, 3, 5, 7])
def test_pieces_make_no_difference(monkeypatch, change, piece_size):
    monkeypatch.setattr("rlzarc.write.reads.batches.HEAD_SIZE", 150)

    def names(size):
        stream = io.BytesIO(change(b"".join(TIDY[0].splitlines(True)[:24])))
        stream.name = "r.fq"
        return [(batch.read_counts, batch.encode_names()) for batch in read_batches([stream], 1 << 20, size)]

    assert names(piece_size) == names(1 << 20)
    assert names(piece_size)[0][0] == (6,)


@pytest.mark.filterwarnings("ignore::rlzarc.errors.RlzarcWarning")
@pytest.mark.parametrize("line_end", [b"\r", b"\n"])
def test_any_mixture_of_line_ends_comes_back(line_end):
    choose = random.Random(5)
    endings = [line_end] * 12 + [b"", b"\r", b"\n", b"\r\n", b"\n\r", b" " + line_end, line_end * 2, b"\t"]
    records = [[b"@r", b"ACGT", b"+", b"FFFF"], [b"@", b"", b"+", b""], [b"@w x", b"AC", b"GT", b"+w x", b"FF", b"FF"]]
    for _ in range(150):
        lines = [line + choose.choice(endings) for record in choose.choices(records, k=4) for line in record]
        Packed(line_end.join([*records[0], b"".join(lines)]), level=1)
