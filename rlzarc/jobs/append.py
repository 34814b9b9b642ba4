"""Adding to an archive in place.

The new segment is written as pending, and synced; then one byte commits it. Whenever the work stops,
the archive is either as it was, or as it was plus a pending segment that readers pass over.
"""

import errno
import os
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from rlzarc.errors import InputError
from rlzarc.format.constants import COMMITTED
from rlzarc.io.access import Access
from rlzarc.io.locks import LockRefusedError, is_at, lock, open_regular
from rlzarc.io.names import free_name, sample_name
from rlzarc.io.outputs import refuse_same_file
from rlzarc.io.sources import FileSource, refuse_url
from rlzarc.io.syncing import sync
from rlzarc.jobs.gathering import Inputs
from rlzarc.jobs.pack import Path, Summary, plan_inputs, stored_size
from rlzarc.read.catalogs import catalog_for_append
from rlzarc.read.opening import read_store
from rlzarc.read.store import Store, warn
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers
from rlzarc.write.packer import Entry, Options, Packer
from rlzarc.write.settings import DEFAULT_LEVEL, Settings


def append(
    archive: Path,
    inputs: Path | Iterable[Path],
    *,
    level: int = DEFAULT_LEVEL,
    threads: int | None = None,
    memory: int | str | None = None,
    reference: Path | None = None,
    paired: bool = False,
    to_fastq: bool = False,
    digests: bool = False,
    recursive: bool = False,
    expand: bool = False,
    progress: bool = False,
) -> Summary:
    """Adds files to an archive, as `rlzarc append` does. `reference` is where its external reference is."""
    options = Options(Settings(level, memory), paired=paired, to_fastq=to_fastq, digests=digests)
    refuse_url(os.fspath(archive))
    found = plan_inputs(inputs, options, recursive, expand)
    refuse_same_file(os.fspath(archive), list(found))
    with Progress(progress, stored_size(found.entries)) as bar:
        return append_entries(os.fspath(archive), found, options, threads, reference, bar)


def append_entries(
    path: str,
    inputs: Inputs | Sequence[Entry],
    options: Options,
    threads: int | None,
    reference: Path | None,
    bar: Progress,
) -> Summary:
    """A name that the archive has already is refused for `Inputs`. Bare entries, which have no files, get a number."""
    with (
        _locked(path) as descriptor,
        read_store(FileSource(path, os.dup(descriptor)), reference, options.settings.archive_memory) as store,
        Workers(threads) as workers,
    ):
        if isinstance(inputs, Inputs):
            refuse_repeats(store, inputs.entries)
        access = Access.of([*inputs, *inputs.folders] if isinstance(inputs, Inputs) else ())
        with _PendingSegment(path, descriptor, store.segments[-1].end) as segment:
            segment.prepare(access)
            packer = Packer(segment.write, workers, options, earlier=store.parts[-1], pending=True)
            if isinstance(inputs, Inputs):
                inputs.add_to(packer, bar.advance, _taken_names(store))
            else:
                packer.add(_renamed(store, inputs), bar.advance)
            packer.part.segment.catalog = catalog_for_append(store)
            packer.finish()
            # The header went out before the features were known.
            segment.commit(packer.part.segment.header() if packer.part.segment.features else None)
        return Summary(packer.members, packer.size)


@contextmanager
def _locked(path: str) -> Iterator[int]:
    """Waits for other appends. One that waited may find that the file has been replaced."""
    while True:
        descriptor = open_regular(path, os.O_RDWR)
        try:
            try:
                lock(descriptor, path, exclusive=True, wait=True)
            except LockRefusedError as error:
                raise OSError(error.errno, f"{error.strerror}, so an append is not safe", path) from None
            if is_at(descriptor, path):
                yield descriptor
                return
        finally:
            os.close(descriptor)


class _PendingSegment:
    """The steps and syncs of "Finding the segments, and appending" in the spec. An exception undoes them."""

    def __init__(self, path: str, descriptor: int, start: int) -> None:
        self._path, self._descriptor = path, descriptor
        self._start = self._end = start
        self._former_mode: int | None = None

    def __enter__(self) -> "_PendingSegment":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is None:
            return
        with suppress(OSError):  # What stays is pending, and the first error says more.
            self._cut()
            if self._former_mode is not None:
                os.fchmod(self._descriptor, self._former_mode)
        if isinstance(error, OSError) and error.errno and not error.filename:
            raise OSError(error.errno, error.strerror, self._path) from None

    def prepare(self, access: Access) -> None:
        if os.fstat(self._descriptor).st_size > self._start:
            warn(f"{self._path}: removing an unfinished append")
            self._cut()
        if excess := access.excess_readers(self._descriptor):
            self._shut_out(excess, access)

    def _cut(self) -> None:
        os.ftruncate(self._descriptor, self._start)
        sync(self._descriptor)  # Or a power cut could leave the old tail behind a new, torn header.

    def _shut_out(self, readers: int, access: Access) -> None:
        self._former_mode = stat.S_IMODE(os.fstat(self._descriptor).st_mode)
        mode = self._former_mode & ~(readers | readers >> 1 | readers >> 2)
        with suppress(OSError):
            os.fchmod(self._descriptor, mode)
        if access.excess_readers(self._descriptor):
            raise InputError(
                f"{self._path}: more people can read it than can read the new files, and its permissions cannot be "
                "changed; open the files to them, or pack a new archive"
            )
        warn(f"{self._path}: its mode changes from {self._former_mode:o} to {mode:o}, as the new files are private")

    def _write_at(self, offset: int, data: bytes) -> None:
        left = memoryview(data)
        while left:
            if not (written := os.pwrite(self._descriptor, left, offset + len(data) - len(left))):
                raise OSError(errno.EIO, "takes no more bytes")
            left = left[written:]

    def write(self, data: bytes) -> None:
        """The first write is the header, which must reach the disk before any other new byte."""
        self._write_at(self._end, data)
        if self._end == self._start:
            sync(self._descriptor)
        self._end += len(data)

    def commit(self, final_header: bytes | None) -> None:
        if final_header:
            self._write_at(self._start, final_header)
        sync(self._descriptor)
        self._write_at(self._start, bytes([COMMITTED]))
        sync(self._descriptor)
        if not is_at(self._descriptor, self._path):
            raise InputError(f"{self._path}: was moved, replaced or removed meanwhile, so nothing was appended")


def _taken_names(store: Store) -> set[str]:
    return {name for member in store.members for name in (member.name, member.sample)}


def _renamed(store: Store, entries: Sequence[Entry]) -> list[Entry]:
    taken, renamed = _taken_names(store), []
    for entry in entries:
        name = free_name(entry.name, taken)
        taken |= {name, sample_name(name)}
        renamed.append(entry._replace(name=name, sample=sample_name(name)))
    return renamed


def refuse_repeats(store: Store, entries: Iterable[Entry]) -> None:
    taken = _taken_names(store)
    for entry in entries:
        if entry.name in taken or entry.sample in taken:
            raise InputError(f"{store.name}: already has a sample {entry.sample!r}; rename the new file")
