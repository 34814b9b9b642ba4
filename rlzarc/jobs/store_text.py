"""Storing a text that has no file of its own, for `rlzarc.open`."""

import errno
import os
from collections.abc import Callable
from contextlib import suppress
from typing import IO

from rlzarc.io.access import Access
from rlzarc.io.names import ARCHIVE_SUFFIX, absolute, sample_name
from rlzarc.io.new_file import refuse_existing
from rlzarc.io.outputs import Output
from rlzarc.jobs.append import append_entries
from rlzarc.read.opening import open_store
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers
from rlzarc.write.packer import Entry, Options, Packer
from rlzarc.write.settings import Settings


def plan_storing(
    file: str | bytes | os.PathLike[str] | IO[bytes], kind: str, level: int
) -> tuple[str, Callable[[IO[bytes]], None]]:
    """Refuses now what is bound to fail. Returns the target's name, and the function that stores the text.

    `kind` is w, x or a. The member is named after the archive.
    """
    options = Options(Settings(level or 1))
    target = os.fsdecode(file) if isinstance(file, (str, bytes, os.PathLike)) else file
    label = target if isinstance(target, str) else str(getattr(target, "name", "stream"))
    name = os.path.basename(label).removesuffix(ARCHIVE_SUFFIX)
    name = name if name.strip(".") else "stream"
    if isinstance(target, str):
        target = absolute(target)
        if kind == "x":
            refuse_existing(target)
        if not os.path.isdir(os.path.dirname(target)):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), label)
        if os.path.isfile(target) and not os.access(target, os.W_OK):  # A rename would get round that.
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), label)
        if kind == "a" and _has_bytes(target):
            open_store(target, quiet=True).close()

    def store(text: IO[bytes]) -> None:
        entries = [Entry(text, name, sample_name(name), verbatim=True)]
        if kind != "a" or not isinstance(target, str):
            _write_new(target, entries, options, force=kind != "x")
            return
        if not _has_bytes(target):
            with suppress(FileExistsError):  # Another writer was first.
                _write_new(target, entries, options, force=os.path.lexists(target) and not _has_bytes(target))
                return
            text.seek(0)
        append_entries(target, entries, options, None, None, Progress(False, None))

    return label, store


def _has_bytes(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _write_new(target: str | IO[bytes], entries: list[Entry], options: Options, *, force: bool) -> None:
    # As with gzip.open, a private file stays private when it is written again.
    access = Access.of([target] if isinstance(target, str) else [])
    with Output(target, force=force, access=access) as output, Workers(None) as workers:
        packer = Packer(output.write, workers, options)
        packer.add(entries)
        packer.finish()
