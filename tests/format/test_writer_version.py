import json
from pathlib import Path

import pytest

import rlzarc
from conformance import FEATURES, fixture
from rlzarc.format.writer_version import version_flags, version_in


@pytest.mark.parametrize(
    ("version", "flags", "shown"),
    [("0.2.0", 0x0200, "0.2.0"), ("1.20.3rc1", 0x3430, "1.20.3"), ("0.32.0", 0, None), ("unknown", 0, None)],
)
def test_a_version_is_recorded_if_it_fits(version, flags, shown):
    assert (version_flags(version), version_in(flags | 1)) == (flags, shown)


def test_info_names_each_writer(run):
    Path("old.rlz").write_bytes(fixture("example").read_bytes())
    Path("new.fa").write_bytes(b">new\nACGT\n")
    rlzarc.append("old.rlz", "new.fa")
    assert json.loads(run("info", "--json", "old.rlz").out)["written_by"] == [None, rlzarc.__version__]
    assert f"unrecorded, {rlzarc.__version__}\n".encode() in run("info", "old.rlz").out
    assert b" 1.20.3\n" in run("info", FEATURES / "rules" / "writer-version.rlz").out
    assert b" unrecorded\n" in run("info", fixture("unknown-flags")).out


def test_salvage_passes_over_the_unfinished_append_of_a_newer_writer(run):
    sound = FEATURES / "rules" / "pending-append-of-version-2.rlz"
    archive = bytearray(sound.read_bytes())
    archive[len(archive) // 2 - 1] ^= 1  # The trailer of the committed segment.
    Path("damaged.rlz").write_bytes(archive)
    assert run("unpack", "--salvage", "damaged.rlz").failed_with("no sound trailer", "restored exactly")
    assert Path("a.fa").read_bytes() == sound.with_suffix(".txt").read_bytes()
