"""Adding to an archive in place.

The new segment is written as pending, and synced; then one byte commits it. Whenever the work stops,
the archive is either as it was, or as it was plus a pending segment that readers pass over.
"""

import errno
import fcntl
import os
import warnings
from collections.abc import Iterable, Sequence

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.format.constants import COMMITTED
from rlzarc.io.outputs import refuse_same_file
from rlzarc.jobs.catalogs import catalog_for_append
from rlzarc.jobs.pack import Path, Summary, plan_entries, stored_size
from rlzarc.read.store import Store, open_store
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
    progress: bool = False,
) -> Summary:
    """Adds files to an archive, as `rlzarc append` does. `reference` is where its external reference is."""
    options = Options(Settings(level, memory), paired=paired, to_fastq=to_fastq)
    entries = plan_entries(inputs, options)
    refuse_same_file(os.fspath(archive), [str(entry.location) for entry in entries])
    with Progress(progress, stored_size(entries)) as bar:
        return append_entries(os.fspath(archive), entries, options, threads, reference, bar)


def append_entries(
    path: str,
    entries: Sequence[Entry],
    options: Options,
    threads: int | None,
    reference: Path | None,
    bar: Progress,
) -> Summary:
    descriptor = _open_locked(path)
    try:
        with open_store(path, reference, quiet=True) as store, Workers(threads) as workers:
            refuse_repeats(store, entries)
            start = store.segments[-1].end
            if store.unfinished_size:
                warnings.warn(f"{path}: removing an unfinished append", RlzarcWarning, stacklevel=2)
                os.ftruncate(descriptor, start)
            os.lseek(descriptor, start, os.SEEK_SET)
            try:
                packer = Packer(
                    lambda data: _write(descriptor, data),
                    workers,
                    options,
                    earlier=store.parts[-1],
                    pending=True,
                )
                os.fsync(descriptor)  # So that even a power cut leaves the header before any other new byte.
                packer.add(entries, bar.advance)
                packer.part.segment.catalog = catalog_for_append(store)
                packer.finish()
                if packer.part.segment.features:  # The header went out before they were known.
                    os.pwrite(descriptor, packer.part.segment.header(), start)
                os.fsync(descriptor)
                os.pwrite(descriptor, bytes([COMMITTED]), start)
                os.fsync(descriptor)
            except BaseException as error:
                os.ftruncate(descriptor, start)
                if isinstance(error, OSError) and error.errno and not error.filename:
                    raise OSError(error.errno, error.strerror, path) from None
                raise
            return Summary(packer.members, packer.size)
    finally:
        os.close(descriptor)


def _open_locked(path: str) -> int:
    """Waits for other appends. One that waited may find that the file has been replaced."""
    while True:
        descriptor = os.open(path, os.O_RDWR)
        try:
            if not os.path.isfile(path):
                raise InputError(f"{path}: only a regular file can be appended to")
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            if os.path.samestat(os.fstat(descriptor), os.stat(path)):
                return descriptor
        except BaseException as error:
            os.close(descriptor)
            if isinstance(error, OSError) and error.errno in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP):
                raise OSError(
                    error.errno, "cannot be locked on this file system, so an append is not safe", path
                ) from None
            raise
        os.close(descriptor)


def _write(descriptor: int, data: bytes) -> None:
    left = memoryview(data)
    while left:
        left = left[os.write(descriptor, left) :]


def refuse_repeats(store: Store, entries: Iterable[Entry]) -> None:
    taken = {name for member in store.members for name in (member.name, member.sample)}
    for entry in entries:
        if entry.name in taken or entry.sample in taken:
            raise InputError(f"{store.name}: already has a sample {entry.sample!r}; rename the new file")
