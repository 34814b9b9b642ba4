"""How much of the machine this process may use."""

import os

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    """What the machine or the cgroup allows."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _CGROUP_LIMITS:
        try:
            with open(path) as limit:
                limits.append(int(limit.read()))
        except (OSError, ValueError):  # No such controller, or "max".
            continue
    return min(limits)
