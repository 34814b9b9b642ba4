"""Unpacking all that is intact in a damaged archive."""

import os
from collections.abc import Sequence

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.member import Member
from rlzarc.io.names import file_names, numbered
from rlzarc.jobs.unpack import Restorer, restored_names
from rlzarc.read.damage import reachable_members, survey
from rlzarc.read.store import Store
from rlzarc.read.text import TextDecoder
from rlzarc.system.workers import Workers

PARTIAL_SUFFIX = ".salvaged"


def salvage(
    store: Store, members: Sequence[Member], folder: str, force: bool, threads: int | None
) -> dict[str, list[str]]:
    """Returns what is lost, by sample. Only a member that is exact gets its own name; the rest get a suffix."""
    losses = {}
    names = restored_names(members)
    remnants = [name + PARTIAL_SUFFIX for name in file_names(names, PARTIAL_SUFFIX)]
    # Numbered together, since a member may itself be named like a remnant.
    paths = [os.path.join(folder, name) for name in numbered([*names, *remnants])]
    restorer = Restorer(store, reachable_members(store), force)
    restorer.reserve(folder, paths)
    with Workers(threads) as workers:
        decoder = TextDecoder(store, workers)
        for member, path, remnant in zip(members, paths, paths[len(members) :], strict=False):
            try:
                with restorer.output(path, member) as target:
                    for step in decoder.text(member):
                        target.write(step)
            except DamagedArchiveError as error:
                lost = []
                with restorer.output(remnant, member, is_exact=False) as target:
                    for finding in survey(store, member):
                        if isinstance(finding, str):
                            lost.append(finding)
                        else:
                            target.write(finding)
                losses[member.sample] = lost or [f"the proof that it is exact: {error.args[0]}"]
    return losses
