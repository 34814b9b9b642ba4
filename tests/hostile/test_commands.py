"""Every reading command on every invalid archive."""

import os
from pathlib import Path

import pytest

from conformance import INVALID

# Each command, and the layers in which it cannot miss a fault.
EVERY_TEXT = {"container", "members", "bases", "whole"}
COMMANDS = {
    "cat in.rlz": EVERY_TEXT,
    "unpack -d out/here in.rlz": EVERY_TEXT,
    "repack -1 -o out/new.rlz in.rlz": EVERY_TEXT,
    "unpack --salvage -d salvaged/here in.rlz": EVERY_TEXT,
    "verify in.rlz": EVERY_TEXT | {"verifier"},
    "faidx in.rlz chr1": {"container", "bases"},
    "list in.rlz": {"container", "members"},
    "list --records in.rlz": {"container", "members"},
    "info in.rlz": {"container", "members"},
    "append -1 in.rlz new.fa": {"container", "members"},
}


@pytest.mark.parametrize("case", INVALID, ids=str)
def test_a_fault_is_one_line_and_leaves_nothing_behind(run, case):
    archive, added = case.path.read_bytes(), b">new\nGATTACAGATTACA\n"
    Path("in.rlz").write_bytes(archive)
    Path("new.fa").write_bytes(added)
    os.mkdir("out")
    for command, layers in COMMANDS.items():
        result = run(*command.split())
        if result.status or case.layer in layers:
            assert result.failed_with("in.rlz"), command
            assert result.err.count("\n") == 1 or "--salvage" in command
            assert Path("in.rlz").read_bytes() == archive
    if case.layer != "verifier":
        assert [path for path in Path("out").rglob("*") if path.is_file()] == []
    assert set(os.listdir()) <= {"in.rlz", "new.fa", "out", "salvaged"}
    assert list(Path("salvaged").glob("*")) in ([], [Path("salvaged/here")])
