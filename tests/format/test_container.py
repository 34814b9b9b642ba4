from pathlib import Path

import pytest

import rlzarc
from rlzarc.format import structures
from rlzarc.format.bundles import build_bundle, build_table, read_bundle, read_table
from rlzarc.format.frames import read_frame
from rlzarc.format.segments import HEADER, TRAILER, find_segments
from rlzarc.io.locations import open_source
from sequences import decorate, fasta, mutate, random_bases, read_pairs

GENOME = random_bases(500)
RECORDS = {"a": decorate(GENOME, 1), "b": mutate(GENOME, 1)}
READS = b"".join(read_pairs(GENOME, 3, length=30)[0])


@pytest.fixture
def archive(packed):
    """Small, with two segments and most kinds of frame."""
    Path("reads.fq").write_bytes(READS)
    rlzarc.append(packed(fasta(RECORDS)), "reads.fq")
    return Path("in.fa.rlz")


def test_the_reader_s_structures_are_the_declared_ones(archive):
    data, source = archive.read_bytes(), open_source(archive)
    for segment in find_segments(source):
        header = structures.SegmentHeader.parse(data[segment.start : segment.start + HEADER.size])
        trailer = structures.Trailer.parse(data[segment.end - TRAILER.size : segment.end]).checked.value
        assert header.checked.value.flags == segment.flags
        assert segment.start + trailer.directory_offset == segment.directory_offset
        for offsets, sizes, _ in segment.read_directory(source).values():
            for offset, size in zip(offsets, sizes, strict=True):
                frame = structures.Frame.parse(data[offset : offset + size]).checked.value
                extents = tuple(value for extent in frame.extents for value in (extent.start, extent["count"]))
                assert read_frame(source, offset, size) == (frame.kind, extents, frame.payload)


def test_bundles_and_tables_come_back():
    numbers = [0, 1, 255, 1 << 40, (1 << 64) - 1]
    table, empty, repeated = read_bundle(build_bundle([build_table(numbers), b"", b"ab" * 1000]), 3)
    assert (read_table(table).tolist(), empty, repeated) == (numbers, b"", b"ab" * 1000)


def read_or_none(read):
    try:
        return read()
    except rlzarc.ArchiveError:
        return None


def whole_text():
    with rlzarc.Archive("broken.rlz") as archive:
        return archive.read(threads=1)


def one_record():
    with rlzarc.FastaFile("broken.rlz") as sequences:
        return sequences["b"].encode()


def test_every_flipped_byte_is_reported_and_none_is_returned(archive):
    good = archive.read_bytes()
    for at in range(len(good)):
        for flip in (1 << at % 8, 0xFF):
            Path("broken.rlz").write_bytes(good[:at] + bytes([good[at] ^ flip]) + good[at + 1 :])
            with pytest.raises(rlzarc.ArchiveError, match=r"broken\.rlz"), rlzarc.Archive("broken.rlz") as broken:
                broken.verify(threads=1)
            assert read_or_none(whole_text) is None
            assert read_or_none(one_record) in (None, RECORDS["b"])


def test_every_cut_is_called_truncation(archive):
    good, boundary = archive.read_bytes(), find_segments(open_source(archive))[0].end
    for size in {*range(1, len(good))} - {boundary}:
        Path("broken.rlz").write_bytes(good[:size])
        with pytest.raises(rlzarc.DamagedArchiveError, match="truncated"):
            rlzarc.Archive("broken.rlz")


def test_another_kind_of_file_is_not_called_damaged(run, archive):
    assert run("cat", "in.fa").failed_with("in.fa: not an rlzarc archive")
