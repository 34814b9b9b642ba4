"""The exceptions and warnings that rlzarc raises on purpose."""


class RlzarcError(Exception):
    """The base of them all. The message is one line that names the file and the cause."""


class InputError(RlzarcError, ValueError):
    """An input file or an argument cannot be used as it is."""


class ArchiveError(RlzarcError, OSError):
    """An archive cannot be read. An OSError, as gzip.BadGzipFile is."""


class DamagedArchiveError(ArchiveError):
    """Some bytes of an archive are wrong, missing or impossible."""


class RlzarcWarning(UserWarning):
    """The work was done, but something about the data deserves a look."""
