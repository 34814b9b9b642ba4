"""External references: their bases, and how the right one is found. A reference may itself be an archive."""

import functools
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar

from rlzarc._native.kernels import ScannedPiece, copy_bases
from rlzarc.errors import DamagedArchiveError, InputError, MissingReferenceError, RlzarcError
from rlzarc.format.constants import SIGNATURE
from rlzarc.format.identity import Identity
from rlzarc.io.locations import open_source
from rlzarc.read.bases import Needed, Reference
from rlzarc.read.identity import ArchivedReference, read_identity
from rlzarc.read.part import Part
from rlzarc.read.reference_places import SEARCH_PATH, remember
from rlzarc.read.store import Store, warn

_SLOW_BASES = 100_000_000  # They take about half a second.

# The references that this thread is reading. One that is an archive may name another, and those may form a ring.
_loading: ContextVar[tuple[str, ...]] = ContextVar("loading", default=())


def _scanned_pieces(path: str, threads: int, is_recorded: bool, is_external: bool) -> Iterator[ScannedPiece]:
    # These take longer to import than a fetch from a reference that is read by region takes in all.
    from rlzarc.io.inputs import Input
    from rlzarc.io.pieces import cut_pieces
    from rlzarc.io.references import fasta_texts
    from rlzarc.read.text import TextReader, texts
    from rlzarc.system.workers import Workers

    def scan(source: Input, file: str | None = None) -> Iterator[ScannedPiece]:
        parts = [source] if is_recorded else fasta_texts(source, file, is_external)
        with Workers(threads) as workers:
            pieces = (piece for text in parts for piece in cut_pieces(text.read))
            yield from workers.in_order((workers.submit(piece.scan, bases_only=True) for piece in pieces), ahead=1)

    with Input(path) as source:
        if source.peek(len(SIGNATURE)) != SIGNATURE:
            yield from scan(source, path if os.path.isfile(path) else None)
            return
    with Store(open_source(path), find_reference).read_directories() as store:
        for member, text in texts(store, [member for member in store.members if not member.is_read_set], 1):
            yield from scan(Input(TextReader(f"{path}/{member.name}", text), verbatim=True))


def reference_bases(
    path: str, threads: int = 1, *, is_recorded: bool = False, is_external: bool = False
) -> Iterator[tuple[bytes, int]]:
    """Every A, C, G, T and U of a FASTA file, a bundle or an archive: packed, with their count, a piece at a time.

    A reference that an archive has recorded is split as the spec says, even if it is not FASTA: that is its identity.
    """
    total = 0
    for scanned in _scanned_pieces(path, threads, is_recorded, is_external):
        total += scanned.base_count
        yield scanned.packed, scanned.base_count
    if not total:
        raise InputError(f"{path}: the reference has no nucleotide FASTA records")


def join_bases(pieces: Iterable[tuple[bytes, int]]) -> tuple[bytes, int]:
    joined, total = bytearray(), 0
    for packed, count in pieces:
        joined += bytes((total + count + 3) // 4 - len(joined))
        copy_bases(joined, total, packed, 0, count)
        total += count
    return bytes(joined), total


class ExternalReference:
    def __init__(self, path: str, threads: int = 1, *, is_recorded: bool = True) -> None:
        import hashlib

        self.packed, self.count = join_bases(reference_bases(path, threads, is_recorded=is_recorded, is_external=True))
        self.digest = hashlib.sha256(self.packed).digest()
        self.path = path


class _Found:
    def __init__(self, path: str, packed: bytes) -> None:
        self.path, self._packed = path, packed

    def packed(self, start: int, count: int) -> bytes:
        return self._packed[start // 4 : (start + count + 3) // 4]


@functools.lru_cache(maxsize=1)
def _load(path: str, *_version: int) -> ExternalReference:
    if path in _loading.get():
        raise InputError(f"{path}: this reference needs itself")
    before = _loading.set((*_loading.get(), path))
    try:
        return ExternalReference(path)
    finally:
        _loading.reset(before)


def _described_part(path: str, digest: bytes, count: int) -> tuple[Store, Part, Identity] | None:
    """The part of an archive that says that it has these literals, if the file is one that has such a part."""
    source = open_source(path)
    if source.read(0, len(SIGNATURE)) != SIGNATURE:
        return None
    store = Store(source, find_reference).read_directories()
    for part in store.parts:
        # One that needs a reference itself may close a ring, which only reading it whole will notice.
        with suppress(DamagedArchiveError):  # An identity only saves time.
            identity = None if part.bases.needed() else read_identity(part)
            if identity and (identity.digest, identity.literals[-1]) == (digest, count):
                return store, part, identity
    return None


def _read_whole(path: str, status: os.stat_result) -> ExternalReference:
    return _load(os.path.realpath(path) if stat.S_ISREG(status.st_mode) else path, status.st_mtime_ns, status.st_size)


def _wanted_bases(path: str, found: ExternalReference, digest: bytes, count: int) -> bytes | None:
    """An archive may have been appended to since it became a reference, so its first bases are enough."""
    import hashlib

    if found.count <= count or not os.path.isfile(path) or open_source(path).read(0, len(SIGNATURE)) != SIGNATURE:
        return found.packed if (found.digest, found.count) == (digest, count) else None
    first, _ = join_bases([(found.packed, count)])
    return first if hashlib.sha256(first).digest() == digest else None


def may_serve(path: str, digest: bytes, count: int) -> bool:
    """Whether a reader could take a regular file for this reference."""
    try:
        return bool(
            _described_part(path, digest, count) or _wanted_bases(path, _read_whole(path, os.stat(path)), digest, count)
        )
    except MissingReferenceError:
        return True  # That cannot be told without its own reference.
    except RlzarcError:
        return False


def _warn_of_size(path: str, count: int) -> None:
    if count >= _SLOW_BASES:
        warn(
            f"{path}: all {count:,} bases of this reference are read at every call; "
            "an archive of it alone, from `rlzarc pack`, is read by region"
        )


def new_reference(path: str, threads: int = 1, *, is_inherited: bool = False) -> ExternalReference:
    """One that an archive is about to depend on."""
    reference = ExternalReference(path, threads, is_recorded=is_inherited)
    if not (os.path.isfile(path) and _described_part(path, reference.digest, reference.count)):
        _warn_of_size(path, reference.count)
    remember(path, reference.digest)
    return reference


def find_reference(needed: Needed, given: str | None, places: Iterable[str]) -> Reference:
    archive, digest, location, count = needed.archive, needed.digest, needed.location, needed.count
    wrong = []
    for path in [given] if given else places:
        if not given and not os.path.isfile(path):
            continue
        status = os.stat(path)
        try:
            if stat.S_ISREG(status.st_mode) and (described := _described_part(path, digest, count)):
                store, part, identity = described
                store.memory.adopt_half_of(needed.memory)
                return ArchivedReference(path, part, identity)
            found = _read_whole(path, status)
        except (InputError, MissingReferenceError, DamagedArchiveError) as error:
            wrong.append(str(error))
            continue
        if (packed := _wanted_bases(path, found, digest, count)) is not None:
            _warn_of_size(path, count)
            return _Found(path, packed)
        wrong.append(f"{path} has other bases (SHA-256 {found.digest.hex()[:16]})")
    cause = wrong[0] if wrong else f"it was not found; give it with --reference, or its folder in {SEARCH_PATH}"
    name = os.path.basename(location)
    raise MissingReferenceError(f"{archive}: needs the reference {name} (SHA-256 {digest.hex()[:16]}), but {cause}")
