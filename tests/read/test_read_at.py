"""Any range of a sample's text."""

import random
from pathlib import Path

import pytest

import rlzarc
from rlzarc.read.layout import Text
from sequences import decorate, fasta, random_bases, read_pairs


@pytest.fixture
def files(folder, small_frames):
    genome = random_bases(30_000)
    first, second = read_pairs(genome, 400)
    made = {
        "plain": fasta({"chr1": genome, "empty": b"", "chr2": genome[5000:9000]}),
        "untidy": b"a note\r\n" + fasta({"chr1": decorate(genome, 1)}, 71, b"\r\n") + b">open",
        "nothing": b"",
        "R1": b"".join(first),
        "R2": b"".join(second),
    }
    for name, text in made.items():
        Path(name).write_bytes(text)
    rlzarc.pack(list(made), "all.rlz")
    return made


def test_every_range_is_that_of_the_file(files):
    choose = random.Random(0)
    with rlzarc.Archive("all.rlz") as archive:
        for name, text in files.items():
            offsets = [0, len(text), len(text) + 9, max(0, len(text) - 1)]
            for offset in offsets + [choose.randint(0, len(text)) for _ in range(50)]:
                size = choose.choice([0, 1, 100, 7000, 1 << 20])
                assert archive.read_at(name, offset, size) == text[offset : offset + size]
        with pytest.raises(ValueError, match="negative"):
            archive.read_at("plain", -1, 5)


def test_a_seek_renders_little(files, monkeypatch):
    sizes, read = [], Text.read
    monkeypatch.setattr(Text, "read", lambda self, *span: sizes.append(span[1] - span[0]) or read(self, *span))
    with rlzarc.open("all.rlz") as stream:
        stream.seek(20_000)
        assert stream.read(100) == files["plain"][20_000:20_100]
    assert 100 <= max(sizes) <= 1000
