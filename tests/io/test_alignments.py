from pathlib import Path

import pysam
import pytest

from sequences import fasta, random_bases, reverse_complement

GENOME = random_bases(500).decode()
SAM = f"""@HD\tVN:1.6
@SQ\tSN:chr\tLN:500
p\t99\tchr\t1\t60\t10M\t=\t101\t110\t{GENOME[:10]}\tABCDEFGHIJ
p\t147\tchr\t101\t60\t10M\t=\t1\t-110\t{GENOME[100:110]}\tABCDEFGHIJ
p\t355\tchr\t201\t0\t10M\t=\t101\t0\t{GENOME[:10]}\tABCDEFGHIJ
"""
FASTQ = b"@p/1\n%s\n+\nABCDEFGHIJ\n@p/2\n%s\n+\nJIHGFEDCBA\n" % (
    GENOME[:10].encode(),
    reverse_complement(GENOME[100:110].encode()),
)


def write_alignments(kind):
    Path("in.sam").write_text(SAM)
    Path("genome.fa").write_bytes(fasta({"chr": GENOME.encode()}))
    if kind != "sam":
        pysam.view("-O", kind, "-T", "genome.fa", "-o", f"in.{kind}", "in.sam", catch_stdout=False)
    return f"in.{kind}"


@pytest.mark.parametrize("kind", ["sam", "bam", "cram"])
def test_alignments_become_fastq_only_on_request(run, kind):
    path = write_alignments(kind)
    assert run("pack", "-o", "out.rlz", path).failed_with(path, kind.upper(), "drops the alignments", "--to-fastq")
    assert run("pack", "--to-fastq", "--reference", "genome.fa", "-o", "out.rlz", path).status == 0
    assert run("cat", "out.rlz").out == FASTQ
    assert run("list", "out.rlz").out.endswith(b"\tin.fastq\n")
    assert run("pack", "--to-fastq", "--rm", "-f", "-o", "out.rlz", path).status == 2


def test_a_failed_conversion_leaves_no_archive(run):
    Path("in.sam").write_text(SAM + "broken\tline\n")
    assert run("pack", "--to-fastq", "-o", "out.rlz", "in.sam").failed_with("in.sam", "cannot be converted")
    assert not Path("out.rlz").exists()
