"""Drives the layers' writers for one segment."""

import os
import warnings
from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from typing import NamedTuple, Protocol

from rlzarc._native.kernels import ScannedPiece
from rlzarc.errors import RlzarcWarning
from rlzarc.format.bundles import build_bundle
from rlzarc.format.constants import (
    EXTERNAL,
    EXTERNAL_POOL,
    FACTORS,
    FIRST_MATE,
    INDEX_READ,
    LETTERS,
    MEMBER_READS,
    MEMBER_TEXT,
    MEMBER_UTF16,
    MIXED_MEMBERS,
    POOL,
    READ_BASES,
    READ_NAMES,
    READ_QUALITIES,
    RUN_CODECS,
    SECOND_MATE,
    STRIPED_QUALITIES,
    UNPAIRED,
)
from rlzarc.format.member import Member
from rlzarc.format.read_bases import base_features
from rlzarc.format.read_names import name_features
from rlzarc.format.writer import Coded, SegmentWriter
from rlzarc.io.formats import FRONT_SIZE, TAR, Format, binary_format, is_wide_text
from rlzarc.io.inputs import Input
from rlzarc.io.pieces import Piece, cut_pieces
from rlzarc.read.external import ExternalReference
from rlzarc.read.reference_places import hint_for
from rlzarc.system.workers import Workers
from rlzarc.write.bases import BaseWriter
from rlzarc.write.digests import DigestWriter
from rlzarc.write.duplicates import DuplicateNames
from rlzarc.write.identity import IdentityWriter
from rlzarc.write.letters import LetterWriter
from rlzarc.write.members import MemberWriter
from rlzarc.write.plain.fasta import FastaChooser
from rlzarc.write.plain.frames import PlainWriter
from rlzarc.write.plain.reads import RunChooser, Sample, sample_inputs, store_plain_run
from rlzarc.write.reads.backbone import Backbone
from rlzarc.write.reads.block import EncodedBlock
from rlzarc.write.reads.indexes import IndexEncoder, new_spool
from rlzarc.write.reads.repeats import KnownBlocks, RepeatFilter
from rlzarc.write.reads.writer import encode_read_set, settings_for
from rlzarc.write.residues import ResidueWriter
from rlzarc.write.settings import SMALLEST_MEMORY, Settings
from rlzarc.write.text import TextWriter

# After so many frames of bases, the slow streams are written too. A truncated archive keeps what came before.
_CHECKPOINT_FRAMES = 4
_PIECES_AHEAD = 6


class NamedInput(Protocol):
    source: Input
    names: tuple[str, str]  # Of the member and of the sample.


class _End(NamedTuple):
    """Of a member's text."""

    origin: str
    binary: Format | None


class _GrowingReference:
    """The part's bases, as the read codecs want to see them."""

    def __init__(self, bases: BaseWriter) -> None:
        self._bases = bases

    def __len__(self) -> int:
        return self._bases.length

    @property
    def floor(self) -> int:
        return self._bases.history.floor

    def packed(self, start: int, count: int) -> bytes:
        return self._bases.history.packed(start, count)

    def extend(self, packed: bytes, count: int) -> None:
        self._bases.add(packed, count)
        self._bases.drain()


def _describe(member: Member, source: Input) -> None:
    member.size, member.checksum = source.size, source.checksum
    member.mode, member.modified = source.mode, source.modified


class PartWriter:
    def __init__(
        self,
        segment: SegmentWriter,
        workers: Workers,
        settings: Settings,
        digests: bool = False,
        tries_plain: bool = False,
    ) -> None:
        self.segment, self._workers, self._settings = segment, workers, settings
        self._read_reference: Backbone | None = None
        self._known_blocks = KnownBlocks()
        self.bases = BaseWriter(segment, workers, settings)
        self.letters = LetterWriter(segment, workers, settings)
        self._residues = ResidueWriter(segment, workers, settings.level, self.letters)
        self._text = TextWriter(segment, workers, settings)
        self._digests = DigestWriter(segment) if digests else None
        self._identity = IdentityWriter(segment)
        self._members = MemberWriter(segment, settings.level.zstd)
        self._tries_plain = tries_plain and settings.tries_plain
        self._plain = PlainWriter(segment, workers, settings.plain_memory, self._flush_usual_text, self.note_headers)
        is_appending = bool(segment.total(FACTORS) or segment.total(LETTERS))
        self._fasta = FastaChooser(self._plain, self._add_piece, self._measure_pieces, is_appending)
        self._runs = RunChooser(self._measure_runs)
        self._waiting: deque[tuple[Member, tuple[Piece, Future[ScannedPiece]] | _End]] = deque()
        self._duplicates = DuplicateNames()
        self._checkpoint = self._bulk_frames()

    def add_reference(self, bases: Iterable[tuple[bytes, int]]) -> None:
        """Stores bases that belong to no member, for members to copy from."""
        self.drain()
        for packed, count in bases:
            self.bases.add(packed, count)
        self.bases.drain()
        self.bases.frames.flush()  # In frames of their own, which parts that are joined can share.

    def add_external_reference(self, reference: ExternalReference, archive_folder: str) -> None:
        """As `add_reference`, but stores only how to find and recognise the bases. It has to come first."""
        self.describe_reference(reference, archive_folder)
        self.bases.add_external(reference.packed, reference.count)

    def describe_reference(self, reference: ExternalReference, archive_folder: str) -> None:
        hint = os.fsencode(hint_for(reference.path, archive_folder))
        self.segment.add(EXTERNAL, [reference.count], build_bundle([reference.digest, hint]))
        self.segment.add(POOL, [reference.count], EXTERNAL_POOL)

    def add_reads(
        self, mates: Sequence[NamedInput], indexes: Sequence[NamedInput] = (), *, is_section: bool = False
    ) -> list[Member]:
        """One file of reads or two of mates, and the index reads that go with them. A section is not listed."""
        self.drain()
        if (
            self._tries_plain
            and not indexes
            and not is_section
            and self._runs.is_plain([mate.source for mate in mates])
        ):
            return self._add_plain_reads(mates)
        level, memory = self._settings.number, self._settings.read_memory
        self._read_reference = self._read_reference or Backbone(_GrowingReference(self.bases), memory)
        self.flush()
        first_block = self.segment.stream_length(READ_NAMES)
        with ExitStack() as stack:
            encoders = [
                IndexEncoder(index.source, stack.enter_context(new_spool()), settings_for(level, memory), self._workers)
                for index in indexes
            ]
            sources, followers = [mate.source for mate in mates], [encoder.follow for encoder in encoders]
            repeats = RepeatFilter(self._known_blocks, first_block)
            blocks = encode_read_set(sources, self._read_reference, level, self._workers, memory, followers, repeats)
            roles = [UNPAIRED] if len(mates) == 1 else [FIRST_MATE, SECOND_MATE]
            members = self._add_blocks(blocks, mates, roles, is_section)
            for index, encoder in zip(indexes, encoders, strict=True):
                blocks = encoder.blocks(self.segment.stream_length(READ_NAMES) - first_block)
                members += self._add_blocks(blocks, [index], [INDEX_READ])
        return members

    def _add_plain_reads(self, mates: Sequence[NamedInput]) -> list[Member]:
        members = store_plain_run([mate.source for mate in mates], [mate.names for mate in mates], self._plain)
        for member, mate in zip(members, mates, strict=True):
            _describe(member, mate.source)
            self._members.add(member)
        return members

    def _add_blocks(
        self, blocks: Iterable[EncodedBlock], files: Sequence[NamedInput], roles: list[int], is_section: bool = False
    ) -> list[Member]:
        first_block, absent = self.segment.stream_length(READ_NAMES), [0] * (2 - len(files))
        members = [
            Member(*file.names, MEMBER_READS, first_block=first_block, mate=role)
            for file, role in zip(files, roles, strict=True)
        ]
        features = RUN_CODECS * (INDEX_READ in roles) | MIXED_MEMBERS * is_section
        for block in blocks:
            self.bases.frames.flush()
            counts = [*block.text_sizes, *absent, *block.read_counts, *absent, 1]
            self.segment.add(READ_NAMES, counts, Coded(block.names, features | name_features(block.names)))
            self.segment.add(READ_BASES, [1], Coded(block.bases, base_features(block.bases)))
            self.segment.add(READ_QUALITIES, [1], Coded(block.qualities, STRIPED_QUALITIES * any(block.qualities)))
            for member, count in zip(members, block.read_counts, strict=True):
                member.records += count
                member.stored.blocks += 1
        for member, file in zip(members, files, strict=True):
            _describe(member, file.source)
            if not is_section:
                self._members.add(member)
        return members

    def add_text(self, source: Input, name: str, sample: str) -> Member:
        """The member is complete only after `drain`: its last pieces are scanned while the next file is read."""
        is_wide, binary = is_wide_text(source.peek(64)), binary_format(source.peek(FRONT_SIZE))
        member = Member(name, sample, MEMBER_UTF16 if is_wide else MEMBER_TEXT)
        self.add_pieces(member, cut_pieces(source.read, all_raw=is_wide or bool(binary)))
        self.end_text(member, source, binary)
        return member

    def add_pieces(self, member: Member, pieces: Iterable[Piece]) -> None:
        """Their records are counted in `member`, which may be a section."""
        for piece in pieces:
            self._waiting.append((member, (piece, self._workers.offer(piece.scan))))
            while len(self._waiting) > _PIECES_AHEAD:
                self._take_next()

    def end_text(self, member: Member, source: Input, binary: Format | None) -> None:
        _describe(member, source)
        self._waiting.append((member, _End(source.name, binary)))

    def add_frame(self, kind: int, counts: Sequence[int], payload: bytes, features: int) -> None:
        """Takes over a frame of the layers above the bases, as another part has it."""
        self.segment.add(kind, counts, Coded(payload, features))

    def note_headers(self, headers: bytes) -> None:
        """Those of the next text frame, if it is not made from pieces."""
        self._text.note_headers(headers)

    def drain(self) -> None:
        while self._waiting:
            self._take_next()
        self._fasta.flush()
        self.bases.drain()

    def finish(self) -> None:
        self.drain()
        self.flush()
        self._text.finish()
        self._identity.finish()
        if self._digests:
            self._digests.finish()
        self.segment.finish()

    def _take_next(self) -> None:
        member, step = self._waiting.popleft()
        if isinstance(step, _End):
            self._end_member(member, *step)
            return
        piece, scanned = step[0], step[1].result()
        member.records += scanned.records
        self._duplicates.add(scanned)
        self._identity.add(scanned, *self.bases.progress)
        if self._digests:
            self._digests.add(scanned)
        if self._tries_plain:
            self._fasta.add(piece, scanned)
        else:
            self._add_piece(scanned)

    def _add_piece(self, piece: ScannedPiece) -> None:
        self._plain.flush()
        self._text.add(piece)
        self.letters.give_way(self.bases.length)
        self._residues.add(piece, self.bases.length)
        self.bases.add(piece.packed, piece.base_count, piece.wildcards)
        if self._bulk_frames() >= self._checkpoint + _CHECKPOINT_FRAMES:
            self.bases.frames.flush_stalled()
            self._flush_upper_layers()

    def _end_member(self, member: Member, origin: str, binary: Format | None) -> None:
        self._members.add(member)
        self._duplicates.end_file(origin, is_tar=binary is TAR)
        if member.stored.kind == MEMBER_UTF16:
            cause = "the text is UTF-16 or UTF-32 (convert it with iconv)"
        elif member.size and not member.records:
            cause = str(binary or "there are no FASTA or FASTQ records in it")
        else:
            return
        message = f"{origin}: stored exactly, but no region can be fetched: {cause}"
        warnings.warn(message, RlzarcWarning, stacklevel=2)

    def _bulk_frames(self) -> int:
        return (
            self.segment.stream_length(FACTORS)
            + self.segment.stream_length(POOL)
            + self.segment.stream_length(LETTERS) // 8
        )

    def flush(self) -> None:
        self.bases.frames.flush()
        self.letters.flush()
        self._plain.flush()
        self._flush_upper_layers()

    def _flush_usual_text(self) -> None:
        self._residues.flush()
        self._text.flush()

    def _flush_upper_layers(self) -> None:
        self._flush_usual_text()
        self._members.flush()
        self._checkpoint = self._bulk_frames()

    def _scratch(self) -> "PartWriter":
        """For a trial: it only counts what it writes."""
        return PartWriter(SegmentWriter(len), Workers(1), Settings(self._settings.number, SMALLEST_MEMORY))

    def _measure_pieces(self, pieces: Sequence[ScannedPiece]) -> int:
        scratch = self._scratch()
        for piece in pieces:
            scratch._add_piece(piece)
        scratch.finish()
        return scratch.segment.size

    def _measure_runs(self, sample: Sample) -> int:
        scratch = self._scratch()
        with warnings.catch_warnings(action="ignore", category=RlzarcWarning):  # The run itself gives them.
            for texts in sample:
                scratch.add_reads(sample_inputs(texts))
        scratch.finish()
        return scratch.segment.size
