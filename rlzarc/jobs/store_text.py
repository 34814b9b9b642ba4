"""Storing a text that has no file of its own, for `rlzarc.open`."""

import errno
import os
from collections.abc import Callable
from typing import IO

from rlzarc.io.names import ARCHIVE_SUFFIX, numbered, sample_name
from rlzarc.io.outputs import Output, refuse_existing
from rlzarc.jobs.append import append_entries
from rlzarc.read.store import open_store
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
        target = os.path.abspath(target)
        if kind == "x":
            refuse_existing(target)
        if not os.path.isdir(os.path.dirname(target)):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), label)
    appends = kind == "a" and isinstance(target, str) and os.path.isfile(target) and os.path.getsize(target) > 0
    if appends:
        with open_store(target) as archive:
            name = numbered([*(member.name for member in archive.members), name])[-1]

    def store(text: IO[bytes]) -> None:
        entries = [Entry(text, name, sample_name(name), verbatim=True)]
        if appends and isinstance(target, str):
            append_entries(target, entries, options, None, None, Progress(False, None))
            return
        with Output(target, force=kind != "x") as output, Workers(None) as workers:
            packer = Packer(output.write, workers, options)
            packer.add(entries)
            packer.finish()

    return label, store
