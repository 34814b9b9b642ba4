"""Restoring members as files."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from rlzarc.errors import InputError
from rlzarc.format.constants import FIRST_MATE, SECOND_MATE
from rlzarc.format.member import Member
from rlzarc.io.access import Access
from rlzarc.io.names import file_names
from rlzarc.io.new_file import refuse_existing
from rlzarc.io.outputs import Claims, Output
from rlzarc.read.origins import files_behind
from rlzarc.read.store import Store, warn
from rlzarc.read.text import TextDecoder
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers

# A pair of so few blocks is decoded once anyway, and the threads stay busier if it is read along with its neighbours.
_SMALL_PAIR_BLOCKS = 4

_Steps = Iterator[Sequence[bytes]]  # Each has some text for each file.


class Restorer:
    """Opens the files that members are restored to.

    None replaces the archive, its reference or an earlier one. `listed` is all members of the archive.
    """

    def __init__(self, store: Store, listed: Iterable[Member], force: bool) -> None:
        inputs = files_behind(store)
        self._claims, self._force = Claims(inputs), force
        self._access = Access.of(inputs[:1])
        # An archive that all can read hides nothing, so its members, which may be very many, need not be looked at.
        is_public = self._access.most() & 0o044 == 0o044
        self._member_access = self._access.for_members(() if is_public else (member.mode for member in listed))

    def reserve(self, folder: str, paths: Iterable[str]) -> None:
        """Nothing is written until all places are known to be free."""
        for path, count in Counter(paths).items():
            if count > 1:
                raise InputError(f"{path}: is the name of a member, and also of an index; unpack them apart")
            self._claims.refuse(path)
            if not self._force:
                refuse_existing(path)
        os.makedirs(folder, exist_ok=True)

    @contextmanager
    def output(self, path: str, member: Member, *, is_exact: bool = True) -> Iterator[Output]:
        """Only an exact copy gets the member's own mode and time. An index or a remnant is just as private."""
        self._claims.refuse(path)
        access = self._member_access.within(member.mode | 0o700) if member.mode else self._access
        mode = member.mode or 0o666
        with Output(path, force=self._force, durable=False, regular=True, access=access, mode=mode) as target:
            if is_exact:
                target.set_attributes(member.mode, member.modified)
            yield target
        self._claims.add_output(path)


def restored_names(members: Sequence[Member], suffix: str = "") -> list[str]:
    """Their own, unless joined archives share one or it is too long for a file."""
    names = file_names([member.name for member in members], suffix)
    for member, name in zip(members, names, strict=True):
        if name != member.name:
            warn(f"{member.name}: cannot have its own name, so it is restored as {name}")
    return names


def unpack(
    store: Store,
    members: Sequence[Member],
    folder: str,
    *,
    compression: str | None = None,
    index: bool = False,
    force: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> list[str]:
    if compression not in (None, "gzip", "bgzf"):
        raise InputError(f"the compression must be gzip or bgzf, not {compression!r}")
    if index and compression == "gzip":
        raise InputError("plain gzip cannot be indexed; use --bgzf")
    suffix = ".gz" if compression else ""
    index_suffixes = [f"{suffix}.fai", *([".gz.gzi"] if compression else [])] if index else []
    members = list({member.stored.number: member for member in members}.values())
    names = restored_names(members, max([suffix, *index_suffixes], key=len))
    paths = [os.path.join(folder, name) for name in names]
    restorer = Restorer(store, _all_members(store), force)
    restorer.reserve(folder, (path + each for path in paths for each in [suffix, *index_suffixes]))
    unwritten = iter(paths)
    with Workers(threads) as workers, Progress(progress, sum(member.size for member in members)) as bar:
        for group, steps in _groups(TextDecoder(store, workers), members):
            with ExitStack() as stack:
                # The indexes are renamed last, or samtools and pyfaidx would take them for stale.
                outputs = [
                    [
                        stack.enter_context(restorer.output(path + each, member, is_exact=each == suffix))
                        for each in [*index_suffixes, suffix]
                    ]
                    for member, path in zip(group, unwritten, strict=False)
                ]
                _write(_advancing(steps, bar), [target for *_, target in outputs], compression, threads)
                for *indexes, target in outputs if index else []:
                    from rlzarc.io.gzip_output import write_indexes

                    write_indexes(target, *indexes)
    return [path + suffix for path in paths]


def _all_members(store: Store) -> Iterator[Member]:
    yield from store.members


def _groups(decoder: TextDecoder, members: Sequence[Member]) -> Iterator[tuple[Sequence[Member], _Steps]]:
    """The members that are written together, which are the files of a large pair or else just one, and their text."""
    done = 0
    for place in [*(place for place in range(len(members) - 1) if _is_large_pair(*members[place : place + 2])), None]:
        for member, text in decoder.texts(members[done:place]):
            yield [member], zip(text, strict=True)
        if place is not None:
            done = place + 2
            yield members[place:done], decoder.mate_texts(*members[place:done])


def _is_large_pair(first: Member, second: Member) -> bool:
    are_mates = (first.stored.mate, first.stored.number + 1) == (FIRST_MATE, second.stored.number)
    return are_mates and second.stored.mate == SECOND_MATE and first.stored.blocks > _SMALL_PAIR_BLOCKS


def _write(steps: _Steps, targets: Sequence[Output], compression: str | None, threads: int | None) -> None:
    if compression:
        from rlzarc.io.gzip_output import write_compressed

        write_compressed(steps, targets, compression, threads)
        return
    for step in steps:
        for target, text in zip(targets, step, strict=True):
            target.write(text)


def _advancing(steps: _Steps, bar: Progress) -> _Steps:
    for step in steps:
        bar.advance(sum(map(len, step)))
        yield step
