"""The index of one file, against htslib's own."""

from pathlib import Path

import pysam
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as some

from rlzarc.read.opening import open_store
from rlzarc.samtools.indexing import index_of_shape, member_index
from sequences import fasta, random_bases

PIECES = [b">a\n", b">b c\n", b"> d\r\n", b">e", b"ACGT\n", b"ACGT\n" * 4, b"ACGT\r\n" * 3, b"AC\n", b"ACGTA\n", b"AC"]
PIECES += [b"\n", b"\r\n", b"AC T\n", b";CGT\n", b"ACGT\n\n" * 3, b"\xef\xbb\xbf", b" "]


def htslib_index(text):
    Path("plain.fa").write_bytes(text)
    Path("plain.fa.fai").unlink(missing_ok=True)
    try:
        pysam.faidx("plain.fa")
    except pysam.SamtoolsError:
        return None
    return Path("plain.fa.fai").read_bytes()


def our_index(path):
    with open_store(path) as store:
        return member_index(store, store.members[0])


@pytest.mark.filterwarnings("ignore::rlzarc.RlzarcWarning")
@settings(max_examples=250)
@given(some.sampled_from([b"", b">x\n", b">x\n", b">x\n"]), some.lists(some.sampled_from(PIECES), max_size=6))
@example(b">x\n", [b"ACGT\n" * 4, b"AC\n", b">x\n", b"AC\n"])
def test_it_is_that_of_htslib_or_there_is_none(packed, front, pieces):
    text = front + b"".join(pieces)
    expected = htslib_index(text)
    assert index_of_shape([(0, text, 1)]) == expected
    assert our_index(packed(text)) == expected


@pytest.mark.parametrize("width", [60, 30_000])
def test_lines_may_cross_pieces_and_frames(packed, small_frames, width):
    text = fasta({f"chr{number}": random_bases(7001 * number, number) for number in range(1, 4)}, width)
    assert our_index(packed(text)) == htslib_index(text) is not None
