"""What `samtools faidx` and `fqidx` print."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator

from rlzarc._native.kernels import wrap_lines
from rlzarc.errors import InputError
from rlzarc.format.member import Member
from rlzarc.read.lookup import Lookup
from rlzarc.read.records import Record
from rlzarc.read.store import warn

COMPLEMENT = bytes.maketrans(b"ACGTURYKMBVDHacgturykmbvdh", b"TGCAAYRMKVBHDtgcaayrmkvbhd")
_STEP = 1 << 22


def index_lines(lookup: Lookup) -> Iterator[bytes]:
    """The `.fai` of the text that `cat` gives for the same samples."""
    origin, seen = 0, dict[str, Member]()
    for member in lookup.members or lookup.store.members:
        duplicates, example = 0, ""
        for section in member.sections:
            for record in lookup.store.records_of(section):
                if (name := record.name) not in seen:
                    yield os.fsencode("\t".join([name, *map(str, record.index_columns(section, origin))]) + "\n")
                elif seen[name] is member:
                    duplicates, example = duplicates + 1, example or name
                seen[name] = member
            origin += section.size
        if duplicates:
            others = f" and {duplicates - 1:,} more" * (duplicates > 1)
            warn(f"{member.name}: ignoring the duplicate sequence {example!r}{others}")


class RegionWriter:
    """A width of None is each record's own, and 0 is no wrapping."""

    def __init__(
        self, write: Callable[[bytes], object], width: int | None, fastq: bool, marks: tuple[str, str]
    ) -> None:
        self._write, self._width, self._fastq, self._marks = write, width, fastq, marks

    def header(self, title: str, reverse: bool) -> None:
        self._write(os.fsencode(f"{'@' if self._fastq else '>'}{title}{self._marks[reverse]}\n"))

    def region(self, title: str, record: Record, start: int, end: int, reverse: bool) -> None:
        """The bounds lie within the record."""
        if self._fastq and record.qualities(0, 0) is None:
            member = record.member
            raise InputError(f"{member.name} is FASTA, which has no qualities; use faidx")
        self.header(title, reverse)
        width = record.line_residues if self._width is None else self._width
        self._body(record.residues, start, end, width, COMPLEMENT if reverse else None, reverse)
        if self._fastq:
            self._write(b"+\n")
            self._body(record.qualities, start, end, width, None, reverse)

    def missing(self, title: str, reverse: bool, goes_on: bool) -> None:
        self.header(title, reverse)
        if self._fastq and goes_on:
            self._write(b"+\n")

    def _body(
        self,
        fetch: Callable[[int, int], bytes | None],
        start: int,
        end: int,
        width: int,
        table: bytes | None,
        reverse: bool,
    ) -> None:
        width = width or end - start
        done = 0
        while done < end - start:
            # Whole lines where they fit in a step, and else a step of one line.
            count = min(end - start - done, _STEP // width * width or min(_STEP, width - done % width))
            low = end - done - count if reverse else start + done
            letters = fetch(low, low + count) or b""
            letters = letters[::-1].translate(table) if reverse else letters
            done += count
            ends_line = done % width == 0 or done == end - start
            self._write(wrap_lines(letters, min(width, _STEP)) if ends_line else letters)
