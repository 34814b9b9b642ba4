"""The check of the fixtures' completeness fails for each kind of thing that they may miss."""

import os
import subprocess
import sys

import pytest

from conformance import ROOT, fixture
from probes import Probes

SOURCE = """
def require(condition, words):
    if not condition:
        raise ValueError(words)

def decode(kind, size):
    require(0 < size < 10 and kind != 9, "a rule")
    return "abc"[kind], size if size % 2 else 0, min(size, 4), 7 * (size >= 8), size - 1 or 5
"""
INPUTS = {
    (0, 0): ["nothing makes `0 < size` broken"],
    (0, 10): ["nothing makes `size < 10` broken"],
    (9, 1): ["nothing makes `kind != 9` broken"],
    (0, 1): [
        "nothing valid makes `size - 1` False",
        "nothing valid makes `size % 2` True",
        "nothing valid makes `kind` 0",
    ],
    (1, 2): ["nothing valid makes `kind` 1"],
    (2, 8): [
        "nothing valid makes `size >= 8` True",
        "nothing valid makes `the winner of min(size, 4)` 1",
        "nothing valid makes `kind` 2",
    ],
}


@pytest.mark.parametrize("left_out", [None, *INPUTS], ids=str)
def test_probes_name_what_is_missed(left_out):
    probes, probed, plain = Probes(), {}, {}
    probes.run(SOURCE, "sample.py", probed, {("decode", "kind"): range(3)})
    exec(SOURCE, plain)
    for given in set(INPUTS) - {left_out}:
        try:
            assert probed["decode"](*given) == plain["decode"](*given)
        except ValueError:
            probes.end_input(valid=False)
        else:
            probes.end_input(valid=True)
    assert sorted(line.split(": ")[1] for line in probes.missed()) == sorted(INPUTS.get(left_out, []))


def test_one_fixture_is_not_enough():
    command = [sys.executable, ROOT / "tests" / "spec" / "completeness.py", fixture("example")]
    paths = os.pathsep.join([str(ROOT), str(ROOT / "tests")])
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")
    assert "nothing makes `kind == FRONTIER` broken" in done.stdout
    assert any(line.startswith("TOTAL") and "100.00%" not in line for line in done.stdout.splitlines())
