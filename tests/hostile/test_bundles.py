"""Zip files whose numbers are absurd."""

import io
import struct
import zipfile
from pathlib import Path

import pytest

from bundles import tar_of

LARGE = [2**62, 2**63, 2**64 - 1]


def zip64_with(place, number):
    """The directory's entry gives its size, its stored size or its offset in an extra field."""
    made, entry = io.BytesIO(), zipfile.ZipInfo("a.fa")
    entry.extra = struct.pack("<HHQ", 1, 8, number)
    with zipfile.ZipFile(made, "w") as bundle:
        bundle.writestr(entry, b">a\nACGT\n", zipfile.ZIP_DEFLATED)
    data = made.getvalue()
    start = data.index(b"PK\1\2") + place
    return data[:start] + b"\xff" * 4 + data[start + 4 :]


def zip64_with_directory_at(offset):
    data = zip64_with(0, 0).replace(b"\xff" * 4, b"PK\1\2")
    end = data.index(b"PK\5\6")
    record = struct.pack("<4sQ2H2L4Q", b"PK\6\6", 44, 45, 45, 0, 0, 1, 1, end - data.index(b"PK\1\2"), offset)
    return data[:end] + record + struct.pack("<4sLQL", b"PK\6\7", 0, end, 1) + data[end:]


MAKERS = {
    "size": lambda number: zip64_with(24, number),
    "offset": lambda number: zip64_with(42, number),
    "directory": zip64_with_directory_at,
}


@pytest.mark.parametrize("name", ["in.zip", "in.tar"])
@pytest.mark.parametrize("number", LARGE)
@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_zip_file_with_an_absurd_number_is_refused(run, make, number, name):
    Path(name).write_bytes(make(number) if name == "in.zip" else tar_of({"in.zip": make(number)}))
    assert run("pack", "--expand", "-o", "out.rlz", name).failed_with(name)
    assert not Path("out.rlz").exists()
