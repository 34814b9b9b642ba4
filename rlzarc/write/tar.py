"""Storing a tar file as one member: exactly, and with each sequence file in it coded as it would be alone."""

import os
from collections.abc import Callable
from io import BytesIO

from rlzarc.format.constants import MAXIMUM_FRAME_SECTIONS, MEMBER_MIXED, MEMBER_TEXT
from rlzarc.format.member import Member
from rlzarc.io.expansion import MOST_NESTED
from rlzarc.io.formats import TAR, is_sequence, is_wide_text
from rlzarc.io.inputs import Input, NamedReader
from rlzarc.io.pieces import cut_pieces
from rlzarc.io.tar import TarEntry, TarReader, is_tar
from rlzarc.read.store import warn
from rlzarc.write.part import PartWriter
from rlzarc.write.reads.detect import HEAD_SIZE, is_read_set

_MOST_HELD = 1 << 20


class _File:
    def __init__(self, source: Input, names: tuple[str, str]) -> None:
        self.source, self.names = source, names


class _Sections:
    def __init__(self, part: PartWriter, names: tuple[str, str], has_reference: bool) -> None:
        self._part, self._names, self._has_reference = part, names, has_reference
        self.sections: list[Member] = []
        self._raw = bytearray()

    def add_tar(self, source: Input, depth: int) -> None:
        reader = TarReader(source.read)
        for part in reader.parts():
            if isinstance(part, TarEntry):
                name = f"{source.name}/{os.fsdecode(part.path)}"
                self._add_file(Input(NamedReader(name, part.read), verbatim=True), depth)
            else:
                self._add_raw(part)
        if reader.fault and not reader.is_closed:
            warn(f"{source.name}: the tar file {reader.fault}; it is stored exactly, but its records end there")
        self._add_rest_raw(source)

    def _add_file(self, file: Input, depth: int) -> None:
        head = file.peek(HEAD_SIZE)
        if is_tar(head) and depth < MOST_NESTED:
            self.add_tar(file, depth + 1)
        # Annotation may end in the genome itself, and has no other line that begins with `>`.
        elif not head or not (is_sequence(file.name, head) or head.startswith(b"##gff-version")) or is_wide_text(head):
            self._add_rest_raw(file)
        elif not is_read_set(head, self._has_reference):
            self.flush()
            self._add_text(file.read, all_raw=False)
        elif len(self.sections) + 3 > MAXIMUM_FRAME_SECTIONS:
            self._add_rest_raw(file)
        else:
            self.flush()
            self.sections += self._part.add_reads([_File(file, self._names)], is_section=True)

    def _add_rest_raw(self, source: Input) -> None:
        while data := source.read(_MOST_HELD):
            self._add_raw(data)

    def _add_raw(self, data: bytes) -> None:
        self._raw += data
        if len(self._raw) >= _MOST_HELD:
            self.flush()

    def flush(self) -> None:
        if self._raw:
            raw, self._raw = BytesIO(self._raw), bytearray()
            self._add_text(raw.read, all_raw=True)

    def _add_text(self, read: Callable[[int], bytes], all_raw: bool) -> None:
        if not self.sections or self.sections[-1].is_read_set:
            self.sections.append(Member(*self._names, MEMBER_TEXT))
        section = self.sections[-1]

        def counted(size: int) -> bytes:
            section.size += len(text := read(size))
            return text

        self._part.add_pieces(section, cut_pieces(counted, all_raw=all_raw))


def add_tar(part: PartWriter, source: Input, names: tuple[str, str], has_reference: bool) -> Member:
    """A tar file without reads is a member of text like any other. What follows damage in one is stored raw."""
    writer = _Sections(part, names, has_reference)
    writer.add_tar(source, 0)
    writer.flush()
    part.drain()
    member = Member(*names, MEMBER_TEXT, records=sum(section.records for section in writer.sections))
    if reads := [section for section in writer.sections if section.is_read_set]:
        member.stored.kind, member.stored.sections = MEMBER_MIXED, writer.sections
        member.stored.first_block = reads[0].stored.first_block
    part.end_text(member, source, TAR)
    return member
