"""A tar file that is packed as one member."""

import gzip
import random
import re
import tarfile
from pathlib import Path

import pytest

import rlzarc
from bundles import tar_of
from crafting import READ_QUALITIES, dissect
from sequences import fasta, random_bases, read_pairs
from spec.decoder.archive import decode

pytestmark = pytest.mark.filterwarnings("ignore::rlzarc.RlzarcWarning")

GENOME = random_bases(3000)
RECORDS = {"a1": GENOME[:2000], "a2": b"CCCC", "b1": b"G" * 508, "z1": GENOME[2000:]}
READS = [b"".join(reads) for reads in read_pairs(GENOME, 40)]
FILES = {
    "a.fa": fasta({name: RECORDS[name] for name in ("a1", "a2")})[:-1],
    "README": b"Notes\n> quoted\nACGT\n",
    "b.fa": b">b1\n" + RECORDS["b1"],  # It fills its block, so the next header follows at once.
    "long/" * 30 + "R1.fq": READS[0],
    "noise": b"\n>x\nAC\n" + random.Random(1).randbytes(3000),
    "inner.tar": tar_of({"R2.fq": READS[1].replace(b"@read", b"@mate"), "z.fa": fasta({"z1": RECORDS["z1"]})}),
    "c.fa.gz": gzip.compress(b">c\nACGT\n", 0),
}
TAR = tar_of(FILES)
NAMES = ["a1", "a2", "b1", *(f"{kind}{number}" for kind in ("read", "mate") for number in range(1, 41)), "z1"]


@pytest.fixture
def mixed(packed):
    return packed(TAR, "in.tar")


@pytest.mark.parametrize("form", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_it_comes_back_with_its_true_records(run, packed, small_frames, form):
    archive = packed(text := tar_of(FILES, form), "in.tar")
    assert run("cat", archive).out == text == decode(Path(archive).read_bytes())[0].text
    assert run("list", "--records", archive).out.decode().split()[1::3] == NAMES
    with rlzarc.FastaFile(archive) as found:
        assert {name: found.fetch(f"{name}@in.tar").encode() for name in RECORDS} == RECORDS
    assert run("verify", archive).status == 0


def test_a_tar_of_fasta_needs_no_feature(run, packed):
    archive = packed(tar_of({"a.fa": b">a\nAAAA\n", "b.fa": b">b\nCC\nC\n"}), "in.tar")
    assert Path(archive).read_bytes()[12:16] == bytes(4)
    assert run("cat", "--fasta", archive).out == b">a\nAAAA\n>b\nCC\nC\n"


def test_reads_take_hardly_more_than_alone(packed):
    reads = b"".join(read_pairs(GENOME, 1500)[0])
    sizes = [Path(packed(text)).stat().st_size for text in (reads, tar_of({"r.fq": reads}))]
    assert sizes[1] < sizes[0] + 500


@pytest.mark.parametrize("cut", [600, 2600, 7000, 9000, len(TAR) - 100])
def test_a_cut_or_damaged_tar_is_still_exact(run, packed, cut):
    for text in TAR[:cut], TAR[:cut] + b"junk\n>no\n" * 99 + TAR[cut:], TAR + TAR[:cut]:
        assert run("cat", packed(text, "in.tar")).out == text


def test_any_range_of_a_mixed_member_can_be_read(mixed):
    choose = random.Random(2)
    with rlzarc.Archive(mixed) as archive, rlzarc.open(mixed) as stream:
        edges = [section.stored.offset for section in archive.members[0].sections]
        for offset in [*edges, *choose.sample(range(len(TAR)), 30), len(TAR), len(TAR) + 1]:
            for size in 0, 1, 700, 50_000:
                assert archive.read_at("in.tar", offset, size) == TAR[offset : offset + size]
        stream.seek(6000)
        assert stream.read() == TAR[6000:]


def test_every_reader_sees_the_records_of_a_mixed_member(run, mixed):
    with rlzarc.FastxFile(mixed) as records:
        assert [record.name for record in records] == NAMES == [record.name for record in records[:]]
    first = READS[0].split(b"\n")
    assert run("fqidx", mixed, "read1").out.split() == [b"@read1", *first[1:4]]
    assert run("cat", "--reads", "3-4", mixed).out.split(b"\n")[:-1] == [b">b1", RECORDS["b1"], *first[:4]]
    assert run("cat", "--fasta", mixed).out.count(b">") == run("dict", mixed).out.count(b"@SQ") == len(NAMES)
    for line in run("faidx", "-o", "-", mixed).out.decode().splitlines():
        name, _, offset, *_ = line.split("\t")
        assert re.search(rb"[>@]%s( .*)?\n\Z" % name.encode(), TAR[: int(offset)])
    with rlzarc.Archive(mixed) as archive:
        assert "read1" in {hit.record for hit in archive.locate(first[1].decode())}
        assert archive.count("G" * 508) == 1
        assert archive.info()["bases"] == sum(map(len, RECORDS.values())) + 80 * 100
    assert run("diff", mixed, "in.tar", "in.tar").status == 0


def test_a_mixed_member_lives_among_others(run, mixed):
    Path("new.fa").write_bytes(new := b">a1\nTTTT\n")
    Path("two.tar").write_bytes(TAR)
    assert run("append", mixed, "new.fa", "two.tar").status == run("repack", "-o", "again.rlz", mixed).status == 0
    for archive in mixed, "again.rlz":
        assert run("cat", archive).out == TAR + new + TAR
        assert run("faidx", archive, "a1@new").out == b">a1@new\nTTTT\n"
        assert run("faidx", "--sample", "in.tar", archive, "z1").status == 0


def test_salvage_loses_only_the_damaged_section(run, mixed):
    archive = Path(mixed).read_bytes()
    payload = next(frame.payload for frame in dissect(archive)[0][1] if frame.kind == READ_QUALITIES)
    Path(mixed).write_bytes(archive.replace(payload, payload[::-1]))
    result = run("unpack", "--salvage", "-d", "out", mixed)
    assert (result.status, "reads 1-40, in the section" in result.err) == (1, True)
    assert Path("out/in.tar.salvaged").read_bytes() == TAR.replace(READS[0], b"")


@pytest.mark.parametrize(
    ("text", "cause"),
    [(TAR[:700], "is truncated"), (TAR.replace(b"README", b"READ_E"), "is damaged at header 2"), (TAR + b"more", None)],
    ids=["cut", "damaged", "followed"],
)
def test_a_tar_whose_records_end_early_gets_a_warning(run, text, cause):
    Path("in.tar").write_bytes(text)
    result = run("pack", "in.tar")
    assert result.status == 0
    assert f"in.tar: the tar file {cause}" in result.err if cause else "warning" not in result.err
