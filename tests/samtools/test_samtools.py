"""The same calls go to rlzarc and to the samtools inside pysam."""

import gzip
import os
from pathlib import Path

import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from rlzarc.samtools import faidx
from sequences import decorate, fasta, random_bases, wrap

pytestmark = pytest.mark.filterwarnings("ignore:.*is a duplicate name")

TEXT = (
    fasta({"c1 first": random_bases(25), "x": b"AAAACCCC", "x:1-2": b"GGGG", "HLA*01:02": b"ACGU-*.XRYKMBVDHSWn"}, 10)
    + fasta({"chr2": decorate(random_bases(700), 1), "chrM": b"ACGT"}, 70, b"\r\n")
    + fasta({"MT": random_bases(150)}, 1000)
    + b">c1 again\nTT\n"
)
FASTQ = b"@c1 a\nACGTNacgtRACGTNacgtRACGTA\n+\n0123456789ABCDEFGHIJKLMNO\n@x\n%s+x\n%s" % (
    wrap(b"ACGTACGTAC", 4),
    wrap(b"abcdefghij", 4),
)

NUMBERS = some.integers(0, 30).map(str) | some.sampled_from(
    [
        "",
        "700",
        "1,0",
        ",5",
        "0.01k",
        "1e1",
        "1.5",
        "+2",
        " 3",
        "-3",
        "2M",
        "1g",
        "1e",
        "25e-1",
        ".",
        "abc",
        "2kb",
        "5 ",
        "1,",
    ]
)
NAMES = some.sampled_from(
    ["c1", "c1", "chr2", "MT", "x", "x:1-2", "HLA*01:02", "{x}", "{x:1-2}", "{c1", "{c1}x", "no", ""]
)
REGIONS = NAMES | some.builds("{}:{}".format, NAMES, NUMBERS) | some.builds("{}:{}-{}".format, NAMES, NUMBERS, NUMBERS)
FLAGS = some.lists(
    some.sampled_from(
        [
            *(
                ["-i"],
                ["-c"],
                ["--cont"],
                ["-n", "7"],
                ["-n0"],
                ["--length=-1"],
                ["-n", "abc"],
                ["-n", "9x"],
                ["-@", "2"],
            ),
            *(["--mark-strand", kind] for kind in ("sign", "no", "rc", "custom,+,-", "custom,F", "custom,a,b,c")),
        ]
    ),
    max_size=3,
).map(lambda groups: [word for group in groups for word in group])


def samtools(command, *words):
    """Its exit status and its output."""
    try:
        getattr(pysam.samtools, command)("-o", "theirs", *words, catch_stdout=False)
    except pysam.SamtoolsError:
        return 1, Path("theirs").read_bytes()
    return 0, Path("theirs").read_bytes()


@pytest.fixture
def both(packed):
    packed(TEXT)
    packed(FASTQ, "in.fq")


@settings(max_examples=500)
@given(
    call=some.sampled_from([("faidx", "in.fa")] * 3 + [("fqidx", "in.fq"), ("faidx", "in.fq")]),
    flags=FLAGS,
    regions=some.lists(REGIONS, min_size=1, max_size=3),
    step=some.sampled_from([3, 16, 1 << 22]),
)
def test_regions_give_the_same_output_and_status(run, both, monkeypatch, call, flags, regions, step):
    monkeypatch.setattr(faidx, "_STEP", step)
    command, path = call
    assert run(command, f"{path}.rlz", *flags, *regions)[:2] == samtools(command, path, *flags, *regions)


@pytest.mark.parametrize("text", [TEXT, TEXT[:-1], FASTQ, b">a\nACGT", b">a\nAC \nAC \n\n>\nA\n"])
@pytest.mark.parametrize("frames", ["usual", "small_frames"])
def test_the_index_is_the_same(run, packed, request, text, frames):
    if frames != "usual":
        request.getfixturevalue(frames)
        text += fasta({"long": random_bases(9000)}, 9000) if text == TEXT else b""
    assert run("faidx", packed(text))[:2] == (0, b"")
    pysam.faidx("in.fa")
    assert Path("in.fa.rlz.fai").read_bytes() == Path("in.fa.fai").read_bytes()


def test_the_index_of_several_samples_is_that_of_their_joined_text(run, packed):
    texts = [fasta({"a": b"ACGT" * 20}), fasta({"b": b"AC" * 70, "a": b"T"})]
    for number, text in enumerate(texts):
        Path(f"{number}.fa").write_bytes(text)
    Path("joined.fa").write_bytes(b"".join(texts))
    run("pack", "-o", "two.rlz", "0.fa", "1.fa")
    assert run("faidx", "-o", "-", "two.rlz")[:2] == samtools("faidx", "joined.fa")


@pytest.mark.parametrize("path", ["in.fa", "in.fq"])
@pytest.mark.parametrize("flags", [[], ["-H", "-A"], ["-a", "GRCh38", "-s", "Homo sapiens", "--alt", "alt"]])
def test_dict_is_the_same(run, both, path, flags):
    Path("alt").write_text("@header\nchr2\t0\tc1\n")
    assert run("dict", "-u", "here", *flags, f"{path}.rlz")[:2] == samtools("dict", "-u", "here", *flags, path)


def test_dict_names_the_archive(run, both):
    assert f"UR:file://{os.path.realpath('in.fa.rlz')}\n".encode() in run("dict", "in.fa.rlz").out


def test_region_files_come_before_operands(run, both):
    Path("regions").write_bytes(b"x:3-4\r\nMT:9\n")
    assert run("faidx", "in.fa.rlz", "c1", "-r", "regions")[:2] == samtools("faidx", "in.fa", "c1", "-r", "regions")


def test_output_may_be_bgzf_with_its_index(run, both):
    assert run("faidx", "-o", "out.fa.gz", "--write-index", "in.fa.rlz", "chr2").status == 0
    assert gzip.decompress(Path("out.fa.gz").read_bytes()) == samtools("faidx", "in.fa", "chr2")[1]
    assert Path("out.fa.gz.fai").read_text().startswith("chr2\t")
    assert Path("out.fa.gz.gzi").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["faidx", "in.fa.rlz", "2:1-5"], ["in.fa.rlz", "no sequence '2'", "did you mean chr2?"]),
        (["faidx", "in.fa.rlz", "c1@nobody"], ["no sample 'nobody'"]),
        (["faidx", "--bogus", "in.fa.rlz"], ["--bogus"]),
        (["faidx", "--mark-strand", "odd", "in.fa.rlz", "c1"], ["odd"]),
        (["faidx", "-o", "in.fa.rlz", "in.fa.rlz", "c1"], ["also an input"]),
        (["faidx", "none.rlz", "c1"], ["none.rlz"]),
        (["fqidx", "in.fa.rlz", "c1"], ["in.fa", "use faidx"]),
    ],
)
def test_failures_are_status_1_and_name_the_cause(run, both, arguments, words):
    assert run(*arguments).failed_with(*words)
