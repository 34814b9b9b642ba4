"""Packing groups on the workers of a Dask cluster, which share a file system with this process."""

from __future__ import annotations

import hashlib
import json
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from rlzarc.errors import ArchiveError, InputError, RlzarcError, RlzarcWarning
from rlzarc.format.member import Member
from rlzarc.format.writer import SegmentWriter
from rlzarc.io.leftovers import is_unfinished
from rlzarc.io.names import absolute
from rlzarc.io.outputs import Output
from rlzarc.jobs.sharing import join_sharing, runs_that_share
from rlzarc.read.catalogs import CatalogWriter
from rlzarc.read.container_checks import container_faults, copy_segments
from rlzarc.read.opening import open_store
from rlzarc.system.warning_log import logged_warnings
from rlzarc.system.workers import Workers
from rlzarc.version import __version__
from rlzarc.write.grouping.groups import group_inputs, group_with_founders
from rlzarc.write.grouping.sketches import Sketch, sketch_file
from rlzarc.write.members import write_order
from rlzarc.write.packer import Entry, Options, Packer
from rlzarc.write.reads.runs import paired_stretches

if TYPE_CHECKING:
    from distributed import Client

Result = TypeVar("Result")
WORK_SUFFIX = ".parts"
_WARNINGS_SUFFIX = ".warnings"
_SKETCH_BATCH = 64
_SECONDS_BETWEEN_LOOKS = 2
# More bases in a part gain little, and fewer parts would leave workers idle.
_LARGEST_PART = 1 << 32


@contextmanager
def connected(client: Client | str) -> Iterator[Client]:
    if not isinstance(client, str):
        yield client
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("packing on a cluster needs rlzarc's `cluster` extra") from None
    try:
        own = Client(client, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{client}: cannot reach a Dask scheduler there ({error})") from None
    with own:
        yield own


def _sketch_files(paths: Sequence[str]) -> list[Sketch]:
    return [sketch_file(path) for path in paths]


def _warnings_if_finished(path: str) -> list[str] | None:
    try:
        with open_store(path) as store, open(path + _WARNINGS_SUFFIX, "rb") as kept:
            return None if any(container_faults(store)) else list(json.load(kept))
    except (ArchiveError, FileNotFoundError, ValueError):
        return None


def _pack_part(path: str, entries: Sequence[Entry], options: Options, threads: int) -> list[str]:
    """Runs on a worker, and returns its warnings. A part has its name only once it is whole, and those are kept."""
    if (messages := _warnings_if_finished(path)) is not None:
        return messages
    inputs = _inputs_of(entries, options)
    with logged_warnings() as messages, Output(path, inputs, force=True) as target, Workers(threads) as workers:
        packer = Packer(target.write, workers, options)
        packer.add(entries)
        packer.finish()
        with Output(path + _WARNINGS_SUFFIX, inputs, force=True) as kept:
            kept.write(json.dumps(messages).encode())
    return messages


def _inputs_of(entries: Sequence[Entry], options: Options) -> list[str]:
    return [*(str(entry.location) for entry in entries), *filter(None, [options.reference])]


def _part_name(entries: Sequence[Entry], options: Options) -> str:
    """Changes with anything that could change the part, so that a rerun reuses only what is still right."""
    paths = _inputs_of(entries, options)
    versions = [(status.st_size, status.st_mtime_ns, status.st_ctime_ns) for status in map(os.stat, paths)]
    facts = __version__, entries, versions, options.settings.number, options.settings.memory, options[1:]
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:32] + ".rlz"


def _run(client: Client, function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
    from distributed import KilledWorker

    # Wrapped, or Dask would search the arguments for keys and rebuild their tuples.
    futures = [
        client.submit(partial(function, *task), pure=False, key=f"rlzarc-{os.urandom(8).hex()}") for task in tasks
    ]
    try:
        for future in futures:
            _wait_for(client, future)
            yield future.result()
    except (KilledWorker, CancelledError) as error:
        raise RlzarcError(
            f"the cluster lost a task ({type(error).__name__}); a rerun reuses the finished parts"
        ) from None
    finally:
        client.cancel([future for future in futures if not future.done()])


def _wait_for(client: Client, future: Any) -> None:
    """Says when there is nobody to do the work. It is no error, as workers may be queueing at a batch scheduler."""
    had_workers = True
    while not future.done():
        has_workers = bool(client.nthreads())
        if had_workers and not has_workers:
            warnings.warn("the Dask scheduler has no workers; waiting for one to join", RlzarcWarning, stacklevel=2)
        had_workers = has_workers
        with suppress(TimeoutError):
            future.exception(timeout=_SECONDS_BETWEEN_LOOKS)


def pack_on_cluster(
    client: Client | str,
    entries: Sequence[Entry],
    options: Options,
    target: Output,
    threads: int,
    progress: Callable[[int], object],
) -> tuple[list[Member], int]:
    """Parts wait in a folder beside the archive, which `forget_parts` removes. Returns the members and the size."""
    if not target.temporary or not all(os.path.isfile(str(entry.location)) for entry in entries):
        raise InputError(f"{target.name}: on a cluster, the inputs and the archive must all be regular files")
    entries = [entry._replace(location=absolute(str(entry.location))) for entry in entries]
    options = options._replace(reference=options.reference and absolute(options.reference))
    paths, folder = [str(entry.location) for entry in entries], absolute(target.name + WORK_SUFFIX)
    with connected(client) as cluster:
        batches = [(paths[start : start + _SKETCH_BATCH],) for start in range(0, len(paths), _SKETCH_BATCH)]
        sketches = [sketch for batch in _run(cluster, _sketch_files, batches) for sketch in batch]
        planned = _plan_groups(entries, sketches, options)
        groups = [group for group, _ in planned]
        os.makedirs(folder, exist_ok=True)
        grouped = [([entries[number] for number in group], own) for group, own in planned]
        parts = [os.path.join(folder, _part_name(*group)) for group in grouped]
        tasks = [(part, *group, threads) for part, group in zip(parts, grouped, strict=True)]
        for group, messages in zip(groups, _run(cluster, _pack_part, tasks), strict=True):
            progress(sum(os.path.getsize(paths[number]) for number in group))
            for message in messages:
                warnings.warn(message, RlzarcWarning, stacklevel=2)
    if options.embed and any(own.reference for _, own in planned):
        parts = [_sharing(run, options) if len(run) > 1 else run[0] for run in runs_that_share(parts)]
    return _join(parts, [number for group in groups for number in group], target)


def _plan_groups(
    entries: Sequence[Entry], sketches: Sequence[Sketch], options: Options
) -> list[tuple[list[int], Options]]:
    """The inputs of each part, and its options."""
    capacity = min(options.settings.window, _LARGEST_PART)
    if options.paired:
        return [(group, options) for group in paired_stretches([entry.name for entry in entries])]
    if options.parser:
        return [(group, options) for group in group_inputs(sketches, capacity)]
    return [
        (
            group,
            options._replace(
                reference=options.reference or (None if founder is None else str(entries[founder].location))
            ),
        )
        for group, founder in group_with_founders(sketches, capacity)
    ]


def _sharing(parts: Sequence[str], options: Options) -> str:
    """One part in place of several that begin with the same reference. It lies beside them, and is named like them."""
    name = hashlib.sha256(ascii(parts).encode()).hexdigest()[:32] + ".rlz"
    path = os.path.join(os.path.dirname(parts[0]), name)
    with Output(path, parts, force=True) as target:
        join_sharing(parts, target.write, options.settings)
    return path


def _join(parts: Sequence[str], packing_order: Sequence[int], target: Output) -> tuple[list[Member], int]:
    members: list[Member] = []
    size, catalog = 0, CatalogWriter()
    for path in parts:
        with open_store(path) as store:
            members += store.members
            size += copy_segments(store, target.write)
            catalog.add(store)
    segment = SegmentWriter(target.write, store.parts[-1].streams)
    members = write_order(segment, members, packing_order)
    segment.catalog = catalog.payload()
    segment.finish()
    return members, size + segment.size


def forget_parts(archive: str) -> None:
    """Only what `pack_on_cluster` wrote goes, in case the folder was someone's own."""
    folder = archive + WORK_SUFFIX
    for name in os.listdir(folder):
        if re.fullmatch(rf"[0-9a-f]{{32}}\.rlz({re.escape(_WARNINGS_SUFFIX)})?", name) or is_unfinished(name):
            os.unlink(os.path.join(folder, name))
    with suppress(OSError):
        os.rmdir(folder)
