"""A lossless archiver for FASTA and FASTQ, with random access. docs/python.md describes these names.

They are the whole public interface; every module below this one is private.
"""

from __future__ import annotations

from rlzarc.hints import TYPE_CHECKING
from rlzarc.version import __version__ as __version__

if TYPE_CHECKING:
    from rlzarc.api.archive import Archive
    from rlzarc.api.fasta import Fasta
    from rlzarc.api.fasta_file import FastaFile
    from rlzarc.api.fastx_file import FastxFile
    from rlzarc.api.streams import open
    from rlzarc.errors import (
        ArchiveError,
        DamagedArchiveError,
        InputError,
        MissingReferenceError,
        RlzarcError,
        RlzarcWarning,
    )
    from rlzarc.format.member import Member
    from rlzarc.jobs.append import append
    from rlzarc.jobs.merge import merge
    from rlzarc.jobs.pack import Summary, pack
    from rlzarc.jobs.rebase import rebase
    from rlzarc.jobs.repack import repack
    from rlzarc.methods.factorization import Factors, factorize
    from rlzarc.search.hits import Hit

__all__ = [
    "Archive",
    "ArchiveError",
    "DamagedArchiveError",
    "Factors",
    "Fasta",
    "FastaFile",
    "FastxFile",
    "Hit",
    "InputError",
    "Member",
    "MissingReferenceError",
    "RlzarcError",
    "RlzarcWarning",
    "Summary",
    "append",
    "factorize",
    "merge",
    "open",
    "pack",
    "rebase",
    "repack",
]

# Each name is imported when it is first used, so that a command pays only for what it needs.
_HOMES = {
    "Archive": "api.archive",
    "Factors": "methods.factorization",
    "Fasta": "api.fasta",
    "FastaFile": "api.fasta_file",
    "FastxFile": "api.fastx_file",
    "Hit": "search.hits",
    "Member": "format.member",
    "Summary": "jobs.pack",
    "append": "jobs.append",
    "factorize": "methods.factorization",
    "merge": "jobs.merge",
    "open": "api.streams",
    "pack": "jobs.pack",
    "rebase": "jobs.rebase",
    "repack": "jobs.repack",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'rlzarc' has no attribute {name!r}")
        value = getattr(__import__(f"rlzarc.{_HOMES.get(name, 'errors')}", fromlist=[name]), name)
        globals()[name] = value
        return value

    def __dir__():
        return [*__all__, "__version__"]
