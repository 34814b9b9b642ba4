"""BED files, and through them the reader of lists."""

import warnings
from pathlib import Path

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.io.bed import bed_regions

warnings.simplefilter("ignore", RlzarcWarning)


def run(data):
    Path("in.bed").write_bytes(data)
    try:
        assert all(0 <= start <= end for (_, start, end), _ in bed_regions("in.bed"))
    except InputError as error:
        assert str(error).startswith("in.bed: ")  # noqa: PT017
