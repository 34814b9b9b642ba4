"""The faults in the parts of an archive that reading its members would not meet."""

from collections.abc import Iterator
from itertools import pairwise

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import EXTERNAL, EXTERNAL_POOL, FACTORS, HINTS, IDENTITY, POOL, RESIDUES, TEXT
from rlzarc.format.identity import Digest, literals_of
from rlzarc.format.plain import is_plain
from rlzarc.format.reference_hints import read_hints
from rlzarc.read.depths import check_depths
from rlzarc.read.digests import check_digests
from rlzarc.read.identity import read_identity
from rlzarc.read.name_indexes import check_index, check_ranges
from rlzarc.read.ownership import check_ownership
from rlzarc.read.part import Part
from rlzarc.read.store import Store
from rlzarc.system.workers import Workers

_STEP = 1 << 22


def sequence_faults(store: Store, workers: Workers) -> Iterator[str]:
    """Bases of no member that cannot be decoded, and digests that are wrong."""
    try:
        for part in store.parts:
            _check_first_bases(part)
            _check_unlisted_bases(part)
            _check_identity(part, workers)
            check_digests(part, workers)
    except DamagedArchiveError as error:
        yield error.args[0]


def _check_unlisted_bases(part: Part) -> None:
    if part.bases.count > part.bases.external_count:
        for bases in part.residues.unlisted_bases():
            for start in range(max(bases.start, part.bases.external_count), bases.stop, _STEP):
                part.bases.read(start, min(_STEP, bases.stop - start), in_order=True)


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
            _check_external(part)
            _check_empty_frames(part)
            _check_plain_frames(part)
            check_ownership(part)
            check_index(part)
            check_ranges(part)
            check_depths(part.bases)
            part.letters.check_depths()
    except DamagedArchiveError as error:
        yield error.args[0]


def _check_external(part: Part) -> None:
    if needed := part.bases.needed():
        if not needed.count:
            raise part.streams[EXTERNAL].damage(0, "the external reference has no bases")
        if part.streams[POOL].payload(0) != EXTERNAL_POOL:
            raise part.streams[POOL].damage(0, "it stands for the external reference, but is not just mode 255")
    for number in range(len(part.streams[HINTS])):
        read_hints(part.streams[HINTS], number)


def _check_first_bases(part: Part) -> None:
    """Reading never looks at that of a frame which uses no bases. An empty payload, slow to decode, has none."""
    stream = part.streams[RESIDUES]
    for number in range(len(stream)):
        if stream.payload(number) and part.residues.frame(number).base_start > part.bases.count:
            raise stream.damage(number, "its first base does not exist")


def _check_plain_frames(part: Part) -> None:
    """With residues from anywhere else, a plain frame would have two texts."""
    text, residues = part.streams[TEXT], part.streams[RESIDUES]
    for number in range(len(text)):
        if text.residues.count(number) and is_plain(text.payload(number)):
            start = text.residues.start(number)
            holder = residues.residues.find(start)
            if residues.residues.start(holder) != start or residues.payload(holder):
                raise text.damage(number, "it is plain, but no empty residue frame stands for its residues")


def _check_empty_frames(part: Part) -> None:
    """No range of text leads to them."""
    text, residues, factors = (part.streams[kind] for kind in (TEXT, RESIDUES, FACTORS))
    for number in range(len(text)):
        if not text.text.count(number):
            part.text.layout(number)
    for number in range(len(residues)):
        if not residues.residues.count(number):
            part.residues.frame(number)
    for number in range(len(factors)):
        if factors.literals.count(number) > factors.bases.count(number):
            raise factors.damage(number, "it has more literals than bases")
