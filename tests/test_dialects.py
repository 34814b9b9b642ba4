"""Simulated files with the oddities of the test suites of htslib, samtools, Biopython and pyfaidx."""

import gzip
import random
from pathlib import Path

import pytest

import rlzarc
from read_sets import Packed
from shapes import AMINO_ACIDS, letters, wrapped

pytestmark = pytest.mark.filterwarnings("ignore::rlzarc.RlzarcWarning")

CHANCE = random.Random(7)
DNA, PROTEIN = letters(CHANCE, 400), letters(CHANCE, 150, AMINO_ACIDS)
VISIBLE = "".join(map(chr, range(ord("!"), ord("~") + 1)))

# Each has a record `r`, and these are its residues.
FASTA = {
    "one base": (">r\nG\n", "G"),
    "protein with CRLF": (f">r s|p\n{wrapped('X' + PROTEIN)}".replace("\n", "\r\n"), "X" + PROTEIN),
    "protein with comments": (f"# title\n>r\n;one\n{wrapped(PROTEIN, 70)};two\n", PROTEIN),
    "protein with a stop": (f">r\n{PROTEIN}*", PROTEIN + "*"),
    "gapped protein": (f">r\n{wrapped('--'.join(PROTEIN.split('L')))}>q/1-9\nMK--V\n", "--".join(PROTEIN.split("L"))),
    "padded reference": (f">r\n{DNA[:9]}****{DNA[9:30]}\n", f"{DNA[:9]}****{DNA[9:30]}"),
    "joined headers": (f">r one\x01gi|7|gb|two ^Athree\n{wrapped(DNA, 70)}", DNA),
    "tags after a tab": (f">r\tRG:Z:a#1\tQT:Z:!=@>\n{DNA}\n", DNA),
    "one record with CRLF": (f">q\n{wrapped(DNA)}\n>r\r\n{DNA[:8]}\r\n{DNA[8:16]}\r\n>s\nAC\n\n\n", DNA[:16]),
    "blanks before a name": (f">\nAC\n>  \tr x\n{wrapped(DNA, 12)}\n", DNA),
}


def record(name="r", bases=DNA[:30], qualities=None, plus=""):
    return f"@{name}\n{bases}\n+{plus}\n{letters(CHANCE, len(bases), 'FI:5') if qualities is None else qualities}\n"


def wrapped_record(width, quality_width, qualities):
    return record("r", wrapped(DNA[: len(qualities)], width)[:-1], wrapped(qualities, quality_width)[:-1])


WHOLE = record("first", plus="first")
FASTQ = {
    "every quality": record(bases=DNA[:94], qualities=VISIBLE) + record(bases=DNA[:94], qualities=VISIBLE[::-1]),
    "offset 64": record(bases=DNA[:63], qualities=VISIBLE[-63:]),
    "Solexa scores": record(bases=DNA[:68], qualities=VISIBLE[-68:]),
    "a lone plus as the quality": record(bases="T", qualities="+"),
    "qualities that begin as headers": record(bases="ACG", qualities="@II") + record(bases="ACG", qualities="+II"),
    "qualities wrapped unlike the bases": wrapped_record(80, 30, letters(CHANCE, 130, "@+F")) + WHOLE,
    "lines of plus and at signs": wrapped_record(5, 5, "+++++@@@@@##") + WHOLE,
    "454 clipping": record("F1 [length=300] [gc=40.5]", DNA[:4].lower() + DNA[4:200] + DNA[200:300].lower() + "n"),
    "ambiguous DNA and RNA": record(bases="GATCRYWSMKHBVDNgatcrywsmkhbvdn") + record(bases="GAUCRYgaucryn"),
    "empty read between others": WHOLE + record(bases="") + WHOLE,
    "tags after a tab": record("r#4/1\tBC:Z:NACGT\tQT:Z:!+@=") + record("r#4/2\tRG:Z:a"),
    "Casava pairs": "".join(record(f"M:1:{row // 2} {1 + row % 2}:{'NY'[row // 3]}:0:NACG") for row in range(6)),
    "long header": record("r\tXX:Z:" + "q" * 3000),
    "plus line of another read": WHOLE + record(plus="other"),
}
BROKEN = {
    "no qualities": record(qualities=""),
    "doubled bases": f"@r\n{DNA[:30]}\n" + record(),
    "doubled qualities": record() + f"+r\n{'I' * 30}\n",
    **{f"quality {byte}": record(bases="ACG", qualities=f"I{chr(byte)}I") for byte in (0, 9, 11, 27, 31, 32, 127)},
    **{f"groups with {ord(gap)}": record(bases=f"ACG{gap}TA", qualities=f"III{gap}II") for gap in " \t"},
}


def packed_and_verified(text, name):
    Path(name).write_bytes(gzip.compress(text) if name.endswith(".gz") else text)
    rlzarc.pack([name], "out.rlz")
    with rlzarc.Archive("out.rlz") as archive:
        archive.verify()
        assert archive.read() == text
    return "out.rlz"


@pytest.mark.parametrize(("text", "residues"), FASTA.values(), ids=FASTA)
def test_fasta_comes_back_and_gives_its_residues(folder, text, residues):
    with rlzarc.FastaFile(packed_and_verified(text.encode(), "in.fa")) as sequences:
        assert sequences["r"] == residues


# A file this small may be stored as plain text, so `Packed` takes it through the codecs of reads as well.
@pytest.mark.parametrize("text", FASTQ.values(), ids=FASTQ)
def test_fastq_comes_back_and_is_all_records(folder, text):
    packed_and_verified(text.encode(), "in.fq.gz")
    assert b"".join(block.records(0) for block in Packed(text.encode()).blocks) == text.encode()


@pytest.mark.parametrize("text", BROKEN.values(), ids=BROKEN)
def test_a_broken_record_is_reported_and_comes_back(folder, text):
    whole = (WHOLE + text + WHOLE).encode()
    packed_and_verified(whole, "in.fq")
    with pytest.warns(rlzarc.RlzarcWarning, match="line"):
        (block,) = Packed(whole).blocks
    assert block.records(0).count(WHOLE.encode()) == 2


def test_a_file_that_is_cut_anywhere_in_a_record_comes_back():
    last = record("ab", "ACG", plus="ab")
    for size in range(1, len(last)):
        assert Packed((WHOLE + last[:size]).encode(), level=1).blocks[0].records(0).startswith(WHOLE.encode())
