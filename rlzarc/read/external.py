"""Finding and checking a reference that an archive does not hold."""

import functools
import os
import stat
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from rlzarc.errors import DamagedArchiveError, InputError, MissingReferenceError
from rlzarc.format.bundles import read_bundle
from rlzarc.format.constants import EXTERNAL, POOL
from rlzarc.io.names import ARCHIVE_SUFFIX, plain_name
from rlzarc.read.part import Part
from rlzarc.read.reference_bases import ExternalReference

SEARCH_PATH = "RLZARC_REFERENCE_PATH"
_FRAME_BASES = 1 << 19
_STORED = b"\0"

# The references that this thread is reading. One that is an archive may name another, and those may form a ring.
_loading: ContextVar[tuple[str, ...]] = ContextVar("loading", default=())


def describe(part: Part) -> tuple[bytes, str]:
    """The digest of a part's external reference, and where it was when the part was packed."""
    digest, location = read_bundle(part.streams[EXTERNAL].payload(0), 2)
    if len(digest) != 32 or len(part.streams[EXTERNAL]) != 1 or b"\0" in location:
        raise DamagedArchiveError("the description of the external reference is invalid")
    return digest, os.fsdecode(location)


@functools.lru_cache(maxsize=1)
def _load(path: str, *_version: int) -> ExternalReference:
    if path in _loading.get():
        raise InputError(f"{path}: this reference needs itself")
    before = _loading.set((*_loading.get(), path))
    try:
        return ExternalReference(path)
    finally:
        _loading.reset(before)


def places(archive: str, location: str) -> Iterator[str]:
    """Where a reference that was recorded at `location` is looked for, in order."""
    name = os.path.basename(location)
    folders = [
        *filter(None, os.environ.get(SEARCH_PATH, "").split(os.pathsep)),
        os.path.dirname(archive) or ".",
    ]
    for folder in [*folders, os.path.dirname(location)]:
        stem = os.path.join(folder, plain_name(name.removesuffix(ARCHIVE_SUFFIX)))
        yield from (os.path.join(folder, name), stem, f"{stem}.gz", stem + ARCHIVE_SUFFIX)


def find_reference(part: Part) -> str:
    """Reads the part's reference into it, and returns where that was found."""
    digest, location = describe(part)
    archive, count = part.streams[EXTERNAL].source.name, part.streams[EXTERNAL].total()
    wrong = []
    for path in [part.reference] if part.reference else dict.fromkeys(places(archive, location)):
        if not part.reference and not os.path.isfile(path):
            continue
        status = os.stat(path)
        try:
            found = _load(
                os.path.realpath(path) if stat.S_ISREG(status.st_mode) else path,
                status.st_mtime_ns,
                status.st_size,
            )
        except (InputError, MissingReferenceError, DamagedArchiveError) as error:
            wrong.append(str(error))
            continue
        if (found.digest, found.count) == (digest, count):
            part.external_bases = found.packed
            return path
        wrong.append(f"{path} has other bases (SHA-256 {found.digest.hex()[:16]})")
    cause = wrong[0] if wrong else f"it was not found; give it with --reference, or its folder in {SEARCH_PATH}"
    name = os.path.basename(location)
    raise MissingReferenceError(f"{archive}: needs the reference {name} (SHA-256 {digest.hex()[:16]}), but {cause}")


def external_pool(part: Part) -> tuple[list[int], Callable[[int], bytes]]:
    """The bounds and the loader of a pool that begins with the reference, cut up as stored pool frames."""
    if part.external_bases is None:
        find_reference(part)
    packed, count, pool = part.external_bases or b"", part.streams[EXTERNAL].total(), part.streams[POOL]
    if pool.bounds[0][1:2] != [count]:
        raise DamagedArchiveError("the pool does not begin with the external reference")
    starts = range(0, count, _FRAME_BASES)

    def load(number: int) -> bytes:
        if number >= len(starts):
            return pool.payload(number - len(starts) + 1)
        return _STORED + packed[starts[number] // 4 : (starts[number] + _FRAME_BASES) // 4]

    return [*starts, *pool.bounds[0][1:]], load
