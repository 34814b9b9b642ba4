"""Restoring members as files."""

from __future__ import annotations

import os
from contextlib import ExitStack
from typing import TYPE_CHECKING

from rlzarc.errors import InputError
from rlzarc.io.names import numbered
from rlzarc.io.outputs import Output, refuse_existing, refuse_same_file
from rlzarc.read.text import texts
from rlzarc.system.progress import Progress

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from rlzarc.format.member import Member
    from rlzarc.read.store import Store


def plan_paths(store: Store, members: Sequence[Member], folder: str, suffixes: Sequence[str], force: bool) -> list[str]:
    """Where the members go. Nothing is written until all of those places are known to be free."""
    paths = [os.path.join(folder, name) for name in numbered([member.name for member in members])]
    for path in (path + suffix for path in paths for suffix in suffixes):
        refuse_same_file(path, [store.name])
        if not force:
            refuse_existing(path)
    os.makedirs(folder, exist_ok=True)
    return paths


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
    paths = plan_paths(store, members, folder, [suffix, *index_suffixes], force)
    with Progress(progress, sum(member.size for member in members)) as bar:
        for (member, text), path in zip(texts(store, members, threads), paths, strict=True):
            with ExitStack() as stack:
                # The indexes are renamed last, or samtools and pyfaidx would take them for stale.
                *indexes, target = (
                    stack.enter_context(Output(path + each, force=force, durable=False, regular=True))
                    for each in [*index_suffixes, suffix]
                )
                target.set_attributes(member.mode, member.modified)
                steps = _advancing(text, bar)
                if compression:
                    from rlzarc.io.gzip_output import write_compressed

                    write_compressed(steps, target, compression, threads)
                else:
                    for step in steps:
                        target.write(step)
                if indexes:
                    from rlzarc.io.gzip_output import write_indexes

                    write_indexes(target, *indexes)
    return [path + suffix for path in paths]


def _advancing(text: Iterator[bytes], bar: Progress) -> Iterator[bytes]:
    for step in text:
        bar.advance(len(step))
        yield step
