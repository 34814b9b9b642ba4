"""Sends each input to the codec that suits it, and begins a new part when one has outgrown its memory."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import NamedTuple, Protocol

from rlzarc.errors import InputError
from rlzarc.format.member import Member
from rlzarc.format.writer import SegmentWriter
from rlzarc.io import alignments
from rlzarc.io.formats import binary_format
from rlzarc.io.inputs import Input, Readable
from rlzarc.io.pipes import open_pipes
from rlzarc.io.tar import is_tar
from rlzarc.read.digests import has_digests
from rlzarc.read.external import ExternalReference, new_reference, reference_bases
from rlzarc.read.part import Part
from rlzarc.system.workers import Workers
from rlzarc.write.bases import BaseWriter
from rlzarc.write.continuing import WINDOWS_IN_A_PART, can_afford_restart, is_worth_continuing, replay
from rlzarc.write.members import write_order
from rlzarc.write.part import PartWriter
from rlzarc.write.reads.detect import HEAD_SIZE, is_read_set
from rlzarc.write.reads.runs import Run, RunFinder
from rlzarc.write.settings import Settings
from rlzarc.write.tar import add_tar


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
    digests: bool = False
    is_inherited: bool = False  # The reference is that of another archive, and is taken whatever kind of file it is.
    archive_folder: str = "."  # The path of an external reference is recorded from here.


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
            self.is_reads = not binary_format(self.head) and is_read_set(self.head, bool(options.reference))
            self.head_of_reads = self.head if self.is_reads else None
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
        external: ExternalReference | None = None,
    ) -> None:
        """`external` is the options' reference, if that has been read already."""
        self._write, self._workers, self._options = write, workers, options
        if earlier and has_digests(earlier):
            self._options = options._replace(digests=True)
        self.members: list[Member] = []
        self._finished_size = 0
        if options.reference and not options.embed and not external:
            external = new_reference(options.reference, workers.threads, is_inherited=options.is_inherited)
        self._external = external
        if earlier and not is_worth_continuing(earlier, options.settings):
            earlier = None
        self.part = self._begin_part(earlier, pending)

    @property
    def size(self) -> int:
        return self._finished_size + self.part.segment.size

    def _begin_part(self, earlier: Part | None, pending: bool) -> PartWriter:
        segment = SegmentWriter(self._write, earlier.streams if earlier else None, pending=pending)
        # A trial sees only its sample, and so not what a reference would save.
        has_reference = self._options.reference or self._options.parser or (earlier and earlier.bases.external_count)
        part = PartWriter(segment, self._workers, self._options.settings, self._options.digests, not has_reference)
        exact = None
        if self._options.parser:
            part.bases = exact = self._options.parser.new_writer(segment, self._workers, self._options.settings)
        if earlier:
            replay(earlier, part.bases, self._options.settings)
            part.letters.follow(earlier.letters)
        elif self._external:
            part.add_external_reference(self._external, self._options.archive_folder)
        if self._options.reference and not self._external:
            path, is_inherited = self._options.reference, self._options.is_inherited
            part.add_reference(reference_bases(path, self._workers.threads, is_recorded=is_inherited))
        # An append stays one segment, since a single write can commit only one.
        self._part_limit = (
            math.inf if pending else part.bases.length + WINDOWS_IN_A_PART * self._options.settings.window
        )
        if exact:
            self._part_limit = exact.end_reference(str(self._options.reference))
        return part

    def add(
        self,
        entries: Sequence[Entry],
        progress: Callable[[int], object] | None = None,
        runs: Iterable[Run] | None = None,
    ) -> None:
        """The files of a run are stored together, and listed as given. Without `runs`, their names find them."""
        opened: dict[int, _Opened] = {}
        order: list[int] = []

        def get(number: int) -> _Opened:
            if number not in opened:
                entry = entries[number]
                if isinstance(entry.location, str) and entry.location in pipes:
                    entry = entry._replace(location=pipes.pop(entry.location))
                opened[number] = _Opened(entry, self._options, progress)
            return opened[number]

        finder = RunFinder([entry.name for entry in entries], lambda number: get(number).head_of_reads)
        with open_pipes(entry.location for entry in entries if isinstance(entry.location, str)) as found:
            pipes = dict(found)
            try:
                for run in finder.runs(self._options.paired) if runs is None else runs:
                    self._store([get(number) for number in run.mates], [get(number) for number in run.indexes])
                    for number in (*run.mates, *run.indexes):
                        opened.pop(number).stack.close()
                        order.append(number)
            finally:
                for left in opened.values():
                    left.stack.close()
        if order != sorted(order):
            self.list_as_given(order)

    def _store(self, mates: list[_Opened], indexes: list[_Opened]) -> None:
        for one in mates if self._options.paired else ():
            if not one.is_reads and one.head.lstrip()[:1] not in (b"", b">", b"@"):
                raise InputError(f"{one.source.name}: --paired needs FASTQ or FASTA reads, and this is neither")
        if self.part.bases.length > self._part_limit and (self._options.parser or self._can_afford_part()):
            self.next_part()
        if len(mates) == 2 or indexes or mates[0].is_reads:
            self.members += self.part.add_reads(mates, indexes)
        elif is_tar(mates[0].head):
            self.members.append(add_tar(self.part, mates[0].source, mates[0].names, bool(self._options.reference)))
        else:
            self.members.append(self.part.add_text(mates[0].source, *mates[0].names))

    def _can_afford_part(self) -> bool:
        free = self._external.count if self._external else 0
        return can_afford_restart(self.part.bases.history.founding_literals - free, self.part.segment.size)

    def list_as_given(self, numbers: Sequence[int]) -> None:
        """Says which input, by its number, each of the last members was."""
        self.part.drain()
        self.part.flush()
        self.members[-len(numbers) :] = write_order(self.part.segment, self.members[-len(numbers) :], numbers)

    def next_part(self) -> None:
        self.finish()
        self._finished_size = self.size
        del self.part  # Its history goes before the next one grows.
        self.part = self._begin_part(None, pending=False)

    def finish(self) -> None:
        self.part.finish()
