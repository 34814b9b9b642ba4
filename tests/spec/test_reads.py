"""The pseudocode of spec/READS.md decodes what the kernels write."""

import random
from types import SimpleNamespace
from typing import Any

import pytest

from conformance import FEATURES, VALID
from pseudocode import read_pseudocode
from read_names import illumina_texts, single_cell_texts, tagged_reads
from read_sets import (
    LARGE_GENOME,
    Packed,
    mutate,
    paired_texts,
    pairs,
    random_bases,
    record,
    reverse_complement,
    scattered_reads,
)
from spec.decoder.archive import decode
from spec.decoder.reads import block as plain_block

GENOME = random_bases(14, 1500)


@pytest.fixture(scope="module")
def spec() -> Any:
    return SimpleNamespace(**read_pseudocode())


def odd_reads() -> bytes:
    choose = random.Random(15)
    chimera = GENOME[:60] + b"CTGTCTCTTATAC" + reverse_complement(GENOME[700:760]) + GENOME[70:130]
    reads = [mutate(choose, chimera, 0.03, indels=True) for _ in range(12)]
    reads += [mutate(choose, GENOME, 0.12, indels=True), b"", b"ACnnNRUu" + GENOME[:40].lower() + b"N"]
    names = [b"m1/%03d/7_%d length=%d 3fa85f6%x" % (9 * i, 7 + len(r), len(r), i) for i, r in enumerate(reads)]
    qualities = [bytes(choose.choices(range(33, 127), [1.3**i for i in range(94)], k=len(read))) for read in reads]
    return b"".join(map(record, names, reads, qualities, names[:5] + [b"own"] * 10)) + b"\n@w\r\nAC\nG\n+\nF\nF\nF"


CASES = {
    "pairs": (paired_texts(GENOME, 60, insert=120, rate=0.02), {"genome": GENOME[:900], "level": 2}),
    "packed qualities": (paired_texts(GENOME, 20), {"level": 1}),
    "thin windows": (paired_texts(random_bases(16, 9000), 70), {"memory": 1 << 17}),
    "interleaved": ([b"".join(map(b"".join, zip(*pairs(GENOME, 30), strict=True)))], {"genome": GENOME}),
    "odd": ([odd_reads(), (odd_reads().replace(b"m1", b"m2") + b"\n") * 2], {"genome": GENOME, "level": 9}),
    "name table": (illumina_texts(300), {"level": 1}),
    "arrays": ([tagged_reads("nanopore", 3, 600) + tagged_reads("kinetics", 2, 90)], {"level": 1}),
    "own endings": ([b"@a \nAC\t\nGT\t\n+x \nFFF \nF\r\r\n@b\nA\n+\nF "], {}),
    "barcodes": (single_cell_texts(300, 20, 30), {"level": 1}),
    "scattered": ([scattered_reads(1100)], {"genome": LARGE_GENOME, "level": 1}),
    "fasta": ([b">a\nACGT\nAC\n\n>b\n", b">a\nGT\n>b\nT\n>c\nAAA"], {}),
}


@pytest.mark.parametrize(("texts", "options"), CASES.values(), ids=CASES)
def test_pseudocode(spec: Any, texts: list[bytes], options: dict[str, Any]) -> None:
    packed = Packed(*texts, **options)
    size = len(packed.reference)
    reference = [byte >> shift & 3 for byte in packed.reference.packed(0, size) for shift in (0, 2, 4, 6)][:size]
    decoded = [b""] * len(texts)
    for block in packed.encoded:
        payloads = block.names, block.bases, block.qualities
        for file, text in enumerate(spec.decode_block(*payloads, block.read_counts, block.text_sizes, reference)):
            decoded[file] += text
    assert decoded == texts


def test_pseudocode_of_every_quality_model(spec: Any, monkeypatch: pytest.MonkeyPatch) -> None:
    """The writer uses only some of the models, so these come from the fixtures."""
    models = set()

    def decode_qualities(part: bytes, file: Any, interleaved: bool) -> None:
        models.update(part[:1])
        spec.decode_qualities(part, file, interleaved)

    monkeypatch.setattr(plain_block, "decode_qualities", decode_qualities)
    for path in [*(path for path in VALID if "read" in path.name), *(FEATURES / "qualities").glob("[!i]*.rlz")]:
        assert b"".join(member.text for member in decode(path.read_bytes())) == path.with_suffix(".txt").read_bytes()
    assert models == set(range(9))
