"""Removing originals, only once the archive is known to hold them."""

import os
from collections.abc import Sequence

from rlzarc.errors import DamagedArchiveError, InputError
from rlzarc.format.member import Member
from rlzarc.io.inputs import Input
from rlzarc.io.outputs import is_stream
from rlzarc.jobs.verify import container_faults
from rlzarc.read.store import open_store
from rlzarc.read.text import texts


def check_removable(paths: Sequence[str], archive: str) -> None:
    if archive == "-" or is_stream(archive):
        raise InputError(f"{archive}: cannot be read back, so the inputs cannot be removed; write to a file")
    for path in paths:
        if path == "-" or is_stream(path):
            raise InputError(f"{path}: only regular files can be removed")


def remove_originals(
    paths: Sequence[str],
    members: Sequence[Member],
    archive: str,
    threads: int | None,
    reference: str | None = None,
) -> None:
    """Compares each file as it is now with its member, byte for byte. If one differs, none is removed."""
    with open_store(archive, reference) as store:
        for fault in container_faults(store):
            raise DamagedArchiveError(fault)
        stored = store.select([member.sample for member in members])
        for path, (_, text) in zip(paths, texts(store, stored, threads), strict=True):
            with Input(path) as original:
                if any(original.read(len(step)) != step for step in text) or original.read(1):
                    raise InputError(f"{path}: differs from its copy in {archive}, so nothing was removed")
    for path in dict.fromkeys(map(os.path.abspath, paths)):
        os.unlink(path)
