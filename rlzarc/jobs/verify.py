"""Checking every byte of an archive, and saying what any damage costs."""

from collections.abc import Iterator
from typing import NamedTuple

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import NAME_INDEX
from rlzarc.format.frames import read_frame
from rlzarc.format.member import Member
from rlzarc.format.segments import HEADER
from rlzarc.io.sources import open_source
from rlzarc.jobs.catalogs import catalog_faults
from rlzarc.read.damage import open_damaged, reachable_members, survey
from rlzarc.read.depths import check_depths
from rlzarc.read.records import IndexFrame
from rlzarc.read.store import Store, read_store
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


def container_faults(store: Store) -> Iterator[str]:
    """Frames whose checksum fails, bytes that no frame covers, and catalogs that are wrong."""
    yield from list(_frame_faults(store)) or catalog_faults(store)


def _frame_faults(store: Store) -> Iterator[str]:
    for segment in store.segments:
        directory, expected = segment.read_directory(store.source), segment.start + HEADER.size
        frames = sorted(frame for offsets, sizes, _ in directory.values() for frame in zip(offsets, sizes, strict=True))
        for offset, size in [*frames, (segment.directory_offset, 0)]:
            if offset != expected:
                yield f"the directory does not account for byte {min(offset, expected):,}"
                break
            expected = offset + size
            try:
                if size:
                    read_frame(store.source, offset, size)
            except DamagedArchiveError as error:
                yield error.args[0]


def _structure_faults(store: Store) -> Iterator[str]:
    """What checksums cannot show, and no member's text reaches."""
    try:
        store.members  # noqa: B018 (reads every list of members)
        for part in store.parts:
            for stream in part.streams.values():
                for number in range(len(stream)):
                    stream.payload(number)
            for number in range(len(part.streams[NAME_INDEX])):
                IndexFrame(part, number)
            check_depths(part)
    except DamagedArchiveError as error:
        yield error.args[0]


def with_faults_of(store: Store, known: list[str]) -> list[str]:
    """Adds all that can be found without decoding the text."""
    return [*known, *container_faults(store)] or list(_structure_faults(store))


def open_anyhow(location: str, reference: str | None) -> tuple[Store, list[str]]:
    """The archive, or as much of it as can be found, with what stood in the way."""
    source = open_source(location)
    try:
        return read_store(source, reference), []
    except DamagedArchiveError as error:
        return open_damaged(source, reference), [error.args[0]]


def verify(store: Store, faults: list[str], threads: int | None = None, progress: bool = False) -> Verdict:
    faults = with_faults_of(store, faults)
    members, losses = reachable_members(store), {}
    with Workers(threads) as workers, Progress(progress, sum(member.size for member in members)) as bar:
        decoder = TextDecoder(store, workers)
        for member in members:
            try:
                for step in decoder.text(member):
                    bar.advance(len(step))
            except DamagedArchiveError as error:
                lost = [finding for finding in survey(store, member) if isinstance(finding, str)]
                losses[member.sample] = lost or [f"the proof that it is exact: {error.args[0]}"]
                faults = faults or [error.args[0]]
    return Verdict(faults, losses, members)
