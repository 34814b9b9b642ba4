"""A file that is written under a hidden name, and gets its own only when it is whole."""

import errno
import os
import stat
from contextlib import suppress
from typing import IO

from rlzarc.io.access import Access, warn_unset
from rlzarc.io.leftovers import remove_leftovers, unfinished_path
from rlzarc.io.locks import refuse_while_appended_to
from rlzarc.io.syncing import sync, sync_folder_of


def refuse_existing(path: str) -> None:
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, "already exists; use -f to overwrite it", path)


class NewFile:
    """From its first moment it grants no more than `access` allows, and needs no chmod for that."""

    def __init__(self, target: str, access: Access, *, force: bool, mode: int = 0o666) -> None:
        self._target, self._access, self._force = target, access, force
        self.path, self._process = unfinished_path(target), os.getpid()
        self._file: IO[bytes] | None = None
        self._refuse_target()
        remove_leftovers(target)
        self._create(mode & access.most())
        granted, allowed = stat.S_IMODE(os.fstat(self.file.fileno()).st_mode), access.most(self.file.fileno())
        if granted & access.most() & ~allowed:
            # It fell to another group than its inputs'. A member of that may have opened it, so it is not used.
            self.discard()
            self._create(mode & allowed)
            access.join_circle(self.file.fileno())
            with suppress(OSError):
                os.fchmod(self.file.fileno(), granted & access.most(self.file.fileno()))

    def _create(self, mode: int) -> None:
        descriptor = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode & 0o666 | 0o600)
        self._file = os.fdopen(descriptor, "wb")

    @property
    def file(self) -> IO[bytes]:
        assert self._file
        return self._file

    def _refuse_target(self) -> None:
        if self._force:
            refuse_while_appended_to(self._target)
        else:
            refuse_existing(self._target)

    def finish(self, mode: int, modified: int, *, durable: bool) -> None:
        """A mode of 0 leaves both attributes as they are."""
        self.file.flush()
        self._set_attributes(self.file.fileno(), mode, modified)
        if durable:
            sync(self.file.fileno())
        self.file.close()  # A network file system may report a failed write only here.
        self._take_name()
        if durable:
            sync_folder_of(self._target)

    def _set_attributes(self, descriptor: int, mode: int, modified: int) -> None:
        if not mode:
            if self._access.excess_readers(descriptor):
                warn_unset(self._target, "permissions", "this file system opens it to more people than its inputs")
            return
        if mode & stat.S_IRGRP and not mode & stat.S_IROTH:
            self._access.join_circle(descriptor)
        try:
            os.fchmod(descriptor, mode & self._access.most(descriptor))
        except OSError as error:
            warn_unset(self._target, "permissions", error.strerror)
        try:
            os.utime(descriptor, ns=(modified, modified))
        except OSError as error:
            warn_unset(self._target, "time", error.strerror)

    def _take_name(self) -> None:
        if not self._force:
            with suppress(OSError):  # The name is taken, or the file system has no links.
                os.link(self.path, self._target)  # Unlike a rename, this cannot replace what has just appeared.
                os.unlink(self.path)
                return
        self._refuse_target()
        os.replace(self.path, self._target)

    def discard(self) -> None:
        """Does nothing to a finished file."""
        with suppress(OSError):
            if self._file:
                self._file.close()
        with suppress(OSError):
            os.unlink(self.path)

    def __del__(self) -> None:
        # A signal can fall between the creation and the context that would clean up.
        if not (self._file and self._file.closed) and self._process == os.getpid():
            self.discard()
