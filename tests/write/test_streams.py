"""The codecs of headers, lengths and runs: exact on anything, and smaller than xz where they are used."""

import lzma
import random
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import rlzarc
from conformance import FEATURES, ROOT
from crafting import BUNDLED, dissect, varints
from headers import consensus_genomes, contig_headers, described_headers, gene_headers
from rlzarc._native.kernels import decode_lines, decode_rows, encode_lines, encode_rows
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import bundle_entries, read_bundle
from rlzarc.format.constants import LINES, LZMA, RESIDUES, SYMBOL_RUNS, TEXT
from rlzarc.read.opening import open_store
from sequences import random_bases
from spec.decoder import conventions, entropy
from spec.decoder.streams import decode_stream, varint

WORDS = some.one_of(
    some.from_regex(rb"0{0,3}[0-9]{1,22}", fullmatch=True),
    some.sampled_from([b"chr", b"_", b" ", b"99", b"100", b"A1B2C3", b"\0", b"\r", b"\xff", b"1," * 26]),
)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(some.lists(some.lists(WORDS, max_size=5).map(b"".join), max_size=12), some.sampled_from([10, 0]))
def test_any_lines_come_back(lines, end):
    stream = b"".join(line + bytes([end]) for line in lines + lines[::-1])
    coded = encode_lines(stream, end)
    assert decode_lines(coded, end, len(stream)) == decode_stream(1 if end else 2, coded, len(stream)) == stream


@pytest.mark.parametrize("width", [1, 2, 3])
def test_any_rows_come_back(width):
    chance = random.Random(width)
    pool = [0, 127, 128, 2**32 - 1, *(chance.getrandbits(bits) for bits in range(1, 33))]
    stream = varints(*chance.choices(pool, [1 / rank for rank in range(1, 37)], k=3000))
    coded = encode_rows(stream, width)
    assert decode_rows(coded, width, len(stream)) == decode_stream(2 + width, coded, len(stream)) == stream


@pytest.mark.parametrize("stream", [b"\1", b"\x80\0\1", varints(2**32, 1)])
def test_rows_that_would_not_come_back_are_refused(stream):
    with pytest.raises(ValueError):  # noqa: PT011
        encode_rows(stream, 2)


def test_both_decoders_agree_on_damaged_streams():
    chance, stream = random.Random(3), b"\n".join([*gene_headers(12), b""])
    coded = encode_lines(stream, 10)
    for _ in range(150):
        damaged, results = bytearray(coded), []
        damaged[chance.randrange(len(coded))] ^= 1 << chance.randrange(8)
        for decode in (
            lambda data: decode_lines(data, 10, len(stream)),
            lambda data: decode_stream(1, data, len(stream)),
        ):
            try:
                results.append(decode(bytes(damaged)))
            except (DamagedArchiveError, conventions.RefusedError):
                results.append(None)
        assert results[0] == results[1]


def stored(archive, kind, index):
    with open_store(archive) as store:
        frames = store.parts[0].streams[kind]
        payloads = [frames.payload(number) for number in range(len(frames))]
    entries = [list(bundle_entries(payload)) for payload in payloads]
    plain = b"".join(read_bundle(payload, len(entries[0]))[index] for payload in payloads)
    return [each[index][1] for each in entries], plain


@pytest.mark.parametrize(
    ("headers", "codec", "share"),
    [(contig_headers(100, 150), LINES, 0.4), (gene_headers(9000), LINES, 0.6), (described_headers(9000), LZMA, 1)],
    ids=["contigs", "genes", "descriptions"],
)
@pytest.mark.filterwarnings("ignore:.*duplicate name")
def test_headers_take_less_than_with_xz(packed, run, headers, codec, share):
    text = b"".join(b">%s\nACGT\n" % header for header in headers)
    streams, plain = stored(packed(text), TEXT, 2)
    assert {stream[0] for stream in streams} == {codec}
    assert sum(map(len, streams)) < share * len(lzma.compress(plain))
    assert run("cat", "in.fa.rlz").out == text


@pytest.mark.filterwarnings("ignore:.*duplicate name")
def test_runs_that_earlier_genomes_have_take_less_than_with_xz(packed, run):
    text = b"".join(b">g\n%s\n" % letters for letters in consensus_genomes(1500))
    (stream,), plain = stored(packed(text), RESIDUES, 2)
    assert stream[0] == SYMBOL_RUNS
    assert len(stream) < 0.95 * len(lzma.compress(plain))
    assert run("cat", "in.fa.rlz").out == text


def test_rebase_keeps_the_codecs_and_says_so(folder, run):
    genomes = list(consensus_genomes(300))
    text = b"".join(b">%s\n%s\n" % pair for pair in zip(gene_headers(300), genomes, strict=True))
    for name, content in ("in", text), ("old", b">r\n" + random_bases(3000)), ("new", b">r\n" + genomes[0]):
        Path(f"{name}.fa").write_bytes(content)
    assert run("pack", "--reference", "old.fa", "--no-embed", "-o", "old.rlz", "in.fa").status == 0
    rlzarc.rebase("old.rlz", "new.rlz", reference="new.fa")
    assert run("cat", "new.rlz").out == text
    assert stored("new.rlz", RESIDUES, 2) == stored("old.rlz", RESIDUES, 2)
    assert Path("new.rlz").read_bytes()[12] & 0x80


def test_the_pseudocode_decodes_the_fixtures_and_they_have_every_codec():
    class RansDecoder(entropy.RansDecoder):
        def exhausted(self):
            return self.state == 0 and not self.rest.left()

    names = {"RansDecoder": RansDecoder, "read_model": entropy.read_model, "Record": SimpleNamespace, "varint": varint}
    names |= {"require": lambda holds: conventions.require(holds, "a rule"), "unzigzag": conventions.unzigzag}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "spec" / "STREAMS.md").read_text(), re.DOTALL)), names)
    seen = set()
    for path in (FEATURES / "stream-codecs").glob("*.txt"):
        ((_, frames),) = dissect(path.with_suffix(".rlz").read_bytes())
        for size, data in (
            entry for frame in frames if frame.kind in BUNDLED for entry in bundle_entries(frame.payload)
        ):
            if len(data) < size and (codec := data[0]) <= LZMA:
                seen.add(codec)
                function, argument = ("decode_lines", 10 * (codec == 1)) if codec <= 2 else ("decode_rows", codec - 2)
                assert codec == LZMA or names[function](data[1:], argument, size) == decode_stream(
                    codec, data[1:], size
                )
    assert seen == set(range(1, LZMA + 1))
