"""What must hold of any tar or zip file."""

import io
import warnings
from contextlib import closing
from pathlib import Path

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.io.bundles import is_bundle, walk_file, walk_stream
from rlzarc.io.inputs import Input

warnings.simplefilter("ignore", RlzarcWarning)


def listing(walk):
    """Each file's name and text, or None if the bundle is refused."""
    try:
        with closing(walk):
            files = [(file.words, file.attributes, file.text and file.text.read(1 << 20)) for file in walk]
    except InputError:
        return None
    for words, (mode, time), text in files:
        assert all(word not in ("", ".", "..") and not {"/", "\0"} & set(word) for word in words), words
        assert text is None or mode & ~0o777 == 0o100000
        assert 0 <= time < 1 << 63
    return files


def check_bundle(data):
    """It has plain names, and gives the same from a file as from a pipe."""
    if is_bundle(data):
        Path("bundle").write_bytes(data)
        assert listing(walk_file("bundle")) == listing(walk_stream(Input(io.BytesIO(data))))
