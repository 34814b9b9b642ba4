import random

import pytest

from read_sets import random_bases, record
from rlzarc.write.reads.detect import HEAD_SIZE, are_mates, is_interleaved, is_read_set

BASES = random_bases(12, 2000)


def fasta(name: bytes, sequence: bytes, count: int) -> bytes:
    return b"".join(b">%s\n%s\n" % (name % number, sequence) for number in range(count))


def fastq(name: bytes, first: int = 0) -> bytes:
    return b"".join(record(name % number, BASES[:30], b"@" * 30) for number in range(first, first + 20))


READS = {
    "one read": record(b"r", b"ACGT"),
    "bom and crlf": b"\xef\xbb\xbf" + record(b"r", b"ACGT").replace(b"\n", b"\r\n"),
    "broken start": b"GT\n+\nFF\n" + fastq(b"r%d"),
    "a read longer than the head": (b"@r\n" + BASES * 600)[:HEAD_SIZE],
    "a header longer than the head": (b"@r\tmv:B:c,6" + b",1,0" * HEAD_SIZE)[:HEAD_SIZE],
    "carriage returns": fastq(b"r%d").replace(b"\n", b"\r"),
    "sra fasta": fasta(b"SRR12.%d length=2000", BASES, 100),
    "illumina fasta": fasta(b"A001:7:HXX:1:1101:%d:55 1:N:0", BASES[:150], 100),
    "pacbio fasta": fasta(b"m64011_190830_220126/%d/ccs", BASES, 100),
    "short fasta": fasta(b"read%d", BASES[:100], 2000),
    "short fasta mates": fasta(b"r%d/1", BASES[:100], 2000),
}
OTHERS = {
    "nothing": b"",
    "genome": fasta(b"chr%d", BASES * 100, 3),
    "contigs": fasta(b"NODE_%d_length_2000_cov_9.5", BASES, 400),
    "regions": fasta(b"chr1:%d-2000", BASES, 400),
    "genes": fasta(b"gene%d 16S", BASES[:1500], 600),
    "probes": fasta(b"probe%d", BASES[:100], 2000),
    "untidy reads": fasta(b"SRR12.%d", BASES[:100] + b" ", 2000),
    "peptides": fasta(b"p%d", b"MKVLAAGIVEQW", 2000),
    "sam": b"@HD\tVN:1.6\n@SQ\tSN:c\tLN:9\nr\t4\t*\n",
    "tar": b"reads.fq\0\0\0\n" + fastq(b"r%d"),
    "noise": random.Random(13).randbytes(100_000),
}


@pytest.mark.parametrize("head", READS.values(), ids=READS)
def test_reads(head: bytes) -> None:
    assert is_read_set(head)


@pytest.mark.parametrize("head", OTHERS.values(), ids=OTHERS)
def test_other_files(head: bytes) -> None:
    assert not is_read_set(head)


@pytest.mark.parametrize("names", [(b"r%d/1", b"r%d/2"), (b"r%d 1:N", b"r%d 2:N"), (b"SRR1.%d.1", b"SRR1.%d.2")])
def test_mates(names: tuple[bytes, bytes]) -> None:
    assert are_mates(fastq(names[0]), fastq(names[1]))
    assert not are_mates(fastq(names[0]), fastq(names[1], first=1))
    assert not are_mates(fastq(names[0]), fastq(names[0]))
    assert is_interleaved(b"".join(record(name % number, b"ACGT") for number in range(9) for name in names))
    assert not is_interleaved(fastq(names[0]))


def test_reads_numbered_from_one_are_not_interleaved() -> None:
    assert not is_interleaved(fastq(b"SRR1.%d", first=1))
