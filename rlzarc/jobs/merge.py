"""Joining archives without recoding them."""

import os
from collections.abc import Iterable
from typing import IO

from rlzarc.errors import InputError
from rlzarc.format.member import Member
from rlzarc.format.writer import SegmentWriter
from rlzarc.io.outputs import refuse_same_file
from rlzarc.jobs.pack import Path, Summary, open_archive_output
from rlzarc.read.catalogs import CatalogWriter
from rlzarc.read.checks import copy_segments
from rlzarc.read.opening import open_store
from rlzarc.read.origins import references_of


def merge(archives: Iterable[Path], output: Path | IO[bytes], *, force: bool = False) -> Summary:
    """Writes an archive that has each of these as its own parts, as `rlzarc merge` does."""
    paths = [os.fspath(archive) for archive in archives]
    if not paths:
        raise InputError("there are no archives to merge")
    members: list[Member] = []
    origins: dict[str, str] = {}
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
        if payload := catalog.payload():
            segment = SegmentWriter(target.write, store.parts[-1].streams)
            segment.catalog = payload
            segment.finish()
            size += segment.size
    return Summary(members, size)
