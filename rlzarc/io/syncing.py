"""Making what was written outlast a power cut."""

import errno
import fcntl
import os

_UNSUPPORTED = errno.EINVAL, errno.ENOTSUP, errno.ENOTTY, errno.ENOSYS


def sync(descriptor: int) -> None:
    # On macOS, fsync leaves the data in the drive's cache.
    if (full_sync := getattr(fcntl, "F_FULLFSYNC", None)) is not None:
        try:
            fcntl.fcntl(descriptor, full_sync)
            return
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
    os.fsync(descriptor)


def sync_folder_of(path: str) -> None:
    """Where that can be done: a drop box cannot be opened, and some network file systems cannot sync a folder."""
    try:
        descriptor = os.open(os.path.dirname(path) or ".", os.O_RDONLY)
    except PermissionError:
        return
    try:
        sync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)
