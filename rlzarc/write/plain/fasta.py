"""Chooses for each megabyte of FASTA between the usual layers and plain text."""

from collections.abc import Callable, Sequence
from functools import partial

from rlzarc._native.kernels import ScannedPiece
from rlzarc.io.pieces import Piece
from rlzarc.io.zstd import zstandard
from rlzarc.write.plain.frames import PlainWriter, fits_plain
from rlzarc.write.plain.verdicts import LEAST_SAMPLE, Verdicts, plain_wins

_BATCH_SIZE = 3 << 18
_SMALL_SAMPLE = 1 << 16
_LONG_RECORD, _SHORT_RECORD = 1 << 13, 128
# Bytes of text to a byte of exceptions and line layout.
_TIDY, _UNTIDY = 256, 32
_REPETITIVE = 12

_Batch = Sequence[tuple[Piece, ScannedPiece]]


def _quick_size(data: bytes) -> int:
    parameters = zstandard.ZstdCompressionParameters.from_level(3, source_size=len(data) or 1, min_match=7)
    return len(zstandard.ZstdCompressor(compression_params=parameters).compress(data))


class FastaChooser:
    """`usual` takes what is not plain, and `measure` gives the size of some pieces in the usual layers."""

    def __init__(
        self,
        plain: PlainWriter,
        usual: Callable[[ScannedPiece], None],
        measure: Callable[[Sequence[ScannedPiece]], int],
        is_appending: bool,
    ) -> None:
        self._plain, self._usual, self._measure = plain, usual, measure
        self._is_appending = is_appending
        self._verdicts = Verdicts(growth=32)
        self._batch: list[tuple[Piece, ScannedPiece]] = []
        self._size = 0
        self._was_plain: bool | None = None

    def add(self, piece: Piece, scanned: ScannedPiece) -> None:
        self._batch.append((piece, scanned))
        self._size += scanned.size
        if self._size >= _BATCH_SIZE:
            self.flush()

    def flush(self) -> None:
        batch, size, self._batch, self._size = self._batch, self._size, [], 0
        # A remainder is too small a sample to overrule what came before it.
        if size >= (LEAST_SAMPLE if self._was_plain is None else _BATCH_SIZE // 2):
            self._was_plain = self._choose(batch, size)
        for piece, scanned in batch:
            if self._was_plain and fits_plain(piece):
                self._plain.add(piece, scanned)
            else:
                self._usual(scanned)

    def _choose(self, batch: _Batch, size: int) -> bool:
        """The look of the text says only how large a trial it deserves."""
        pieces = [scanned for _, scanned in batch]
        residues, records = sum(each.residue_count for each in pieces), sum(each.records for each in pieces)
        if 8 * residues < size and size > _LONG_RECORD * records:  # It is hardly FASTA.
            return False
        if not all(fits_plain(piece) for piece, _ in batch):
            return False
        exceptions = sum(len(coded) for each in pieces for _, coded, _ in each.runs)
        exceptions += sum(len(each.streams[0]) for each in pieces) - 5 * records
        record_length, tidiness = min(residues // max(1, records), _LONG_RECORD), min(size // max(1, exceptions), _TIDY)
        is_protein = 2 * sum(len(each.verbatim) for each in pieces) > residues
        is_suspect = record_length < _SHORT_RECORD or tidiness < _UNTIDY
        # A sample cannot show what a genome saves its relatives, nor what is saved by those already in the archive.
        if (record_length, tidiness, is_protein) == (_LONG_RECORD, _TIDY, False) or (
            self._is_appending and not is_suspect
        ):
            return False
        shape = record_length.bit_length() // 2, tidiness.bit_length() // 2, is_protein, is_suspect
        return self._verdicts.get(shape, partial(self._try, batch, is_suspect))

    def _try(self, batch: _Batch, is_suspect: bool) -> bool:
        text = b"".join([part for piece, _ in batch for part in (piece.first_line, piece.rest)])
        if not is_suspect and len(text) > 2 * _SMALL_SAMPLE and _REPETITIVE * _quick_size(text) > len(text):
            sample = text[:_SMALL_SAMPLE]
            scanned = ScannedPiece(sample, min(batch[0][0].raw_size, len(sample)), False, ord("\n"), False)
            if not plain_wins(sample, self._measure([scanned]), margin=1):
                return False
        return plain_wins(text, self._measure([scanned for _, scanned in batch]))
