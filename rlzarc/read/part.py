"""One part of an archive: its streams, and the layers that are built on them."""

from __future__ import annotations

from collections.abc import Callable

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import (
    EXTERNAL,
    FACTORS,
    KINDS,
    LETTERS,
    MEMBERS,
    NAME_INDEX,
    NAME_RANGES,
    PLAIN_READS,
    POOL,
    READ_BASES,
    READ_NAMES,
    READ_QUALITIES,
    RESIDUES,
    TEXT,
)
from rlzarc.format.segments import Directory
from rlzarc.format.streams import Stream
from rlzarc.io.sources import Source
from rlzarc.read.bases import Bases, Finder
from rlzarc.read.layout import Text
from rlzarc.read.letters import Letters
from rlzarc.read.members import Members
from rlzarc.read.memory import Memory
from rlzarc.read.plain import PlainFrames
from rlzarc.read.residues import Residues

_SCOPE_KINDS = TEXT, NAME_INDEX, NAME_RANGES


class NameScope:
    """The numbers of a segment's text frames, and of the frames of each kind that index their names."""

    def __init__(self, text: range, index: range, ranges: range) -> None:
        self.text, self.index, self.ranges = text, index, ranges


class Part:
    """`streams` is for the modules of `read`, and for writers that continue the part. Others use its layers."""

    def __init__(self, source: Source, number: int, first_member: int, memory: Memory, find_reference: Finder) -> None:
        self.number, self.cache = number, memory.cache
        self.features = 0  # That its segments require.
        streams = self.streams = {kind: Stream(source, kind) for kind in KINDS}
        self.bases = Bases(number, streams, memory, find_reference)
        self.letters = Letters(number, streams[LETTERS], memory)
        plain = PlainFrames(number, streams[TEXT], self.cache)
        self.residues = Residues(number, streams[RESIDUES], self.bases, self.letters, plain, self.cache)
        self.text = Text(number, streams[TEXT], self.residues, plain, self.cache)
        self.members = Members(number, streams[MEMBERS], first_member, self.cache)
        self.name_scopes: list[NameScope] = []
        # Given a text frame's offset, rules out a name without reading the frame. Remote archives have one.
        self.may_have_name: Callable[[int, bytes], bool] | None = None

    @property
    def has_reads(self) -> bool:
        return bool(self.streams[READ_NAMES] or self.features & PLAIN_READS)

    def add_segment(self, directory: Directory) -> None:
        starts = [len(self.streams[kind]) for kind in _SCOPE_KINDS]
        for kind, frames in directory.items():
            if kind in self.streams:
                self.streams[kind].extend(*frames)
        ends = [len(self.streams[kind]) for kind in _SCOPE_KINDS]
        self.name_scopes.append(NameScope(*map(range, starts, ends)))

    def check_totals(self) -> None:
        """Each layer must use up the one below it."""
        streams = self.streams
        members, text, pool, external = streams[MEMBERS], streams[TEXT], streams[POOL], streams[EXTERNAL]
        blocks = list(range(len(streams[READ_NAMES]) + 1))
        fits = {
            "members and text": (members.text.total, members.records.total) == (text.text.total, text.records.total),
            "text and residues": text.residues.total == streams[RESIDUES].residues.total,
            "factors and pool": streams[FACTORS].literals.total == pool.literals.total,
            "three read": all(
                streams[kind].blocks.bounds == blocks for kind in (READ_NAMES, READ_BASES, READ_QUALITIES)
            ),
            "external and pool": not external or external.literals.bounds == pool.literals.bounds[:2],
        }
        for names, holds in fits.items():
            if not holds:
                raise DamagedArchiveError(f"its {names} streams do not fit each other", archive=text.source.name)
