"""Small archives that ask for much memory or work."""

import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
import zstandard

import crafted_frames as frames
import crafting
from conformance import INVALID, fixture
from crafting import Frame, segment, varints
from rlzarc.read.records import Record

# Reports what the commands add to the peak of a process, in MiB. That takes in what the kernels allocate.
MEASURE = """
import resource, sys
from rlzarc.cli import main
def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
main(["info", sys.argv[1]])
before = peak()
statuses = {main(["verify", path]) for path in sys.argv[2:]}
print(*statuses, peak() - before)
"""


def zeros(size):
    compressed = zstandard.compress(bytes(size))
    return varints(size, len(compressed)) + compressed


def directory_of_empty_frames():
    count = 2**20
    listing = [crafting.POOL, 1, count]
    compressed = zstandard.compress(
        b"".join(crafting.table(listing)[at : at + 3] + bytes(3 * count + 1) for at in range(0, 24, 3))
    )
    return crafting.seal(b"", varints(8 * (3 * count + 4), len(compressed)) + compressed) * 4


def parts_of_lost_blocks():
    late = Frame(crafting.READ_BASES, [1], b"", starts=[15_000]).build()
    return crafting.header() + late * 500


BOMBS = {
    "directory": directory_of_empty_frames,
    "order": lambda: segment(frames.genome(b"A", order=Frame(crafting.ORDER, [2**24 - 1], zeros(2**27)))),
    "name index": lambda: segment(frames.genome(b"A", index=Frame(crafting.NAME_INDEX, [1], zeros(2**27)))),
    "lost blocks": parts_of_lost_blocks,
}


@pytest.mark.parametrize("bomb", BOMBS.values(), ids=BOMBS)
def test_a_table_is_no_larger_than_what_it_describes(run, bomb):
    Path("in.rlz").write_bytes(bomb())
    tracemalloc.start()
    try:
        result = run("verify", "in.rlz")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.failed_with("in.rlz")
    assert peak < 20 << 20


def test_declared_sizes_are_not_allocated():
    paths = [fixture("literals"), *(case.path for case in INVALID)]
    done = subprocess.run([sys.executable, "-c", MEASURE, *paths], capture_output=True, check=True)
    *statuses, growth = map(int, done.stdout.splitlines()[-1].split())
    assert statuses == [1]
    assert growth < 64


def test_a_long_loss_is_traced_exactly_in_few_steps(run, monkeypatch):
    letters, lost, probes = b"GATTACA" * 100, 2**32 - 1, []
    count, fetch = lost + 2 * len(letters), Record.residues

    def counted(*arguments):
        probes.append(arguments)
        assert len(probes) < 20_000
        return fetch(*arguments)

    monkeypatch.setattr(Record, "residues", counted)
    size, operations = count + 6, varints(frames.HEADER) + frames.lines(0, b"") * 2
    text = frames.text([size, 1, count], operations, [lost, count - lost], b"chr1\n")
    listed = frames.members(frames.member(b">", size=size))
    rest = {"lost": frames.residues(lost, first=2**40), "after": frames.residues(len(letters))}
    Path("in.rlz").write_bytes(segment(frames.genome(letters, text=text, members=listed, **rest)))
    result = run("verify", "in.rlz")
    assert result.failed_with("in.rlz")
    first, last = map(int, result.out.removeprefix(b"a\tchr1:").split(b"-"))
    assert len(letters) - 256 < first <= len(letters) + 1
    assert len(letters) + lost <= last < len(letters) + lost + 256
