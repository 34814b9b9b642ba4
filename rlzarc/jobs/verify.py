"""Checking every byte of an archive, and saying what any damage costs."""

from typing import NamedTuple

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.member import Member
from rlzarc.io.locations import open_source
from rlzarc.read.checks import sequence_faults, structure_faults
from rlzarc.read.container_checks import container_faults
from rlzarc.read.damage import open_damaged, reachable_members, survey
from rlzarc.read.opening import read_store
from rlzarc.read.store import Store
from rlzarc.read.text import TextDecoder
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers

_NAMED_SAMPLES = 5


class Verdict(NamedTuple):
    """`faults` says what is wrong with the file, and `losses` what that costs in each sample it harms."""

    faults: list[str]
    losses: dict[str, list[str]]
    members: list[Member]

    def problem(self) -> str | None:
        """All of it in one line."""
        if not self.faults:
            return None
        others = f" (and {len(self.faults) - 1} more faults)" if len(self.faults) > 1 else ""
        names = ", ".join(list(self.losses)[:_NAMED_SAMPLES]) + (", ..." if len(self.losses) > _NAMED_SAMPLES else "")
        cost = f"{len(self.losses)} of {len(self.members)} samples are affected: {names}"
        return f"{self.faults[0]}{others}; {cost if self.losses else f'{len(self.members)} samples are intact'}"


def with_faults_of(store: Store, known: list[str]) -> list[str]:
    """Adds all that can be found without decoding the text."""
    return [*known, *container_faults(store)] or list(structure_faults(store))


def open_anyhow(location: str, reference: str | None, memory: int | None = None) -> tuple[Store, list[str]]:
    """The archive, or as much of it as can be found, with what stood in the way."""
    source = open_source(location)
    try:
        return read_store(source, reference, memory), []
    except DamagedArchiveError as error:
        return open_damaged(source, reference, memory), [error.args[0]]


def verify(store: Store, faults: list[str], threads: int | None = None, progress: bool = False) -> Verdict:
    faults = [*faults, *container_faults(store)]
    members, losses, causes = reachable_members(store), {}, []
    with Workers(threads) as workers, Progress(progress, sum(member.size for member in members)) as bar:
        structure = workers.submit(lambda: [] if faults else list(structure_faults(store)))
        for member, text in TextDecoder(store, workers).texts(members):
            try:
                for step in text:
                    bar.advance(len(step))
            except DamagedArchiveError as error:
                lost = [finding for finding in survey(store, member) if isinstance(finding, str)]
                losses[member.sample] = lost or [f"the proof that it is exact: {error.args[0]}"]
                causes.append(error.args[0])
        found = faults or structure.result() or causes[:1] or list(sequence_faults(store, workers))
    return Verdict(found, losses, members)
