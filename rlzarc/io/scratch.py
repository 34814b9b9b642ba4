"""Temporary files, whose failures would otherwise name no file."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def scratch_errors(name: str, what: str) -> Iterator[None]:
    """For work on a temporary file that holds `what` for the file `name`."""
    try:
        yield
    except OSError as error:
        if not error.errno or error.filename:
            raise
        cause = f"cannot hold {what} in {tempfile.gettempdir()}: {error.strerror}; set TMPDIR to a folder with room"
        raise OSError(error.errno, cause, name) from None
