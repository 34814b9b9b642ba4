"""The lock on an archive. An append holds it alone; whoever must see no append meanwhile shares it.

A locked file is used only through the descriptor that holds the lock, since SMB refuses every other.
"""

import errno
import fcntl
import os
import stat
from contextlib import suppress

from rlzarc.errors import InputError


class LockRefusedError(OSError):
    """The file system has no locks."""


def lock(descriptor: int, path: str, *, exclusive: bool = False, wait: bool = False) -> None:
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH) | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        raise OSError(errno.EBUSY, "is being appended to; try again when that is done", path) from None
    except OSError as error:
        raise LockRefusedError(error.errno, f"cannot be locked on this file system ({error.strerror})", path) from None


def open_regular(path: str, flags: int = os.O_RDONLY) -> int:
    descriptor = os.open(path, flags | os.O_NONBLOCK)  # Or a named pipe would hang here.
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise InputError(f"{path}: is not a regular file")
    os.set_blocking(descriptor, True)
    return descriptor


def is_at(descriptor: int, path: str) -> bool:
    """Whether a path still leads to an open file."""
    try:
        return os.path.samestat(os.fstat(descriptor), os.stat(path))
    except FileNotFoundError:
        return False


def refuse_while_appended_to(path: str) -> None:
    """Where there are no locks, there are no appends either."""
    if os.path.isfile(path) and not os.path.islink(path):
        with suppress(LockRefusedError, FileNotFoundError, PermissionError), open(path, "rb") as stream:
            lock(stream.fileno(), path)
