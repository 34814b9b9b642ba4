"""Telling from the start of a text whether it is sequence, and if it is binary, what it is."""

import re
from typing import NamedTuple

from rlzarc.io.names import plain_name, sample_name
from rlzarc.io.tar import is_tar

FRONT_SIZE = 1 << 16


class Format(NamedTuple):
    """`advice` says how to come by the sequence in such a file."""

    name: str
    advice: str

    def __str__(self) -> str:
        return f"it is {self.name}; {self.advice}"


TAR = Format("a tar file", "`rlzarc pack --expand` makes a sample of each sequence file in it")
ZIP = Format("a zip file", "unzip it, or let `rlzarc pack --expand` make a sample of each sequence file in it")
BINARY = Format("binary data", "convert it to FASTA or FASTQ")


def _compressed(name: str) -> Format:
    return Format(f"still compressed with {name}, as a file that was compressed twice is", "decompress it first")


def _packed(name: str) -> Format:
    return Format(name, "extract it first")


def _convertible(name: str, tool: str) -> Format:
    return Format(name, f"convert it with {tool}")


_SIGNATURES = {
    rb"PK(\x03\x04|\x05\x06|\x07\x08|00PK)": ZIP,
    rb"\x1f\x8b\x08": _compressed("gzip"),
    rb"BZh[1-9](1AY&SY|\x17\x72\x45\x38\x50\x90)": _compressed("bzip2"),
    rb"\xfd7zXZ\x00": _compressed("xz"),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _compressed("zstd"),
    rb"\x04\x22\x4d\x18": _packed("an lz4 file"),
    rb"\x1f\x9d": _packed("a .Z file from compress"),
    rb"LZIP\x01": _packed("an lzip file"),
    rb"\x5d\0\0": _packed("an lzma file"),
    rb"7z\xbc\xaf\x27\x1c": _packed("a 7z file"),
    rb"Rar!\x1a\x07": _packed("a rar file"),
    rb"[\x89\x2b]RLZ\r\n\x1a\n": Format("an rlzarc archive", "use `rlzarc repack`, `merge` or `cat`"),
    rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43": _convertible("a 2bit file", "twoBitToFa"),
    rb"\x3a\x3d\xe9\x6b|\x6b\xe9\x3d\x3a": _convertible("a nib file", "nibFrag"),
    rb"\x01\xf9\xec": _convertible("a NAF file", "unnaf"),
    rb"BAM\x01": _convertible("BAM", "samtools fastq"),
    rb"CRAM[\x01-\x04][\x00-\x01]": _convertible("CRAM", "samtools fastq"),
    rb"BCF[\x02\x04]": _convertible("BCF", "bcftools"),
    rb"NCBI\.sra": _convertible("an SRA file", "fasterq-dump"),
    rb"\x89HDF\r\n": _convertible("an HDF5 file, such as FAST5", "a basecaller"),
    rb"\x8bPOD\r\n": _convertible("a POD5 file", "a basecaller"),
    rb"\.sff\0": _convertible("an SFF file", "sff2fastq"),
    rb"ABIF\0": _convertible("an ABI trace", "EMBOSS seqret"),
    rb"\t\0\0\0\x0eSnapGene": Format("a SnapGene file", "export it as FASTA"),
    rb"%PDF-\d": Format("a PDF file", "save the sequence as plain text"),
    rb"\xd0\xcf\x11\xe0": Format("a Word or Excel file", "save the sequence as plain text"),
}
_SIGNATURE = re.compile(b"|".join(b"(?P<f%d>%s)" % pair for pair in enumerate(_SIGNATURES)))
_FORMATS = {f"f{number}": found for number, found in enumerate(_SIGNATURES.values())}
_OFFICE = re.compile(rb"PK\x03\x04.{26}(\[Content_Types\]\.xml|_rels/|docProps/|mimetype)", re.DOTALL)

# NCBI joins headers with 0x01, and old editors leave 0x1a and 0x1b.
_CONTROLS = bytes([0, *range(2, 9), *range(14, 26), *range(28, 32)])
_SAMPLED = 4096
_HEADER = re.compile(rb"(?:\A|[\r\n])(?:\xef\xbb\xbf)?[ \t]*[>@]")
_SOUND_RECORD = re.compile(rb"(?:\xef\xbb\xbf)?\s*[>@][^\0\r\n]*[\r\n]+[A-Za-z*.-]{4}")
_PREAMBLE = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|[;#][^\r\n]*+)*+")
_RESIDUE_LINE = re.compile(rb"[A-Za-z*.~?=-]+|[ACGT][0-3.]+|[ACGTUNacgtun \d]*[ACGTUNacgtun]|(?:[A-Z]{10} )+[A-Z*]+")
_FASTQ = re.compile(rb"@[^\r\n]*+[\r\n]++(?:[A-Za-z0-9.*=~ \t\r\n-]*+(?<=[\r\n])\+|[A-Za-z\r\n]{1000,}+\Z)")


def is_wide_text(front: bytes) -> bool:
    """Whether this looks like UTF-16 or UTF-32, whose letters are not single bytes."""
    marks = (b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff", b">\0", b"\0>", b"\0\0\0>", b"@\0", b"\0@")
    return front.startswith(marks) and front[:64].count(0) >= len(front[:64]) // 4


def binary_format(front: bytes) -> Format | None:
    """None for text, and for sequence that has stray bytes further in."""
    if is_tar(front):
        return TAR
    if _OFFICE.match(front):
        return Format("an office document", "save the sequence as plain text")
    if found := _SIGNATURE.match(front):
        return _FORMATS[str(found.lastgroup)]
    sample = front[:_SAMPLED]
    controls = len(sample) - len(sample.translate(None, _CONTROLS))
    if not controls or is_wide_text(front):
        return None
    header = _HEADER.search(sample)
    preamble = sample[: header.start()] if header else sample
    if header and b"\0" not in preamble and _SOUND_RECORD.match(sample, header.start()):
        return None
    return BINARY if b"\0" in preamble or controls > max(8, len(sample) // 32) else None


def is_fastq(front: bytes) -> bool:
    return _FASTQ.match(_PREAMBLE.sub(b"", front, count=1)) is not None


def is_named_as_sequence(path: str) -> bool:
    return sample_name(name := plain_name(path)) != name


def is_sequence(path: str, front: bytes) -> bool:
    """Whether a file that was found among others is FASTA or FASTQ. One that is named so has the benefit of the doubt.

    Prose quotes with `>` too, so any other must begin with a header and go on with residues.
    """
    front = front[:FRONT_SIZE]
    if binary_format(front):
        return False
    if is_named_as_sequence(path):
        return not front or is_wide_text(front) or _HEADER.search(front) is not None
    text = _PREAMBLE.sub(b"", front, count=1)
    if not text.startswith(b">"):
        return is_fastq(text)
    lines = [line for line in map(bytes.strip, text.splitlines()[:200]) if line[:1] not in b">;"]
    residues = sum(len(line) for line in lines if _RESIDUE_LINE.fullmatch(line))
    return bool(lines) and 10 * residues >= 9 * sum(map(len, lines))


def what_it_is(front: bytes) -> str:
    """For a file that is not sequence."""
    found = binary_format(front)
    return found.name if found else "not FASTA or FASTQ" if front else "empty"
