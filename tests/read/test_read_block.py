"""What a block gives out, which payloads it touches for that, and how it takes damage."""

import random
import subprocess
import sys

import pytest

from read_sets import MemoryReference, Packed, open_block, pairs, random_bases, record
from rlzarc._native.kernels import ReadColumns
from rlzarc.errors import DamagedArchiveError
from rlzarc.read.read_block import ReadBlock

GENOME = random_bases(11, 2000)
FIRST, SECOND = pairs(GENOME, 40, insert=140, rate=0.02)


@pytest.fixture
def packed() -> Packed:
    return Packed(b"".join(FIRST), b"".join(SECOND)[:-1], genome=GENOME)


def test_ranges_and_interleaving(packed: Packed) -> None:
    (block,) = packed.blocks
    assert block.records(0, 3, 7) == b"".join(FIRST[3:7])
    assert block.records(1, 38, 99) == b"".join(SECOND[38:])
    assert block.records(None) == b"".join(one + other for one, other in zip(FIRST, SECOND, strict=True))
    assert block.fasta(None, 5, 6) == b"".join(b">%s\n%s\n" % tuple(r[5][1:].split()[:2]) for r in (FIRST, SECOND))
    with pytest.raises(IndexError):
        block.text(2)


def test_columns(packed: Packed) -> None:
    (block,) = packed.blocks
    columns = zip(block.headers(1), block.sequences(1), block.qualities(1) or [], strict=True)
    assert [record(*fields) for fields in columns] == SECOND


def test_places_are_those_of_a_fai_file() -> None:
    (block,) = Packed(b"\n@a x\r\nACGT\r\nAC\r\n+a x\r\nFFFF\r\nFF\r\n@b\nACG\n+\nFFF").blocks
    assert block.places(0) == [(1, 7, 23, 4, 6), (33, 36, 42, 3, 4)]


def test_payloads_are_fetched_only_when_needed(packed: Packed) -> None:
    (encoded,) = packed.encoded
    fetched = []

    def fetch(stream: str) -> bytes:
        fetched.append(stream)
        return bytes(getattr(encoded, stream))

    payloads = [lambda use, stream=stream: use(fetch(stream)) for stream in ("bases", "qualities")]
    names = ReadColumns(fetch("names"), encoded.read_counts, encoded.text_sizes)
    block = ReadBlock(names, *payloads, packed.reference.source())
    block.headers(0), block.places(1), block.broken_places(0)
    assert fetched == ["names"]
    block.fasta(None), block.sequences(0)
    assert fetched == ["names", "bases"]


def test_one_mate_decodes_without_the_qualities_of_the_other(packed: Packed) -> None:
    (encoded,) = packed.encoded
    block = open_block(encoded._replace(qualities=encoded.qualities[:-50]), packed.reference)
    assert block.text(0) == b"".join(FIRST)
    with pytest.raises(DamagedArchiveError):
        block.text(1)


def test_a_reference_that_is_too_short(packed: Packed) -> None:
    with pytest.raises(DamagedArchiveError):
        open_block(packed.encoded[0], MemoryReference(GENOME[:-1])).text(0)


@pytest.mark.parametrize("field", ["read_counts", "text_sizes"])
@pytest.mark.parametrize("value", [0, 39, 41, 1 << 20, 1 << 27, 1 << 62])
def test_wrong_declared_sizes(packed: Packed, field: str, value: int) -> None:
    (encoded,) = packed.encoded
    with pytest.raises(DamagedArchiveError):
        open_block(encoded._replace(**{field: (value, getattr(encoded, field)[1])}), packed.reference)


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize("stream", ["names", "bases", "qualities"])
def test_mutated_payloads_give_an_error_or_text_of_the_declared_size(stream: str, level: int) -> None:
    odd = record(b"3fa85f64 x", b"ACnnNRUu" + GENOME[:40] + GENOME[43:90], plus=b"own") + b"\n"
    packed = Packed(odd + b"".join(FIRST), odd + b"".join(SECOND), genome=GENOME[:1000], level=level)
    (encoded,) = packed.encoded
    choose, errors = random.Random(level), 0
    for _ in range(120):
        payload = bytearray(getattr(encoded, stream))
        position = choose.randrange(choose.choice([12, len(payload)]))
        payload[position : position + choose.choice([1, 1, 1, 9999])] = choose.randbytes(choose.choice([0, 1, 1, 20]))
        try:
            block = open_block(encoded._replace(**{stream: bytes(payload)}), packed.reference)
            assert (len(block.text(0)), len(block.text(1))) == encoded.text_sizes
        except DamagedArchiveError:
            errors += 1
    assert errors > 60


def test_the_decoder_imports_nothing_heavy() -> None:
    code = "import sys, rlzarc.read.read_block; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "construct", "rlzarc.write.reads.writer"} & set(modules)
