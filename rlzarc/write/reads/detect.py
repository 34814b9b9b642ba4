"""Recognises reads and mates from the start of a file. A wrong guess costs size or speed, never a byte."""

import re
import string
from collections.abc import Iterator, Sequence
from itertools import islice

from rlzarc._native.kernels import names_agree

HEAD_SIZE = 1 << 20

_LEAST_FASTA_READS = 50
_LONGEST_SHORT_READ = 320
_FIRST_NAMES, _MOST_NAMES = 16, 1000
_FIRST_RECORD = re.compile(rb"(?:\A\xef\xbb\xbf|^)([@>])", re.MULTILINE)
_FASTA_HEADER = re.compile(rb"(?:^|(?<=\A\xef\xbb\xbf))>([^\r\n]*+)", re.MULTILINE)
_FASTQ_RECORD = re.compile(
    rb"(?:\A\xef\xbb\xbf|^)@([^\r\n]*+)[\r \t]*+\n(?:[A-Za-z0-9.*=~ \t-]*+[\r \t]*+\n)*+\+[^\n]*+(?:\n[^\n]*+|\Z)",
    re.MULTILINE,
)
_UNFINISHED_RECORD = re.compile(  # It ends in its bases, or in the arrays of its header.
    rb"(?:\xef\xbb\xbf)?\s*+@(?:[^\n]*+\n[A-Za-z\s]{1000,}+\Z|(?=[^\n]*?:B:[cCsS],\d)[^\n]{100000,}+\n?[A-Za-z]*+\Z)"
)
_INSTRUMENT_NAME = re.compile(
    rb"""[SED]RR\d+\.\d+                                  # SRA, ENA, DDBJ
    | [\w.-]+(?::[\w-]+){0,2}(?::\d+){4}                  # Illumina
    | m\d\w+/\d+/                                         # PacBio
    | [0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}         # Nanopore
    | \w+L\dC\d{3}R\d{3}                                  # MGI
    | [A-Z0-9]{5}:\d{1,5}:\d{1,5}(?:\s|$)                 # Ion Torrent
    | [A-Z][A-Z0-9]{6}\d\d[A-Z0-9]{5}\s(?:length|rank)=   # 454
    """,
    re.VERBOSE,
)
_READ_LIKE_NAME = re.compile(rb"read|\S+/[12](?:\s|$)|\S+ [12]:[YN]:", re.IGNORECASE)
_NEXT_LINE = re.compile(rb"[^\n]*+\n(\S*+)")
_READ_NUMBER = re.compile(rb"\S+(?:[/._]([1-4])(?!\S)|\s([1-4]):[YN]:)")
_LETTERS = string.ascii_letters.encode() + b".-*"


def has_carriage_return_lines(head: bytes) -> bool:
    """Whether lines end in a carriage return alone, as on the classic Mac OS. A line feed may still end the file."""
    end = head.find(b"\n")
    first_line = (head if end < 0 else head[:end]).strip()
    return first_line.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"@") and b"\r+" in first_line


def _with_line_feeds(head: bytes) -> bytes:
    return head.replace(b"\r", b"\n") if has_carriage_return_lines(head) else head


def is_fasta(head: bytes) -> bool:
    """Whether the first line that looks like a header is FASTA's."""
    found = _FIRST_RECORD.search(_with_line_feeds(head))
    return found is not None and found[1] == b">"


def is_read_set(head: bytes, has_reference: bool = False) -> bool:
    """Whether a file that starts with `head` (HEAD_SIZE bytes, or all of it) holds reads."""
    head = _with_line_feeds(head)
    if is_fasta(head):
        return _holds_fasta_reads(head, has_reference)
    first = _FASTQ_RECORD.search(head)
    if first is None:
        return _UNFINISHED_RECORD.match(head) is not None
    # Other text, such as a tar file or source code, can hold something like a record further in.
    preamble = head[: first.start()]
    return b"\0" not in preamble and (not preamble.strip() or len(_headers(head)) >= 2)


def are_mates(first_head: bytes, second_head: bytes) -> bool:
    """Whether two read files name the same fragments in the same order."""
    return _are_pairs(_headers(first_head), _headers(second_head)) and first_head != second_head


def is_interleaved(head: bytes) -> bool:
    """Whether each read of a file is followed by its mate."""
    headers = _headers(head)
    return _are_pairs(headers[0::2], headers[1::2])


def longest_read(head: bytes) -> int:
    """Among the first reads, by their first lines of bases."""
    head = _with_line_feeds(head)
    records = islice(_fasta_headers(head) if is_fasta(head) else _FASTQ_RECORD.finditer(head), _MOST_NAMES)
    lines = (_NEXT_LINE.match(head, found.end(1)) for found in records)
    return max((len(line[1]) for line in lines if line), default=0)


def read_number(head: bytes) -> int:
    """Which read of its fragment the first header says that it is, or 0."""
    found = _READ_NUMBER.match(b"".join(_headers(head)[:1]))
    return int(found[1] or found[2]) if found else 0


def _fasta_headers(head: bytes) -> Iterator[re.Match[bytes]]:
    """`find` passes over a genome many times faster than a search for the pattern would."""
    position = 0
    while (position := head.find(b">", position)) >= 0:
        found = _FASTA_HEADER.match(head, position)
        if found:
            yield found
        position = head.find(b"\n", position) + 1 or len(head)


def _holds_fasta_reads(head: bytes, has_reference: bool) -> bool:
    names = [header[1] for header in islice(_fasta_headers(head), _FIRST_NAMES)]
    if not has_reference and not any(_INSTRUMENT_NAME.match(name) or _READ_LIKE_NAME.match(name) for name in names):
        return False  # Going through all its contigs would add a tenth to the packing of a draft genome.
    found = list(islice(_fasta_headers(head), _MOST_NAMES + 1))
    headers = [header[1] for header in found[:_MOST_NAMES]]
    if 10 * sum(_INSTRUMENT_NAME.match(header) is not None for header in headers) >= 9 * len(headers):
        least, longest = 2 if len(head) >= HEAD_SIZE else _LEAST_FASTA_READS, len(head)
    elif has_reference or all(map(_READ_LIKE_NAME.match, headers)):
        least, longest = _MOST_NAMES, _LONGEST_SHORT_READ
    else:  # Short records may as well be probes or exons, which are fetched by name; that is slow in a read set.
        return False
    if len(headers) < least:
        return False
    ends = [*(header.start() for header in found[1:]), len(head)]
    records = zip(found[:_MOST_NAMES], ends, strict=False)
    sequences = [head[header.end() : end].translate(None, b"\r\n") for header, end in records]
    letters = b"".join(sequences)
    return (
        max(map(len, sequences)) <= longest
        and 10 * len(letters.translate(None, b"ACGTUNacgtun")) <= len(letters)
        and not letters.translate(None, _LETTERS)  # Only the codec of genomes sees through blanks and comments.
    )


def _headers(head: bytes) -> list[bytes]:
    records = _fasta_headers(head) if is_fasta(head) else _FASTQ_RECORD.finditer(_with_line_feeds(head))
    return [found[1] for found in islice(records, _MOST_NAMES)]


def _are_pairs(firsts: Sequence[bytes], seconds: Sequence[bytes]) -> bool:
    matches = [names_agree(first, second) for first, second in zip(firsts, seconds, strict=False)]
    return bool(matches) and 10 * sum(matches) >= 9 * len(matches)
