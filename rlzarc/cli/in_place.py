"""What `mount` and `serve` share."""

import argparse
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rlzarc.access.folder import Folder
from rlzarc.cli import common, describe, say
from rlzarc.system.workers import Workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_archive(parser)
    common.add_threads(parser)
    common.add_reading_memory(parser)
    common.add_quiet(parser)


@contextmanager
def open_folder(options: argparse.Namespace, place: str | None) -> Iterator[Folder]:
    with common.open_archive(options) as store, Workers(options.threads) as workers:
        # A missing reference is an error now, and one below the mount point is opened before it is hidden.
        for part in store.parts:
            if part.bases.external_count:
                part.bases.reference()
        modified = os.stat(store.name).st_mtime_ns if os.path.isfile(store.name) else time.time_ns()
        yield Folder(store, workers, modified, place, not options.quiet)


def report(name: str, error: BaseException) -> None:
    say(f"{name}: {describe(error)}")
