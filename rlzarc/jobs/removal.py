"""The one place that removes a user's file.

A file goes only as an `_Original`: one that was opened, compared from its first byte to its last with what replaces
it, and found unchanged just before. So a folder, a pipe, or a bundle of which only a part was stored cannot go.
"""

import os
import stat
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

from rlzarc.errors import ArchiveError, InputError, MissingReferenceError
from rlzarc.format.constants import SIGNATURE
from rlzarc.format.member import Member
from rlzarc.io.inputs import Input
from rlzarc.io.locks import LockRefusedError, is_at, lock, open_regular
from rlzarc.io.names import ARCHIVE_SUFFIX
from rlzarc.io.outputs import is_stream
from rlzarc.io.sources import FileSource
from rlzarc.io.syncing import sync_folder_of
from rlzarc.read.container_checks import container_faults
from rlzarc.read.external import may_serve
from rlzarc.read.opening import open_store, read_store
from rlzarc.read.origins import references_of
from rlzarc.read.part import Part
from rlzarc.read.store import Store, warn
from rlzarc.read.text import texts

_STEP = 1 << 20

_Identity = tuple[int, int]


def _identity(status: os.stat_result) -> _Identity:
    return status.st_dev, status.st_ino


class _Original:
    """A path, and the file that it led to, as that was before it was read."""

    def __init__(self, path: str, stream: IO[bytes]) -> None:
        self.path, self.file, self.entry = path, os.fstat(stream.fileno()), os.lstat(path)
        self.is_link = stat.S_ISLNK(self.entry.st_mode)

    def is_unchanged(self, unlinked: set[_Identity]) -> bool:
        """`unlinked` has the files that have just lost another of their names, which counts as a change of status."""
        try:
            pairs = [(self.file, os.stat(self.path)), (self.entry, os.lstat(self.path))]
        except FileNotFoundError:
            return False
        return all(
            (_identity(then), then.st_size, then.st_mtime_ns) == (_identity(now), now.st_size, now.st_mtime_ns)
            and (then.st_ctime_ns == now.st_ctime_ns or _identity(then) in unlinked)
            for then, now in pairs
        )


def _remove(originals: Sequence[_Original], holder: str, descriptor: int) -> None:
    """`holder`, which is open as `descriptor`, has been seen to hold them all."""
    sync_folder_of(os.path.realpath(holder))
    unlinked: set[_Identity] = set()
    for original in originals:
        if _identity(original.file) == _identity(os.fstat(descriptor)):
            raise InputError(f"{original.path}: is {holder} itself, so nothing was removed")
        if not original.is_unchanged(unlinked):
            raise InputError(f"{original.path}: has changed since it was read, so nothing was removed")
    for original in originals:
        if not is_at(descriptor, holder):
            raise InputError(f"{holder}: was moved or replaced, so {original.path} was not removed")
        if _identity(original.entry) in unlinked and not os.path.lexists(original.path):
            continue  # It was named twice.
        # A link whose file has just gone holds nothing.
        is_spent = original.is_link and not os.path.exists(original.path) and _identity(original.file) in unlinked
        if not is_spent and not original.is_unchanged(unlinked):
            raise InputError(f"{original.path}: has changed since it was read, so it was not removed")
        os.unlink(original.path)
        unlinked |= {_identity(original.entry), _identity(original.file)}


def check_removable(
    paths: Iterable[str], holder: str, *, force: bool, needed: Iterable[str] = (), reference: str | None = None
) -> None:
    """Refuses, before the work, what could not be removed after it. As with gzip, a link takes `force`."""
    if holder == "-" or is_stream(holder):
        raise InputError(f"{holder}: cannot be read back, so the inputs cannot be removed; write to a file")
    if reference and os.path.exists(reference) and not os.path.isfile(reference):  # It may come from one of the inputs.
        raise InputError(
            f"{reference}: cannot be read twice, so the inputs cannot be removed; name the reference's file"
        )
    references = {_identity(os.stat(path)) for path in needed}
    for path in paths:
        if path == "-" or is_stream(path):
            raise InputError(f"{path}: only regular files can be removed")
        if _identity(os.stat(path)) in references:
            raise InputError(f"{path}: the archive will need this reference, so it cannot be removed")
        status = os.lstat(path)
        if stat.S_ISLNK(status.st_mode) and not force:
            raise InputError(f"{path}: is a symbolic link; keep it, or use -f to remove the link")
        if status.st_nlink > 1 and not force:
            raise InputError(f"{path}: has other hard links; keep it, or use -f to remove this one")


def check_replaceable(archive: str, names: Collection[str]) -> None:
    """Refuses to let a run that removes its inputs, which have these `names`, replace an archive of other files.

    Their originals may have gone the same way, and `-f` may have been given only for a link.
    """
    if os.path.islink(archive) or not os.path.isfile(archive):
        return
    try:
        with open_store(archive, quiet=True) as store:
            held = [member.name for member in store.members]
    except (ArchiveError, PermissionError):
        return
    if len(held) == 1 and os.path.basename(archive).removesuffix(ARCHIVE_SUFFIX) in names:
        return  # As with gzip, the name of the archive says what it holds.
    if others := Counter(held) - Counter(names):
        more = f" and {others.total() - 1:,} more" * (others.total() > 1)
        raise InputError(
            f"{archive}: already exists, and may have the only copy of {next(iter(others))}{more}; "
            "add to it with `rlzarc append`, or remove it first"
        )


def _opened(path: str) -> IO[bytes]:
    return open(path, "rb", opener=open_regular)


def _store_in(stream: IO[bytes], path: str, reference: str | None, memory: int | None) -> Store:
    return read_store(FileSource(path, os.dup(stream.fileno())), reference, memory)


def remove_packed(
    packed: Iterable[tuple[str, Member]],
    archive: str,
    threads: int | None,
    reference: str | None = None,
    memory: int | None = None,
) -> None:
    """Removes each file whose whole text is, byte for byte, that of its member. If one differs, none is removed."""
    if not (pairs := list(packed)):
        return
    paths, members = zip(*pairs, strict=True)
    with _opened(archive) as stream:
        with suppress(LockRefusedError):  # Then nothing can be appending either.
            lock(stream.fileno(), archive, wait=True)
        with _store_in(stream, archive, reference, memory) as store:
            for fault in container_faults(store):
                raise store.damage(f"{fault}, so nothing was removed")
            stored = texts(store, _as_stored(store, members), threads)
            originals = [_compare(path, text, archive) for path, (_, text) in zip(paths, stored, strict=True)]
            needed = _needed_among(originals, store)
        for original in originals:
            if original in needed:
                warn(f"{original.path}: kept, because {archive} needs it as its reference")
        _remove([original for original in originals if original not in needed], archive, stream.fileno())


def _as_stored(store: Store, members: Iterable[Member]) -> list[Member]:
    listed = {(member.name, member.sample): member for member in store.members}
    try:
        return [listed[member.name, member.sample] for member in members]
    except KeyError as missing:
        raise InputError(f"{store.name}: does not hold {missing.args[0][0]}, so nothing was removed") from None


def _compare(path: str, text: Iterator[bytes], archive: str) -> _Original:
    with _opened(path) as stream:
        original = _Original(path, stream)
        if os.pread(stream.fileno(), len(SIGNATURE), 0) == SIGNATURE:
            lock(stream.fileno(), path)  # A later append changes the file, and that is seen.
        source = Input(stream)
        if any(source.read(len(step)) != step for step in text) or source.read(1):
            raise InputError(f"{path}: differs from its copy in {archive}, so nothing was removed")
    return original


def _needed_among(originals: Sequence[_Original], store: Store) -> set[_Original]:
    """Those that a reader of the archive would take for a reference."""
    sought: dict[_Identity, set[tuple[bytes, int]]] = {}
    for path, wanted in references_of(store).items():
        sought.setdefault(_identity(os.stat(path)), set()).update(wanted)
    # A reference that has been moved may be any of these files.
    lost = {
        (needed.digest, needed.count)
        for part in store.parts
        if (needed := part.bases.needed()) and not _has_reference(part)
    }
    return {
        original
        for original in originals
        if any(may_serve(original.path, *each) for each in lost | sought.get(_identity(original.file), set()))
    }


def _has_reference(part: Part) -> bool:
    try:
        return bool(part.bases.reference())
    except MissingReferenceError:
        return False


@contextmanager
def removed_once_restored(archive: str, restored: str, memory: int | None = None) -> Iterator[Store]:
    """Opens an archive whose text is to be written to `restored`, and then removes it if nothing would be lost.

    No append can begin meanwhile.
    """
    with _opened(archive) as stream:
        cause = None
        try:
            lock(stream.fileno(), archive)
        except LockRefusedError as error:
            cause = f"it {error.strerror}, so an append could go unseen"
        original = _Original(archive, stream)
        with _store_in(stream, archive, None, memory) as store:
            yield store
            if cause := _what_would_be_lost(store, restored) or cause:
                warn(f"{archive}: kept, because {cause}")
                return
            with _opened(restored) as copy:
                _check_restored(copy, store.members, archive)
                _remove([original], restored, copy.fileno())


def _what_would_be_lost(store: Store, restored: str) -> str | None:
    members = store.members
    if len(members) > 1:
        return f"{restored} runs its {len(members)} files together; `rlzarc unpack` parts them"
    # Text that came from a pipe has no mode, and only a made-up name.
    if members and members[0].mode and members[0].name != os.path.basename(restored):
        return f"only it has the name {members[0].name}; `rlzarc unpack` restores that"
    if store.unfinished_size:
        return "it ends in an unfinished append; all that was stored before that is intact"
    return None


def _check_restored(copy: IO[bytes], members: Sequence[Member], archive: str) -> None:
    source = Input(copy, verbatim=True)
    while source.read(_STEP):
        pass
    if (source.size, source.checksum) != ((members[0].size, members[0].checksum) if members else (0, 0)):
        raise InputError(f"{source.name}: does not read back as it was written, so {archive} was not removed")
