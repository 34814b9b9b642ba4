"""The faults of an archive that reading its members would not meet."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import IDENTITY, NAME_INDEX
from rlzarc.format.frames import read_frame
from rlzarc.format.identity import Digest, literals_of
from rlzarc.format.segments import HEADER
from rlzarc.read.catalogs import catalog_faults
from rlzarc.read.depths import check_depths
from rlzarc.read.digests import check_digests
from rlzarc.read.identity import read_identity
from rlzarc.read.name_indexes import IndexFrame, check_ranges
from rlzarc.read.part import Part
from rlzarc.read.store import Store
from rlzarc.system.workers import Workers

_STEP = 1 << 22


def container_faults(store: Store) -> Iterator[str]:
    """Frames whose checksum fails, bytes that no frame covers, and catalogs that are wrong."""
    yield from list(_frame_faults(store)) or catalog_faults(store)


def copy_segments(store: Store, write: Callable[[bytes], object]) -> int:
    """All committed bytes, once their checksums are seen to hold."""
    for fault in container_faults(store):
        raise store.damage(fault)
    end = store.segments[-1].end
    for offset in range(0, end, _STEP):
        write(store.source.read(offset, min(_STEP, end - offset)))
    return end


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


def digest_faults(store: Store, workers: Workers) -> Iterator[str]:
    try:
        for part in store.parts:
            _check_identity(part, workers)
            check_digests(part, workers)
    except DamagedArchiveError as error:
        yield error.args[0]


def _check_identity(part: Part, workers: Workers) -> None:
    if not (identity := read_identity(part)):
        return

    def literals(start: int, end: int) -> tuple[int, bytes, int]:
        return end, *literals_of(part.residues.read(start, end, True))

    steps = (
        (at, min(at + _STEP, end)) for start, end in pairwise(identity.residues) for at in range(start, end, _STEP)
    )
    digest, totals = Digest(), dict(zip(identity.residues, identity.literals, strict=True))
    for end, packed, count in workers.in_order(workers.submit(literals, *step) for step in steps):
        digest.add(packed, count)
        if digest.count != totals.get(end, digest.count):
            raise part.streams[IDENTITY].damage(0, "a stretch does not have its count of literals")
    if digest.value() != identity.digest:
        raise part.streams[IDENTITY].damage(0, "its digest is not that of the residues")


def structure_faults(store: Store) -> Iterator[str]:
    """What checksums cannot show, and no member's text reaches."""
    try:
        store.members  # noqa: B018 (reads every list of members)
        for part in store.parts:
            for stream in part.streams.values():
                for number in range(len(stream)):
                    stream.payload(number)
            for number in range(len(part.streams[NAME_INDEX])):
                IndexFrame(part, number)
            check_ranges(part)
            check_depths(part.bases)
            part.letters.check_depths()
    except DamagedArchiveError as error:
        yield error.args[0]
