"""A folder, mounted through libfuse."""

import errno
import itertools
import os
import signal
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rlzarc.access.folder import File, Folder
from rlzarc.errors import InputError, RlzarcError

# An open archive never changes, so the kernel may keep what it has learnt for good.
_CACHE_SECONDS = 365 * 24 * 3600
# The kernel's requests for one reader arrive a little out of order.
_NEARBY = _LONG_RUN = 1 << 20
_IDLE_THREADS = 10
_LIBRARY_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


class _Opened:
    def __init__(self, file: File) -> None:
        self.file, self._end, self._run = file, 0, 0

    def read(self, offset: int, size: int) -> bytes:
        self._run = self._run + size if abs(offset - self._end) <= _NEARBY // 2 else 0
        self._end = offset + size
        return self.file.read(offset, size, self._run >= _LONG_RUN)


class _Operations:
    """What libfuse calls, in many threads."""

    use_ns = True

    def __init__(self, folder: Folder, report: Callable[[str, Exception], None], on_ready: Callable[[], None]) -> None:
        self._folder, self._report, self._on_ready = folder, report, on_ready
        self._opened: dict[int, _Opened] = {}
        self._numbers = itertools.count(1)
        self.has_started = False

    @contextmanager
    def _failing_as_eio(self, path: str) -> Iterator[None]:
        try:
            yield
        except (RlzarcError, OSError, MemoryError) as error:
            self._report(path[1:], error)
            raise OSError(errno.EIO, "") from None

    def _file(self, path: str) -> File:
        with self._failing_as_eio(path):
            file = self._folder.get(path[1:])
        if file is None:
            raise OSError(errno.ENOENT, "")
        return file

    def init(self, _: str) -> None:
        self.has_started = True
        self._on_ready()

    def getattr(self, path: str, _: int | None = None) -> dict[str, int]:
        mode, size, modified, links = stat.S_IFDIR | 0o500, 0, self._folder.modified, 2
        if path != "/":
            file = self._file(path)
            mode, size, modified, links = stat.S_IFREG | file.mode, file.size, file.modified, 1
        times = dict.fromkeys(["st_atime", "st_mtime", "st_ctime"], modified)
        owner = {"st_uid": os.getuid(), "st_gid": os.getgid()}
        return {"st_mode": mode, "st_size": size, "st_blocks": -(-size // 512), "st_nlink": links, **owner, **times}

    def readdir(self, path: str, _: int) -> list[str]:
        return [".", "..", *self._folder.names(self._report)]

    def open(self, path: str, flags: int) -> int:
        if flags & os.O_ACCMODE != os.O_RDONLY:
            raise OSError(errno.EROFS, "")
        number = next(self._numbers)
        self._opened[number] = _Opened(self._file(path))
        return number

    def read(self, path: str, size: int, offset: int, number: int) -> bytes:
        with self._failing_as_eio(path):
            return self._opened[number].read(offset, size)

    def release(self, _: str, number: int) -> int:
        del self._opened[number]
        return 0

    def statfs(self, _: str) -> dict[str, int]:
        blocks = -(-sum(member.size for member in self._folder.members.values()) // 4096)
        return {"f_bsize": 4096, "f_frsize": 4096, "f_blocks": blocks, "f_namemax": 255}


def load_libfuse() -> Any:
    try:
        import mfusepy
    except ImportError:
        raise InputError("mount needs the mount extra: pip install 'rlzarc[mount]'") from None
    except OSError:
        raise InputError(
            "mount needs libfuse: install fuse3 on Linux, or macFUSE; or else use `rlzarc serve`"
        ) from None
    return mfusepy


@contextmanager
def _signals_left_to_libfuse() -> Iterator[None]:
    """It unmounts on three signals, if they have no handler. No Python handler can run while it has the main thread, so
    a thread turns the other signals that would stop a command into one of those."""
    handled = {number: handler for number in signal.valid_signals() if callable(handler := signal.getsignal(number))}
    others = handled.keys() - _LIBRARY_SIGNALS

    def relay() -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, _LIBRARY_SIGNALS)
        signal.sigwait(others)
        os.kill(os.getpid(), signal.SIGTERM)

    for number in handled.keys() - others:
        signal.signal(number, signal.SIG_DFL)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, others)
    if others:
        threading.Thread(target=relay, daemon=True).start()
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        for number, handler in handled.items():
            signal.signal(number, handler)


def mount(folder: Folder, point: str, report: Callable[[str, Exception], None], on_ready: Callable[[], None]) -> None:
    """Returns once it is unmounted. Without `allow_other`, the kernel lets only this user in."""
    libfuse, operations = load_libfuse(), _Operations(folder, report, on_ready)
    options = dict.fromkeys(["entry_timeout", "attr_timeout", "negative_timeout"], _CACHE_SECONDS)
    if libfuse.fuse_version_major >= 3:
        options["max_idle_threads"] = _IDLE_THREADS  # libfuse 3.14 complains of its own default.
    flags = {"foreground": True, "ro": True, "kernel_cache": True}
    try:
        with _signals_left_to_libfuse():
            libfuse.FUSE(operations, os.path.abspath(point), fsname="rlzarc", **flags, **options)
    except RuntimeError:  # Also how libfuse reports that a signal ended it.
        if not operations.has_started:
            raise InputError(f"{point}: cannot mount here; where FUSE is not allowed, use `rlzarc serve`") from None
