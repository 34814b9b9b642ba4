"""Joining archives without recoding them."""

import os
from collections.abc import Iterable, Iterator
from typing import IO

from rlzarc.errors import InputError
from rlzarc.format.constants import HINTS
from rlzarc.format.member import Member
from rlzarc.format.reference_hints import build_hints
from rlzarc.format.writer import SegmentWriter
from rlzarc.io.outputs import refuse_same_file
from rlzarc.jobs.pack import Path, Summary, open_archive_output
from rlzarc.read.catalogs import CatalogWriter
from rlzarc.read.container_checks import copy_segments
from rlzarc.read.opening import open_store
from rlzarc.read.origins import references_of
from rlzarc.read.reference_places import hint_for
from rlzarc.read.store import Store


def merge(archives: Iterable[Path], output: Path | IO[bytes], *, force: bool = False) -> Summary:
    """Writes an archive that has each of these as its own parts, as `rlzarc merge` does."""
    paths = [os.fspath(archive) for archive in archives]
    if not paths:
        raise InputError("there are no archives to merge")
    members: list[Member] = []
    origins: dict[str, str] = {}
    hints: set[str] = set()
    size, catalog = 0, CatalogWriter()
    with open_archive_output(output, force, paths) as target:
        for path in paths:
            with open_store(path) as store:
                if target.temporary:
                    refuse_same_file(target.name, references_of(store))
                for member in store.members:
                    if earlier := origins.get(member.sample) or origins.get(member.name):
                        raise InputError(
                            f"{store.name}: sample {member.sample!r} is in {earlier} too; drop one with repack"
                        )
                origins |= {name: store.name for member in store.members for name in (member.name, member.sample)}
                members += store.members
                size += copy_segments(store, target.write)
                catalog.add(store)
                hints.update(_new_hints(store, target.folder))
        if (payload := catalog.payload()) or hints:
            segment = SegmentWriter(target.write, store.parts[-1].streams)
            if hints:
                segment.add(HINTS, [len(hints)], build_hints(sorted(hints)))
            segment.catalog = payload
            segment.finish()
            size += segment.size
    return Summary(members, size)


def _new_hints(store: Store, folder: str) -> Iterator[str]:
    """The parts keep their own, which lead from the folder that they were written to."""
    for needed in filter(None, (part.bases.needed() for part in store.parts)):
        for path in filter(os.path.isfile, store.reference_places(needed)):
            hint = hint_for(os.path.join(os.path.dirname(path), os.path.basename(needed.location)), folder)
            if hint != needed.location:
                yield hint
