"""Cutting a text into pieces that can be scanned in any order."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rlzarc._native.kernels import ScannedPiece

PIECE_SIZE = 1 << 20
_LINE_FEED, _CARRIAGE_RETURN = b"\n\r"
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_HEADER_START = {
    _LINE_FEED: re.compile(rb"^(?:\xef\xbb\xbf)?[ \t]*>", re.MULTILINE),
    _CARRIAGE_RETURN: re.compile(rb"(?:\A|\r)(?:\xef\xbb\xbf)?[ \t]*>"),
}


class Piece(NamedTuple):
    first_line: bytes  # If it began in the block before. Only this is joined, so that no block is copied.
    rest: memoryview
    raw_size: int  # So much at the front is not FASTA: a preamble, or the rest of a long comment or header.
    mid_line: bool
    line_end: int

    def scan(self, bases_only: bool = False) -> ScannedPiece:
        return ScannedPiece(self.rest, self.raw_size, self.mid_line, self.line_end, bases_only, self.first_line)


def cut_pieces(read: Callable[[int], bytes], *, all_raw: bool = False) -> Iterator[Piece]:
    """Pieces end at line ends where they can. The cuts depend on the text alone."""
    front, text = b"", read(PIECE_SIZE)
    is_classic_mac = b"\n" not in text and b"\r" in text[:-1] and text.removeprefix(_BYTE_ORDER_MARK)[:1] == b">"
    line_end = _CARRIAGE_RETURN if is_classic_mac else _LINE_FEED
    in_records = mid_line = line_is_raw = False
    while text:
        following = read(PIECE_SIZE)
        end = (text.rfind(line_end) + 1 if following else 0) or len(text)
        raw_size = (text.find(line_end, 0, end) + 1 or end) if line_is_raw else 0
        if not in_records:
            header = None if all_raw or b">" not in text else _HEADER_START[line_end].search(text, raw_size, end)
            in_records = header is not None
            raw_size = header.end() - 1 if header else end
        start = text.find(line_end) + 1 if front else 0
        yield Piece(front + text[:start], memoryview(text)[start:end], raw_size, mid_line and not raw_size, line_end)

        starts_comment = not mid_line and text.startswith(b";")
        mid_line = text[end - 1] != line_end
        line_is_raw = mid_line and (raw_size == end or starts_comment or b">" in text)
        front, text = text[end:], following
        if not in_records or line_end not in text:
            front, text = b"", front + text
