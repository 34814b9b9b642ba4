import gzip
import io
import random
from pathlib import Path

import pytest
from Bio import SeqIO

import rlzarc
from sequences import fasta


def test_reads_and_seeks_as_a_plain_file_does(small_frames, genomes, mates):
    inputs = ["s1.fa", "R1.fq", "R2.fq", "s2.fa"]
    rlzarc.pack(inputs, "mixed.rlz")
    text, choose = b"".join(Path(path).read_bytes() for path in inputs), random.Random(1)
    with rlzarc.open("mixed.rlz") as ours, io.BytesIO(text) as plain:
        for _ in range(100):
            position, size = choose.randrange(len(text)), choose.choice([1, 100, 90_000])
            for stream in (ours, plain):
                stream.seek(position - len(text), io.SEEK_END)
            assert (ours.read(size), ours.readline(), ours.tell()) == (plain.read(size), plain.readline(), plain.tell())
        ours.seek(0)
        assert ours.read() == text


def test_biopython_reads_and_writes(genomes):
    with rlzarc.open("all.rlz", "rt", sample="s2") as stream:
        records = list(SeqIO.parse(stream, "fasta"))
    assert {record.id: bytes(record.seq) for record in records} == genomes["s2"]
    with rlzarc.open("out.fa.rlz", "wt") as stream:
        SeqIO.write(records, stream, "fasta")
    with rlzarc.Archive("out.fa.rlz") as archive:
        assert (archive.samples, archive.read()) == (["out"], fasta(genomes["s2"]))


@pytest.mark.filterwarnings("ignore::rlzarc.RlzarcWarning")
def test_what_is_written_is_what_is_read_even_if_it_looks_compressed(folder):
    data = gzip.compress(b">a\nACGT\n")
    for mode in ("xb", "ab", "ab"):
        with rlzarc.open("out.rlz", mode) as stream:
            stream.write(data)
    with rlzarc.open("out.rlz") as stream:
        assert stream.read() == data * 3


def test_a_file_that_is_never_closed_is_still_written(shell):
    script = "import rlzarc; out = rlzarc.open('out.rlz', 'wt'); out.write('>a\\nACGT\\n')"
    assert shell(f'python -c "{script}"; rlzcat out.rlz') == (0, b">a\nACGT\n", "")


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("all.rlz", "x"), FileExistsError),
        (("none/out.rlz", "w"), FileNotFoundError),
        (("none.rlz",), FileNotFoundError),
        (("all.rlz", "rbt"), ValueError),
        (("all.rlz", "rb", 6, "ascii"), ValueError),
        ((3,), TypeError),
    ],
)
def test_mistakes_raise_what_gzip_raises(genomes, arguments, error):
    for opener in (gzip.open, rlzarc.open):
        with pytest.raises(error):
            opener(*arguments)


def test_damage_never_reads_as_the_end(genomes):
    data = bytearray(Path("all.rlz").read_bytes())
    data[100] ^= 1
    with rlzarc.open(io.BytesIO(data)) as stream:
        for _ in range(2):
            with pytest.raises(rlzarc.DamagedArchiveError):
                stream.read()
