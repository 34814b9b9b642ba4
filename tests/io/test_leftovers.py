import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from rlzarc.io import leftovers


def unfinished():
    return list(Path().glob(".rlzarc-*"))


@contextmanager
def at_work(*words):
    """A command that has begun its output, and waits for stdin."""

    def heed():  # Tests that a script runs in the background inherit ignored signals.
        for number in (signal.SIGINT, signal.SIGQUIT):
            signal.signal(number, signal.SIG_DFL)

    command = [sys.executable, "-m", "rlzarc", *words]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heed) as process:
        while not unfinished() and process.poll() is None:
            time.sleep(0.01)
        yield process


@pytest.mark.parametrize("names", ["HUP", "QUIT", "USR1", "USR2", "XCPU", "ALRM", "TERM HUP INT"])
def test_a_schedulers_signal_leaves_nothing(genomes, names):
    with at_work("faidx", "-o", "out.fa", "-r", "-", "all.rlz") as process:
        for name in names.split():
            process.send_signal(signal.Signals[f"SIG{name}"])
        assert (process.wait(), process.stderr.read()) == (130, b"rlzarc: interrupted\n")
    assert (unfinished(), Path("out.fa").exists()) == ([], False)


def test_a_signal_amid_evaluated_code_gives_the_same_status(folder):
    """Each named tuple of a late import is such code."""
    Path("stopped.py").write_text(
        "from rlzarc import cli\n"
        "from rlzarc.cli import info\n"
        "info.main = lambda _: exec('raise KeyboardInterrupt')\n"
        "cli.run('info')\n"
    )
    done = subprocess.run([sys.executable, "-m", "stopped"], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"rlzarc: interrupted\n")


def test_the_next_run_removes_what_a_killed_one_left_and_no_more(shell, genomes):
    with at_work("pack", "-o", "killed.rlz") as process:
        assert shell("rlzarc -rkq .").status == 0
        assert len(unfinished()) == 1  # Neither removed nor packed.
        process.kill()
    assert shell("rlzarc pack -o next.rlz s1.fa").status == 0
    assert unfinished() == []


@pytest.mark.parametrize(
    ("target", "idle", "stays"), [("a", 10, True), ("a", 100, False), ("b", 100, True), ("b", 10**6, False)]
)
def test_the_file_of_another_machine_must_have_lain_idle(folder, monkeypatch, target, idle, stays):
    with monkeypatch.context() as patch:
        patch.setattr(leftovers, "_machine", lambda: "0" * 8)
        Path(leftovers.unfinished_path("a")).touch()
    later = time.time() + idle
    monkeypatch.setattr(time, "time", lambda: later)
    leftovers.remove_leftovers(target)
    assert bool(unfinished()) == stays
