"""Packing the members of an archive again."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

from rlzarc.errors import InputError
from rlzarc.format.constants import INDEX_READ
from rlzarc.format.member import Member
from rlzarc.io.names import numbered
from rlzarc.jobs.pack import Path, Summary, open_archive_output
from rlzarc.read.digests import has_digests
from rlzarc.read.opening import open_store
from rlzarc.read.origins import files_behind
from rlzarc.read.pairs import run_starts
from rlzarc.read.part import Part
from rlzarc.read.store import Store
from rlzarc.read.text import TextDecoder, TextReader
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers
from rlzarc.write.packer import Entry, Options, Packer
from rlzarc.write.reads.runs import Run
from rlzarc.write.settings import DEFAULT_LEVEL, Settings

_STEP = 1 << 22


def repack(
    archive: Path,
    output: Path | IO[bytes],
    *,
    drop: Iterable[str] = (),
    level: int = DEFAULT_LEVEL,
    threads: int | None = None,
    memory: int | str | None = None,
    reference: Path | None = None,
    embed: bool = False,
    digests: bool = False,
    force: bool = False,
    progress: bool = False,
) -> Summary:
    """Writes a new archive without the samples in `drop`, as `rlzarc repack` does.

    An external reference, which `reference` may locate, stays external unless `embed` is set.
    """
    settings = Settings(level, memory)
    with open_store(archive, reference, memory=settings.archive_memory) as store:
        names = [drop] if isinstance(drop, str) else list(drop)
        dropped = {member.stored.number for member in store.select(names)} if names else set()
        kept = [member for member in store.members if member.stored.number not in dropped]
        if not kept:
            raise InputError(f"{store.name}: no sample would be left")
        external = next((part.bases for part in store.parts if part.bases.needed()), None)
        digests = digests or any(map(has_digests, store.parts))
        path = external.reference().path if external else None
        if path and not os.path.isfile(path):
            raise InputError(f"{path}: repack reads the reference twice, so it must be a file")
        options = Options(settings, path, embed, digests=digests, is_inherited=True)
        with (
            open_archive_output(output, force, files_behind(store)) as target,
            Workers(threads) as workers,
            Progress(progress, sum(member.size for member in kept)) as bar,
        ):
            packer = Packer(target.write, workers, options._replace(archive_folder=target.folder))
            if not dropped and not external and any(one.is_read_set for member in kept for one in member.sections):
                packer.part.add_reference(piece for part in store.parts for piece in _unlisted_bases(part))
            add_members(packer, store, kept, workers, bar)
            packer.finish()
    return Summary(packer.members, packer.size)


def add_members(packer: Packer, store: Store, members: Sequence[Member], workers: Workers, bar: Progress) -> None:
    """Runs stay together, and names that joined archives share are told apart."""
    decoder = TextDecoder(store, workers)
    names, samples = (
        numbered([member.name for member in members]),
        numbered([member.sample for member in members]),
    )
    entries = [
        Entry(TextReader(member.name, decoder.text(member)), name, sample, True, (member.mode, member.modified))
        for member, name, sample in zip(members, names, samples, strict=True)
    ]
    packer.add(entries, bar.advance, _runs(store, members))


def _runs(store: Store, members: Sequence[Member]) -> Iterator[Run]:
    starts, groups = run_starts(store), dict[int, list[int]]()
    for place, member in enumerate(members):
        groups.setdefault(starts[member.stored.number], []).append(place)
    for places in groups.values():
        places.sort(key=lambda place: members[place].stored.number)
        mates = [place for place in places if members[place].stored.mate != INDEX_READ][:2]
        indexes = [place for place in places if place not in mates]
        yield from [Run(mates, indexes)] if mates else (Run([place]) for place in indexes)


def _unlisted_bases(part: Part) -> Iterator[tuple[bytes, int]]:
    """Reads are small only beside the bases of no record."""
    for bases in part.residues.unlisted_bases():
        for start in bases[::_STEP]:
            count = min(_STEP, bases.stop - start)
            yield part.bases.read(start, count, True), count
