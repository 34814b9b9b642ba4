"""Reads that the archive has already are not stored again."""

import gzip
import lzma
import re
from pathlib import Path

import pytest

import rlzarc
from crafting import READ_NAMES, dissect
from read_sets import NamedText, paired_texts, random_bases
from rlzarc.write.reads import writer
from rlzarc.write.reads.batches import read_batches
from spec.decoder.archive import decode

GENOME = random_bases(31, 20_000)
FIRST, SECOND = paired_texts(GENOME, 1000)


def reads_named(pattern, count):
    return b"".join(
        b"@%s\n%s\n+\nFFFF:FFFFFFF,FFFFFFF\n" % (pattern % number, GENOME[number * 7 % 19_000 :][:20])
        for number in range(count)
    )


def lane(number, count=5000):
    return reads_named(b"A01:7:HFLOW:%d:1101:%%d:1000 1:N:0:ACGT" % number, count)


def packed_size(texts, store=bytes, **options):
    for name, text in texts.items():
        Path(name).write_bytes(store(text))
    rlzarc.pack(list(texts), "all.rlz", force=True, **options)
    with rlzarc.open("all.rlz") as stream:
        assert stream.read() == b"".join(texts.values())
    return Path("all.rlz").stat().st_size


@pytest.fixture
def small_blocks(monkeypatch):
    usual = writer.settings_for
    monkeypatch.setattr(writer, "settings_for", lambda level, _: usual(level, 1 << 20))


@pytest.mark.parametrize("level", [1, 6, 9])
def test_a_copy_of_a_pair_costs_almost_nothing(folder, level):
    once = {"a_R1.fq": FIRST, "a_R2.fq": SECOND}
    twice = once | {"b_R1.fq": FIRST, "b_R2.fq": SECOND}
    assert packed_size(twice, level=level) < packed_size(once, level=level) + 500


@pytest.mark.parametrize("store", [bytes, gzip.compress, lzma.compress])
def test_repeats_and_new_blocks_keep_their_order(folder, small_blocks, store):
    """One changed quality, base or name makes its block a new one."""
    lines = FIRST.split(b"\n")
    lines[1203] = b"!" + lines[1203][1:]
    lines[2001] = b"N" + lines[2001][1:]
    lines[2800] = lines[2800].replace(b"/1", b"/3")
    other = paired_texts(random_bases(32, 20_000), 1000)[0].replace(b"@SRR1.", b"@SRR2.")
    texts = {"a.fq": FIRST, "between.fq": lane(1, 50), "b.fq": b"\n".join(lines) + other}
    packed_size(texts, store, threads=2)
    blocks = [frame for _, frames in dissect(Path("all.rlz").read_bytes()) for frame in frames]
    pattern = "".join("r" if frame.payload[0] == 0x42 else "n" for frame in blocks if frame.kind == READ_NAMES)
    assert re.fullmatch("n+r+(n+r*){1,3}n+", pattern)
    rlzarc.pack(list(texts), "alone.rlz", threads=1)
    assert Path("alone.rlz").read_bytes() == Path("all.rlz").read_bytes()


def test_lanes_and_their_join_are_stored_once(folder):
    lanes = {"one.fq": lane(1), "two.fq": lane(2)}
    assert packed_size(lanes | {"joined.fq": lane(1) + lane(2)}) < packed_size(lanes) + 600


def test_the_plain_decoder_reads_repeats(folder):
    texts = {"a.fq": lane(1, 200), "b.fq": lane(2, 200), "c.fq": lane(1, 200)}
    packed_size(texts, level=2)
    assert [member.text for member in decode(Path("all.rlz").read_bytes())] == list(texts.values())


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        (lane(1) + lane(2), [5000, 5000]),
        (lane(1, 100) + lane(2, 100), [200]),
        ((lane(1, 100) + lane(2, 100)) * 25 + reads_named(b"SRR1.%d", 10), [5000, 10]),
        (reads_named(b"SRR1.%d", 5000) + reads_named(b"SRR12.%d", 10), [5000, 10]),
        (reads_named(b"read%d", 5000) + reads_named(b"other%d", 10), [5010]),
        (reads_named(b"read%d/1", 9000), [9000]),
    ],
    ids=["lanes", "short lanes", "mixed lanes", "runs", "no fields", "all different"],
)
@pytest.mark.parametrize("piece_size", [1000, 1 << 20])
def test_a_block_ends_where_another_run_begins(text, counts, piece_size):
    assert [batch.read_counts[0] for batch in read_batches([NamedText(text)], 1 << 22, piece_size)] == counts
