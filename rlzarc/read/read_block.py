"""Decodes one block of a read set, and of its three streams only those that a request needs."""

from __future__ import annotations

from collections.abc import Callable

from rlzarc._native.kernels import BaseSource, ReadColumns, decode_with_barcodes
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.barcodes import split_barcodes
from rlzarc.hints import Any

# Gives a frame's payload to a decoder, and raises any fault that it finds as that frame's.
Frame = Callable[[Callable[[bytes], Any]], Any]

_ALL_READS = 0xFFFFFFFF
_SIZE_FIELD = 4


class ReadBlock:
    """The reads of a block. One thread at a time may use it, or after `with_bases` one for each mate.

    A mate is 0 or 1, for the first or second file; an interleaved file is mate 0 alone. Reads and offsets
    count from the start of the block. Impossible payloads raise DamagedArchiveError.

    What is not a record (see `broken_places`) appears only in `text`; the other methods pass over it.
    """

    def __init__(
        self,
        names: ReadColumns,
        bases: Frame,
        qualities: Frame,
        reference: BaseSource,
    ) -> None:
        self._columns = names
        self._bases, self._qualities = bases, qualities
        self._mate_count = names.mate_count
        self._reference = reference

    @property
    def interleaved(self) -> bool:
        """Whether the one file holds each read followed by its mate."""
        return self._columns.interleaved

    def is_fasta(self, mate: int) -> bool:
        return self._columns.is_fasta(mate)

    def with_bases(self) -> ReadBlock:
        self._with_bases()
        return self

    def text(self, mate: int) -> bytes:
        """The original bytes."""
        return self._with_qualities(mate).render(mate, 1, 0, _ALL_READS, "exact")

    def records(self, mate: int | None, start: int = 0, stop: int = _ALL_READS) -> bytes:
        """The text of a range of reads, each ending in a line feed; with None, of both mates in turn."""
        first, count = self._mates(mate)
        for each in range(first, first + count):
            self._with_qualities(each)
        return self._columns.render(first, count, start, min(stop, _ALL_READS), "records")

    def fasta(self, mate: int | None, start: int = 0, stop: int = _ALL_READS) -> bytes:
        """As `records`, but as unwrapped FASTA, for which the qualities are not fetched."""
        first, count = self._mates(mate)
        return self._with_bases().render(first, count, start, min(stop, _ALL_READS), "fasta")

    def sequences(self, mate: int) -> list[bytes]:
        return self._with_bases().sequences(mate)

    def qualities(self, mate: int) -> list[bytes] | None:
        """None for FASTA."""
        return self._with_qualities(mate).qualities(mate)

    def headers(self, mate: int) -> list[bytes]:
        """Each header line without its first byte. This and the methods below need only the names stream."""
        return self._columns.headers(mate)

    def first_pair(self, *, agreeing: bool, start: int = 0) -> int | None:
        """The first pair from `start` on whose names agree, or whose names do not."""
        return self._columns.first_pair(agreeing, start)

    def lengths(self, mate: int) -> list[int]:
        return self._columns.lengths(mate)

    def places(self, mate: int) -> list[tuple[int, int, int, int, int]]:
        """For each read, the offsets in `text` of its header, first base and first quality (0 in FASTA), and
        the bases and bytes of its first line, as in a .fai file."""
        return self._columns.places(mate)

    def broken_places(self, mate: int) -> list[int]:
        """The reads that malformed text comes before; the read count stands for the end of the block.

        Blank lines and byte order marks are not malformed.
        """
        gaps = self._columns.gaps(mate)
        return [index for index, text in gaps if text.replace(b"\xef\xbb\xbf", b"").strip(b" \t\r\n")]

    def _mates(self, mate: int | None) -> tuple[int, int]:
        return (0, self._mate_count) if mate is None else (mate, 1)

    def _with_bases(self) -> ReadColumns:
        if not self._columns.has_bases:
            self._bases(self._decode_bases)
        return self._columns

    def _decode_bases(self, payload: bytes) -> None:
        barcodes, rest = split_barcodes(payload)
        if barcodes is None:
            self._columns.decode_bases(rest, self._reference)
        else:
            decode_with_barcodes(self._columns, barcodes, lambda: self._columns.decode_bases(rest, self._reference))

    def _with_qualities(self, mate: int) -> ReadColumns:
        if not self._columns.has_qualities(mate):
            columns = self._with_bases()
            self._qualities(lambda payload: columns.decode_qualities(mate, self._quality_part(payload, mate)))
        return self._columns

    def _quality_part(self, whole: bytes, mate: int) -> memoryview:
        payload = memoryview(whole)
        if self._mate_count == 1:
            return payload
        boundary = _SIZE_FIELD + int.from_bytes(payload[:_SIZE_FIELD], "little")
        if boundary > len(payload):
            raise DamagedArchiveError("the qualities of a block end early")
        return payload[boundary:] if mate else payload[_SIZE_FIELD:boundary]
