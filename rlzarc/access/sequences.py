"""Finding sequences by their digests."""

import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rlzarc.access.folder import Folder
from rlzarc.errors import RlzarcError
from rlzarc.format.digests import Digests, letters_of
from rlzarc.format.member import Member
from rlzarc.read.digests import has_digests, residue_steps, with_digests
from rlzarc.read.records import Record
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers

_MOST_ALIASES = 100


class Sequence(NamedTuple):
    """With `keeps_symbols`, it is what SAM's digest stands for, and not refget's."""

    record: Record
    digests: Digests
    aliases: list[tuple[str, str]]  # A record's name and its sample.
    keeps_symbols: bool

    @property
    def length(self) -> int:
        return self.record.length - (0 if self.keeps_symbols else self.digests.symbols)

    def steps(self, start: int, end: int, size: int) -> Iterator[bytes]:
        if self.length == self.record.length:
            yield from (step.upper() for step in residue_steps(self.record, start, end, size))
            return
        for step in residue_steps(self.record, 0, self.record.length, size):
            letters = letters_of(step.upper())
            if wanted := letters[max(start, 0) : end]:
                yield wanted
            start, end = start - len(letters), end - len(letters)
            if end <= 0:
                return


class _StoppedError(Exception):
    pass


class SequenceIndex:
    """It is filled by a thread of its own from the first request on, and can be asked meanwhile."""

    def __init__(
        self, folder: Folder, threads: int, report: Callable[[str, Exception], None], say: Callable[[str], None]
    ) -> None:
        self._folder, self._threads, self._report, self._say = folder, threads, report, say
        self.sequences: dict[bytes, Sequence] = {}
        self.is_complete = self.has_gaps = self._is_stopped = False
        self._thread = threading.Thread(target=self._fill, daemon=True)

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def stop(self) -> None:
        self._is_stopped = True
        if self._thread.ident is not None:
            self._thread.join()

    def _fill(self) -> None:
        store = self._folder.store
        members = [section for member in store.members for section in member.sections if section.sequence_count]
        is_slow = not all(has_digests(store.part_of(member)) for member in members)
        if is_slow:
            self._say(f"{store.name}: computing the digests of its sequences; `repack --digests` would store them")
        total = sum(part.residues.count for part in store.parts)
        try:
            with Workers(self._threads) as workers, Progress(is_slow and self._folder.shows_progress, total) as bar:

                def advance(count: int) -> None:
                    if self._is_stopped:
                        raise _StoppedError
                    bar.advance(count)

                for member in members:
                    self._add(member, workers, advance)
            if is_slow:
                self._say(f"{store.name}: the digests are ready")
        except _StoppedError:
            self.has_gaps = True
        except BaseException:
            self.has_gaps = True
            raise
        finally:
            self.is_complete = True

    def _add(self, member: Member, workers: Workers, advance: Callable[[int], None]) -> None:
        try:
            for record, digests in with_digests(self._folder.store.records_of(member), workers, advance):
                sequence = self.sequences.setdefault(digests.ga4gh, Sequence(record, digests, [], False))
                if len(sequence.aliases) < _MOST_ALIASES:
                    sequence.aliases.append((record.name, member.sample))
                self.sequences.setdefault(digests.letters_md5, sequence)
                if digests.symbols:
                    self.sequences.setdefault(digests.md5, Sequence(record, digests, sequence.aliases, True))
        except (RlzarcError, OSError) as error:
            self.has_gaps = True
            self._report(member.name, error)
