"""Sends each input to the codec that suits it, and begins a new part when one has outgrown its memory."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import NamedTuple, Protocol

from rlzarc.errors import InputError
from rlzarc.format.member import Member
from rlzarc.format.writer import SegmentWriter
from rlzarc.io import alignments
from rlzarc.io.inputs import Input, Readable
from rlzarc.read.external import ExternalReference, reference_bases
from rlzarc.read.part import Part
from rlzarc.system.workers import Workers
from rlzarc.write.bases import BaseWriter
from rlzarc.write.members import write_order
from rlzarc.write.part import PartWriter
from rlzarc.write.reads.detect import HEAD_SIZE, are_mates, is_read_set
from rlzarc.write.settings import Settings

# A part ends once it holds so many times what its writer can remember.
_WINDOWS_IN_A_PART = 2
_REPLAY_STEP = 1 << 22


class Entry(NamedTuple):
    """An input, and the names it is to be stored under."""

    location: str | Readable
    name: str
    sample: str
    verbatim: bool = False  # The bytes are the text, whatever they look like.
    attributes: tuple[int, int] | None = None  # A mode and a time, in place of the file's own.


class OneReferenceWriter(BaseWriter):
    """A writer of bases that, from `end_reference` on, copies from the reference alone."""

    def end_reference(self, name: str) -> int:
        """Returns the length at which the part should end."""
        raise NotImplementedError


class Parser(Protocol):
    """Another parser than the default one."""

    def new_writer(self, segment: SegmentWriter, workers: Workers, settings: Settings) -> OneReferenceWriter: ...


class Options(NamedTuple):
    settings: Settings
    reference: str | None = None
    embed: bool = True
    paired: bool = False
    to_fastq: bool = False
    parser: Parser | None = None


class _Opened:
    def __init__(self, entry: Entry, options: Options, progress: Callable[[int], object] | None) -> None:
        self.names = entry.name, entry.sample
        with ExitStack() as stack:
            self.source = stack.enter_context(Input(entry.location, progress, verbatim=entry.verbatim))
            kind = alignments.alignment_format(self.source.peek(HEAD_SIZE), options.to_fastq)
            if kind and not entry.verbatim:
                if not options.to_fastq:
                    raise InputError(
                        f"{self.source.name}: this is {kind}. Only its reads can be stored, as FASTQ, "
                        "which drops the alignments and tags for good; pass --to-fastq to do that"
                    )
                path = self.source.name
                self.source = Input(stack.enter_context(alignments.as_fastq(path, options.reference)))
                self.source.name = path
            if entry.attributes:
                self.source.mode, self.source.modified = entry.attributes
            self.head = self.source.peek(HEAD_SIZE)
            self.is_reads = is_read_set(self.head, has_reference=bool(options.reference))
            self.stack = stack.pop_all()


class Packer:
    """Writes one part after another; given `earlier`, it begins by continuing that part."""

    def __init__(
        self,
        write: Callable[[bytes], object],
        workers: Workers,
        options: Options,
        *,
        earlier: Part | None = None,
        pending: bool = False,
    ) -> None:
        self._write, self._workers, self._options = write, workers, options
        self.members: list[Member] = []
        self._finished_size = 0
        self._external = None if options.embed or not options.reference else ExternalReference(options.reference)
        if earlier and earlier.bases.count > options.settings.window:
            earlier = None
        self.part = self._begin_part(earlier, pending)

    @property
    def size(self) -> int:
        return self._finished_size + self.part.segment.size

    def _begin_part(self, earlier: Part | None, pending: bool) -> PartWriter:
        segment = SegmentWriter(self._write, earlier.streams if earlier else None, pending=pending)
        part = PartWriter(segment, self._workers, self._options.settings)
        exact = None
        if self._options.parser:
            part.bases = exact = self._options.parser.new_writer(segment, self._workers, self._options.settings)
        if earlier:
            _replay(earlier, part)
        elif self._external:
            part.add_external_reference(self._external)
        if self._options.reference and not self._external:
            part.add_reference(reference_bases(self._options.reference))
        # An append stays one segment, since a single write can commit only one.
        self._part_limit = (
            math.inf if pending else part.bases.length + _WINDOWS_IN_A_PART * self._options.settings.window
        )
        if exact:
            self._part_limit = exact.end_reference(str(self._options.reference))
        return part

    def add(
        self,
        entries: Iterable[Entry],
        progress: Callable[[int], object] | None = None,
        *,
        paired: bool | None = None,
    ) -> None:
        """`paired` takes them two by two; otherwise neighbours are paired if their reads' names say so."""
        paired = self._options.paired if paired is None else paired
        with ExitStack() as stack:
            held: _Opened | None = None
            for entry in entries:
                opened = _Opened(entry, self._options, progress)
                stack.push(opened.stack)
                if paired and not opened.is_reads and opened.head.lstrip()[:1] not in (b"", b">", b"@"):
                    raise InputError(f"{opened.source.name}: --paired needs FASTQ or FASTA reads, and this is neither")
                if held and (paired or (opened.is_reads and are_mates(held.head, opened.head))):
                    self._store([held, opened])
                    held = None
                    continue
                if held:
                    self._store([held])
                held = opened if paired or opened.is_reads else None
                if not held:
                    self._store([opened])
            if held:
                self._store([held])

    def _store(self, group: list[_Opened]) -> None:
        if self.part.bases.length > self._part_limit:
            self.next_part()
        with ExitStack() as stack:
            for opened in group:
                stack.push(opened.stack)
            if len(group) == 2 or group[0].is_reads:
                self.members += self.part.add_reads([one.source for one in group], [one.names for one in group])
            else:
                self.members.append(self.part.add_text(group[0].source, *group[0].names))

    def list_as_given(self, numbers: Sequence[int]) -> None:
        """Says which input, by its number, each member so far was. Nothing may be added after this."""
        self.part.drain()
        self.part.flush()
        self.members = write_order(self.part.segment, self.members, numbers)

    def next_part(self) -> None:
        self.finish()
        self._finished_size = self.size
        del self.part  # Its history goes before the next one grows.
        self.part = self._begin_part(None, pending=False)

    def finish(self) -> None:
        self.part.finish()


def _replay(earlier: Part, part: PartWriter) -> None:
    bases = earlier.bases
    for start, end, literals in bases.steps(_REPLAY_STEP):
        part.bases.replay(bases.read(start, end - start, True), end - start, bases.factors(start, end), literals)
