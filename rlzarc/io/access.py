"""Who may open an output: nobody who cannot open its inputs."""

import os
import stat
import struct
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from rlzarc.errors import RlzarcWarning
from rlzarc.io.locations import status_of

_ACL_ENTRY = struct.Struct("<HHI")
_ACL_TAGS_IN_THE_MODE = 0x01, 0x10, 0x20  # The owner, the mask and the others.
_READING, _ENTERING = 0o044, 0o011


class Circle(NamedTuple):
    """The people to whom a file's group bits apply: its group, and those in its access control list."""

    group: int
    listed: tuple[tuple[int, ...], ...]


def _circle_of(file: str | int, status: os.stat_result) -> Circle:
    entries = b""
    with suppress(OSError, AttributeError):  # Most files have no list, and only Linux shows it this way.
        entries = os.getxattr(file, "system.posix_acl_access")[4:]
    listed = (entry for entry in _ACL_ENTRY.iter_unpack(entries) if entry[0] not in _ACL_TAGS_IN_THE_MODE)
    return Circle(status.st_gid, tuple(listed))


def _for_any_circle(mode: int) -> int:
    """Grants only what the mode grants both to its group and to the others."""
    everyone = mode >> 3 & mode & 0o7
    return mode & 0o700 | everyone << 3 | everyone


class Access:
    """The most that an output may grant. Each limit is a mode, for the circle that it was meant for."""

    def __init__(self, limits: dict[Circle, int]) -> None:
        self._limits = limits

    @classmethod
    def of(cls, paths: Iterable[str]) -> "Access":
        """What all of these grant: a folder, nothing to those who cannot enter it. A pipe or a URL sets no limit."""
        limits: dict[Circle, int] = {}
        for path in paths:
            if status := status_of(path, 0):
                circle = _circle_of(0 if path == "-" else path, status)
                limits[circle] = limits.get(circle, 0o777) & (status.st_mode | 0o700)
            elif os.path.isdir(path) and (shut_out := ~os.stat(path).st_mode & _ENTERING):
                circle = _circle_of(path, os.stat(path))
                limits[circle] = limits.get(circle, 0o777) & ~(0o7 * shut_out)
        return cls(limits)

    def for_members(self, modes: Iterable[int]) -> "Access":
        """From the access to an archive, that to its members, which have these stored modes.

        An archive is as private as its most private member, which is no reason to hide the others. So only a circle
        that could read every member, and has since been shut out of the archive, is kept out.
        """
        shared = 0o777
        for mode in modes:
            shared &= mode or 0o777
        limits = {}
        for circle, mode in self._limits.items():
            shut_out = shared & ~mode & _READING
            limits[circle] = 0o777 & ~(shut_out | shut_out >> 1 | shut_out >> 2)
        return Access(limits)

    def within(self, mode: int) -> "Access":
        return Access({circle: limit & mode for circle, limit in self._limits.items()})

    def most(self, descriptor: int | None = None) -> int:
        """The widest mode for an open file; or, without one, for a file in the best of circles."""
        circle = None if descriptor is None else _circle_of(descriptor, os.fstat(descriptor))
        most = 0o777
        for its_circle, limit in self._limits.items():
            most &= limit if circle in (None, its_circle) else _for_any_circle(limit)
        return most

    def join_circle(self, descriptor: int) -> None:
        """Gives a new file to the group of its inputs, if that group could not otherwise read it."""
        if self.most() & ~self.most(descriptor) & stat.S_IRGRP and len(self._limits) == 1:
            with suppress(OSError):  # Then the group stays out.
                os.fchown(descriptor, -1, next(iter(self._limits)).group)

    def excess_readers(self, descriptor: int) -> int:
        """The bits that let more people read an open file than may."""
        return os.fstat(descriptor).st_mode & ~self.most(descriptor) & _READING


def warn_unset(name: str, what: str, cause: str | None) -> None:
    warnings.warn(f"{name}: its {what} could not be set: {cause}", RlzarcWarning, stacklevel=2)
