"""One writer of several named pipes, whatever its order."""

import os
import threading
from contextlib import ExitStack, suppress
from unittest import mock

import pytest

from read_names import illumina_texts
from rlzarc.io import pipes

NAMES = ["s_I1.fq", "s_R1.fq", "s_R2.fq"]
TEXTS = dict(zip(NAMES, illumina_texts(6000, (8, 28, 90), (1, 1, 2)), strict=True))


def in_turn(names):
    with ExitStack() as stack:
        opened = {name: stack.enter_context(open(name, "wb")) for name in names}
        for lines in zip(*(TEXTS[name].splitlines(keepends=True) for name in names), strict=True):
            for name, line in zip(names, lines, strict=True):
                opened[name].write(line)


def one_by_one(names):
    for name in names:
        with suppress(BrokenPipeError), open(name, "wb") as pipe:
            pipe.write(TEXTS[name])


@pytest.fixture
def start(folder, monkeypatch):
    monkeypatch.setattr(pipes, "_MEMORY", 30_000)
    monkeypatch.setattr(pipes, "_CHUNK", 10_000)
    monkeypatch.setattr(pipes, "_STUCK_SECONDS", 0.01)
    for name in NAMES:
        os.mkfifo(name)
    return lambda write, names: threading.Thread(target=write, args=[names], daemon=True).start()


@pytest.mark.parametrize("write", [in_turn, one_by_one])
@pytest.mark.parametrize("order", [NAMES, NAMES[::-1], NAMES[:0:-1]], ids=" ".join)
def test_pack_reads_them_all(run, start, write, order):
    start(write, order)
    assert run("pack", "-o", "s.rlz", *sorted(order)).status == 0
    assert run("cat", "s.rlz").out == b"".join(TEXTS[name] for name in sorted(order))
    assert run("cat", "--interleave", "--reads", "1", "--fasta", "s.rlz").out.count(b">") == 2


def test_a_spill_that_fails_is_an_error_and_no_hang(run, start, folder, monkeypatch):
    monkeypatch.setattr(pipes, "_HOPELESS_SECONDS", 0.3)
    start(one_by_one, ["s_R2.fq"])
    with mock.patch("tempfile.tempdir", str(folder / "gone")):
        assert run("pack", "-o", "s.rlz", "s_R1.fq", "s_R2.fq").failed_with("gone", "s_R2.fq", "TMPDIR")
    assert not os.path.exists("s.rlz")
