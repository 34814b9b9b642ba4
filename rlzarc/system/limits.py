"""The cores and the memory that this process may use.

A batch scheduler or systemd puts a job in a nest of cgroups, and a limit on any one of them binds it.
"""

import os
import re
from collections.abc import Iterator
from functools import cache

_ROOT = "/"
_USUAL_MOUNT = "/sys/fs/cgroup"
_OCTAL_ESCAPE = re.compile(r"\\([0-7]{3})")


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_core_quotas(_ROOT)])


def available_memory() -> int:
    """In bytes."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for folder in _cgroup_folders(_ROOT, "memory"):
        # Past memory.high, a process is not killed but slowed almost to a halt.
        told = [_read(folder, f"memory.{name}").strip() for name in ("max", "high", "limit_in_bytes")]
        # Version 1 also tells the limits of the cgroups above, which a container cannot see.
        told += re.findall(r"^hierarchical_memory_limit (\d+)", _read(folder, "memory.stat"), re.MULTILINE)
        limits += map(int, filter(str.isdecimal, told))
    return min(limits)


@cache  # Each batch of fetches asks.
def _core_quotas(root: str) -> list[int]:
    quotas = []
    for folder in _cgroup_folders(root, "cpu"):
        told = _read(folder, "cpu.max") or f"{_read(folder, 'cpu.cfs_quota_us')} {_read(folder, 'cpu.cfs_period_us')}"
        if share := re.fullmatch(r"([1-9]\d*)\s+([1-9]\d*)\s*", told):
            quotas.append(-(-int(share[1]) // int(share[2])))
    return quotas


def _read(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), "rb") as file:
            return os.fsdecode(file.read())
    except OSError:  # Another system, another version of cgroups, or no such controller.
        return ""


def _cgroup_folders(root: str, controller: str) -> set[str]:
    """Those of the process's own cgroup and of each one above it that can be seen, in both versions."""
    folders = set()
    for controllers, path in re.findall(r"^\d+:([^:\n]*):(/.*)", _read(root, "proc/self/cgroup"), re.MULTILINE):
        if controllers and controller not in controllers.split(","):
            continue
        for mounted, mount_point in _mounts(root, controller if controllers else ""):
            # A container often has only its own cgroup mounted, and is still told the whole path.
            if f"{path}/".startswith(mounted.rstrip("/") + "/") and ".." not in path.split("/"):
                steps = path[len(mounted) :].split("/")
                folders |= {os.path.join(root, mount_point[1:], *steps[:depth]) for depth in range(len(steps) + 1)}
    return folders


def _mounts(root: str, controller: str) -> Iterator[tuple[str, str]]:
    """Which cgroup is mounted where: for a controller of version 1, or without one for version 2."""
    yield "/", os.path.join(_USUAL_MOUNT, controller)
    pattern = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for *paths, kind, options in re.findall(pattern, _read(root, "proc/self/mountinfo"), re.MULTILINE):
        if controller in options.split(",") if controller else kind == "cgroup2":
            mounted, mount_point = (_OCTAL_ESCAPE.sub(lambda code: chr(int(code[1], 8)), path) for path in paths)
            yield mounted, mount_point
