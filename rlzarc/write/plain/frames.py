"""Gathers text into plain text frames."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from rlzarc._native.kernels import ScannedPiece
from rlzarc.format.constants import PLAIN_TEXT, RESIDUES, STREAM_CODECS, TEXT
from rlzarc.format.plain import DICTIONARY_SIZE, build_plain
from rlzarc.format.writer import Coded, SegmentWriter
from rlzarc.io.pieces import Piece
from rlzarc.system.workers import Workers

# On average a byte then has as much behind it as in the window of `xz -6`.
_FRAME_TEXT = 2 * DICTIONARY_SIZE
_MOST_OPERATION_BYTES = 1 << 22
_OPERATIONS, _HEADERS = 0, 2
_ENCODER_BYTES = 12  # For each byte of its dictionary.
_LINE_FEED = 10


def fits_plain(piece: Piece) -> bool:
    """Whether a reader would split it as the writer did."""
    return not piece.mid_line and piece.line_end == _LINE_FEED


def _encode(text: bytearray, stretches: list[int]) -> Coded:
    return Coded(build_plain(text, stretches), PLAIN_TEXT | STREAM_CODECS)


class PlainWriter:
    """`begin` writes out what other frames hold of the text before it, and `note_headers` takes each frame's."""

    def __init__(
        self,
        segment: SegmentWriter,
        workers: Workers,
        memory: int,
        begin: Callable[[], None],
        note_headers: Callable[[bytes], None],
    ) -> None:
        self._segment, self._workers, self._begin, self._note_headers = segment, workers, begin, note_headers
        self._frame_text = min(_FRAME_TEXT, memory // 32)
        self._most_running = max(
            1, memory // (_ENCODER_BYTES * min(self._frame_text, DICTIONARY_SIZE) + 2 * self._frame_text)
        )
        self._running: deque[Future[Coded]] = deque()
        self._reset()

    def _reset(self) -> None:
        self._text, self._headers = bytearray(), bytearray()
        self._stretches: list[int] = []
        self._records = self._residues = self._operation_bytes = 0

    def add(self, piece: Piece, scanned: ScannedPiece) -> None:
        operation_bytes = len(scanned.streams[_OPERATIONS])
        if self._operation_bytes + operation_bytes > _MOST_OPERATION_BYTES:
            self.flush()
        self._operation_bytes += operation_bytes
        self._headers += scanned.streams[_HEADERS]
        self._records += scanned.records
        self._residues += scanned.residue_count
        self._add_text(piece.first_line + piece.rest, piece.raw_size)

    def add_reads(self, text: bytes) -> None:
        """They are raw text to the frame."""
        for start in range(0, len(text), self._frame_text):
            step = text[start : start + self._frame_text]
            self._add_text(step, len(step))

    def _add_text(self, text: bytes, raw_size: int) -> None:
        if not self._text:
            self._begin()
        runs_on = self._text and (not self._stretches[-1] or (not raw_size and self._text[-1] == _LINE_FEED))
        if not runs_on:
            self._stretches += 0, 0
        self._stretches[-2] += raw_size
        self._stretches[-1] += len(text) - raw_size
        self._text += text
        if len(self._text) + 8 * len(self._stretches) >= self._frame_text:
            self.flush()

    def flush(self) -> None:
        if not self._text:
            return
        while len(self._running) >= self._most_running:
            self._running.popleft().result()
        self._running.append(self._workers.submit(_encode, self._text, self._stretches))
        self._note_headers(bytes(self._headers))
        self._segment.add(TEXT, [len(self._text), self._records, self._residues], self._running[-1])
        if self._residues:
            self._segment.add(RESIDUES, [self._residues], Coded(b"", PLAIN_TEXT))
        self._reset()
