"""Unpacking all that is intact in a damaged archive."""

from collections.abc import Sequence

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.member import Member
from rlzarc.io.outputs import Output
from rlzarc.jobs.unpack import plan_paths
from rlzarc.read.damage import survey
from rlzarc.read.store import Store
from rlzarc.read.text import TextDecoder
from rlzarc.system.workers import Workers

PARTIAL_SUFFIX = ".salvaged"


def salvage(
    store: Store, members: Sequence[Member], folder: str, force: bool, threads: int | None
) -> dict[str, list[str]]:
    """Returns what is lost, by sample. Only a member that is exact gets its own name; the rest get a suffix."""
    losses = {}
    paths = plan_paths(store, members, folder, ["", PARTIAL_SUFFIX], force)
    with Workers(threads) as workers:
        decoder = TextDecoder(store, workers)
        for member, path in zip(members, paths, strict=True):
            try:
                with Output(path, force=force, durable=False, regular=True) as target:
                    target.set_attributes(member.mode, member.modified)
                    for step in decoder.text(member):
                        target.write(step)
            except DamagedArchiveError as error:
                lost = []
                with Output(path + PARTIAL_SUFFIX, force=force, durable=False, regular=True) as target:
                    for finding in survey(store, member):
                        if isinstance(finding, str):
                            lost.append(finding)
                        else:
                            target.write(finding)
                losses[member.sample] = lost or [f"the proof that it is exact: {error.args[0]}"]
    return losses
