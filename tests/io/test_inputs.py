import bz2
import gzip
import lzma
from pathlib import Path

import pysam
import pytest
import zstandard

from rlzarc.io.names import name_inputs
from sequences import fasta, random_bases

TEXT = fasta({"a": random_bases(30_000)})
COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstandard.compress}


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_compression_is_told_by_content_and_every_stream_is_read(run, kind):
    compress = COMPRESSORS[kind]
    Path("in.fa").write_bytes(compress(TEXT[:99]) + compress(b"") + compress(TEXT[99:]) + bytes(4))
    assert run("pack", "in.fa").status == 0
    assert run("cat", "in.fa.rlz").out == TEXT


@pytest.mark.parametrize("kind", COMPRESSORS)
@pytest.mark.parametrize("fault", ["truncated", "garbage after", "changed"])
def test_bad_compressed_data_is_refused_and_leaves_nothing(run, folder, kind, fault):
    compress = zstandard.ZstdCompressor(write_checksum=True).compress if kind == "zstd" else COMPRESSORS[kind]
    good = compress(TEXT)
    faults = {"truncated": good[:-9], "garbage after": good + TEXT, "changed": good[:900] + b"oops" + good[904:]}
    Path("in.fa.z").write_bytes(faults[fault])
    assert run("pack", "-o", "out.rlz", "in.fa.z").failed_with("in.fa.z", kind, *["after the end"] * ("after" in fault))
    assert [path.name for path in folder.iterdir()] == ["in.fa.z"]


def test_bgzf_without_its_end_marker_gets_a_warning(run):
    with pysam.BGZFile("whole.fa.gz", "wb") as stream:
        stream.write(TEXT)
    Path("cut.fa.gz").write_bytes(Path("whole.fa.gz").read_bytes()[:-28])
    assert "warning" not in run("pack", "whole.fa.gz").err
    assert "cut.fa.gz: the BGZF end marker is missing" in run("pack", "cut.fa.gz").err
    assert run("cat", "whole.fa.rlz").out == TEXT


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["d/x.fna.gz", "-", "notes.txt"], [("x.fna", "x"), ("stdin", "stdin"), ("notes.txt", "notes.txt")]),
        (["a/contigs.fa", "b/contigs.fa"], [("a_contigs.fa", "a_contigs"), ("b_contigs.fa", "b_contigs")]),
        (["a/out/c.fa", "b/out/c.fa.xz"], [("a_out_c.fa", "a_out_c"), ("b_out_c.fa", "b_out_c")]),
        (["x.fa", "x.fq"], [("x.fa", "x.fa"), ("x.fq", "x.fq")]),
        (["x.fa", "x.fa.gz", "x_2.fa"], [("x.fa", "x"), ("x_3.fa", "x_3"), ("x_2.fa", "x_2")]),
    ],
)
def test_every_input_gets_a_name_of_its_own(paths, names):
    assert name_inputs(paths) == names
