"""The hidden names of unfinished outputs, and the removal of those whose writer was killed.

A name says which machine and process write the file, and for which target. That needs no lock, which some file
systems refuse and others do not share between machines.
"""

import os
import re
import time
from binascii import crc32
from contextlib import suppress

# The first release gave only a random part.
_NAME = r"\.rlzarc-(?:(?P<machine>[0-9a-f]{8})(?P<process>[0-9a-f]{8})(?P<target>[0-9a-f]{8}))?[0-9a-f]{12}\.partial"
# Whether a process on another machine lives cannot be seen, so its file must have lain untouched for so many seconds.
_IDLE_FOR_THIS_TARGET, _IDLE_FOR_ANY_TARGET = 60, 7 * 24 * 3600
# A vast folder that gets many outputs is listed again only after so many times as long as a listing took.
_PATIENCE = 100

_listings: dict[str, tuple[float, list[str]]] = {}


def _tag(text: str) -> str:
    return f"{crc32(os.fsencode(text)):08x}"


def _machine() -> str:
    """The same for all processes that know each other by number, which those in two containers do not."""
    namespace = ""
    with suppress(OSError):
        namespace = os.readlink("/proc/self/ns/pid")
    return _tag(os.uname().nodename + namespace)


def unfinished_path(target: str) -> str:
    folder, name = os.path.split(target)
    return os.path.join(folder, f".rlzarc-{_machine()}{os.getpid():08x}{_tag(name)}{os.urandom(6).hex()}.partial")


def is_unfinished(name: str) -> bool:
    return bool(re.fullmatch(_NAME, name))


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        return True
    with suppress(OSError), open(f"/proc/{process}/stat", "rb") as facts:
        return facts.read().rpartition(b") ")[2][:1] != b"Z"  # A container may have nobody who reaps the dead.
    return True


def _is_abandoned(path: str, target: str) -> bool:
    writer = re.fullmatch(_NAME, os.path.basename(path))
    assert writer
    idle = time.time() - os.lstat(path).st_ctime
    if idle > _IDLE_FOR_ANY_TARGET:
        return True
    if writer["machine"] == _machine():
        return not _is_running(int(writer["process"], 16))
    return writer["target"] == _tag(target) and idle > _IDLE_FOR_THIS_TARGET


def _unfinished_in(folder: str) -> list[str]:
    started, key = time.monotonic(), os.path.realpath(folder)
    expiry, names = _listings.get(key, (started, []))
    if expiry <= started:
        names = [name for name in os.listdir(key) if name.endswith(".partial") and is_unfinished(name)]
        _listings.clear()
        _listings[key] = started + _PATIENCE * (time.monotonic() - started), names
    return names


def remove_leftovers(target: str) -> None:
    """In the folder of `target`. One that cannot be removed is no reason to fail."""
    folder, target_name = os.path.split(target)
    with suppress(OSError):
        for name in _unfinished_in(folder):
            with suppress(OSError):
                if _is_abandoned(path := os.path.join(folder, name), target_name):
                    os.unlink(path)
