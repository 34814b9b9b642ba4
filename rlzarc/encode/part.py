"""Drives the layers' writers for one segment."""

import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future

from rlzarc._member import Member
from rlzarc._native.kernels import ScannedPiece
from rlzarc._workers import Workers
from rlzarc.encode.bases import BaseWriter
from rlzarc.encode.members import MemberWriter
from rlzarc.encode.residues import ResidueWriter
from rlzarc.encode.settings import Settings
from rlzarc.encode.text import TextWriter
from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.format.constants import FACTORS, MEMBER_TEXT, MEMBER_UTF16, POOL
from rlzarc.format.writer import SegmentWriter
from rlzarc.io.inputs import Input
from rlzarc.io.pieces import cut_pieces, is_wide_text

# After so many frames of bases, all streams are written out. A truncated archive keeps what came before.
_CHECKPOINT_FRAMES = 12
_PIECES_AHEAD = 6


class PartWriter:
    def __init__(self, segment: SegmentWriter, workers: Workers, settings: Settings) -> None:
        self.segment, self._workers = segment, workers
        self.bases = BaseWriter(segment, workers, settings)
        self._residues = ResidueWriter(segment, workers, settings.level)
        self._text = TextWriter(segment, workers, settings.level.zstd)
        self._members = MemberWriter(segment, settings.level.zstd)
        self._waiting: deque[tuple[Member, Future[ScannedPiece] | str]] = deque()
        self._checkpoint = 0
        self.residue_count = 0

    def add_reference(self, source: Input) -> None:
        """Stores bases that belong to no member, for members to copy from."""
        self.drain()
        before = self.bases.length
        for piece in self._workers.in_order(self._scan(source, all_raw=False)):
            self.bases.add(piece.packed, piece.base_count, piece.wildcards)
        if self.bases.length == before:
            raise InputError(f"{source.name}: the reference has no nucleotide FASTA records")
        self.bases.drain()

    def add_text(self, source: Input, name: str, sample: str) -> Member:
        """The member is complete only after `drain`: its last pieces are scanned while the next file is read."""
        is_wide = is_wide_text(source.peek(64))
        member = Member(name, sample, MEMBER_UTF16 if is_wide else MEMBER_TEXT)
        for piece in self._scan(source, all_raw=is_wide):
            self._waiting.append((member, piece))
            while len(self._waiting) > _PIECES_AHEAD:
                self._take_next()
        member.size, member.checksum = source.size, source.checksum
        member.mode, member.modified = source.mode, source.modified
        self._waiting.append((member, source.name))
        return member

    def drain(self) -> None:
        while self._waiting:
            self._take_next()
        self.bases.drain()

    def finish(self) -> None:
        self.drain()
        self._flush()
        self._text.finish()
        self.segment.finish()

    def _scan(self, source: Input, *, all_raw: bool) -> Iterator[Future[ScannedPiece]]:
        return (self._workers.submit(piece.scan) for piece in cut_pieces(source.read, all_raw=all_raw))

    def _take_next(self) -> None:
        member, step = self._waiting.popleft()
        if isinstance(step, str):
            self._end_member(member, step)
            return
        piece = step.result()
        member.records += piece.records
        self.residue_count += piece.residue_count
        self._text.add(piece)
        self._residues.add(piece, self.bases.length)
        self.bases.add(piece.packed, piece.base_count, piece.wildcards)
        if self._bulk_frames() >= self._checkpoint + _CHECKPOINT_FRAMES:
            self._flush()

    def _end_member(self, member: Member, origin: str) -> None:
        self._members.add(member)
        if member._kind == MEMBER_UTF16:
            cause = "the text is UTF-16 or UTF-32 (convert it with iconv)"
        elif member.size and not member.records:
            cause = "there are no FASTA or FASTQ records in it"
        else:
            return
        message = f"{origin}: stored exactly, but no region can be fetched: {cause}"
        warnings.warn(message, RlzarcWarning, stacklevel=2)

    def _bulk_frames(self) -> int:
        return self.segment.frame_counts[FACTORS] + self.segment.frame_counts[POOL]

    def _flush(self) -> None:
        self.bases.frames.flush()
        self._residues.flush()
        self._text.flush()
        self._members.flush()
        self._checkpoint = self._bulk_frames()
