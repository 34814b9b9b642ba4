"""The exceptions and warnings that rlzarc raises on purpose."""


class RlzarcError(Exception):
    """The base of them all. The message is one line that names the file and the cause."""


class InputError(RlzarcError, ValueError):
    """An input file or an argument cannot be used as it is."""


class ArchiveError(RlzarcError, OSError):
    """An archive cannot be read. An OSError, as gzip.BadGzipFile is."""


class DamagedArchiveError(ArchiveError):
    """Some bytes of an archive are wrong, missing or impossible."""

    def __init__(self, *args: object, archive: str = "") -> None:
        """The kernels know only a cause. `Stream.decode` raises it anew, with the archive and the frame."""
        super().__init__(*args)
        self.archive = archive

    def __str__(self) -> str:
        return f"{self.archive}: damaged archive: {self.args[0]}" if self.archive else str(self.args[0])


class MissingReferenceError(ArchiveError):
    """An archive needs an external reference, and the right one was not found."""


class RlzarcWarning(UserWarning):
    """The work was done, but something about the data deserves a look."""
