"""What rlzarc leaves as it was in a process, and what still works after a fork. Each case has a process of its own."""

import threading
import warnings
from pathlib import Path
from textwrap import dedent

import pytest

from rlzarc import RlzarcWarning
from rlzarc.system.warning_log import logged_warnings
from sequences import fasta, random_bases

FORKING = """
import os, signal, threading, time, traceback, rlzarc

def in_a_child(check):
    if not (child := os.fork()):
        signal.alarm(100)
        try:
            os._exit(not check())
        except BaseException:
            traceback.print_exc()
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
"""


@pytest.fixture
def python(shell):
    def call(script):
        result = shell("OMP_NUM_THREADS=2 python -P -", input=(FORKING + dedent(script)).encode())
        assert result.status == 0, result.err

    return call


def test_suffixes_are_sorted_after_a_fork(python, packed):
    packed(fasta({"chr": random_bases(50_000)}))
    python("""
        import itertools, pydivsufsort
        from rlzarc.methods.build_reference import build_reference
        from rlzarc.system import suffix_sorting
        suffix_sorting._WORTH_A_TEAM = 0
        archive, text = rlzarc.Archive("in.fa.rlz"), "".join(open("in.fa").readlines()[1:]).replace("\\n", "")
        patterns = ["".join(letters) + "AC" for letters in itertools.product("ACGT", repeat=4)]

        def results():
            built = build_reference(["in.fa", "in.fa"], "reference.fa", "repeats", force=True)
            return archive.count(patterns, literal=True), len(rlzarc.factorize(text[:999], text).lengths), built

        expected = results()
        pydivsufsort.divsufsort(text.encode())  # The program's own use leaves a team of threads behind.
        in_a_child(lambda: results() == expected)
        assert pydivsufsort.dll.libdivsufsort.omp_get_max_threads() == 2
    """)


def test_workers_go_on_after_a_fork(python):
    python("""
        from rlzarc.system.workers import Workers
        with Workers(2) as workers:
            steps = workers.in_order(workers.submit(lambda n: time.sleep(0.02) or n, n) for n in range(12))
            assert next(steps) == 0
            in_a_child(lambda: list(steps) == list(range(1, 12)))
            assert list(steps) == list(range(1, 12))

            release, others = threading.Event(), []
            asker = threading.Thread(target=lambda: others.append(workers.submit(release.wait)))
            asker.start()
            asker.join()
            try:
                in_a_child(lambda: "forked" in str(others[0].exception()))
            finally:
                release.set()
    """)


@pytest.mark.parametrize("first", ["", "import zstandard"])
def test_zstandard_is_left_whole(python, packed, first):
    packed(b"".join(b">record%d of many\nACGT\n" % number for number in range(300)))
    python(f"""
        {first}
        text = rlzarc.Archive("in.fa.rlz").read()
        import zstandard
        from rlzarc.io.zstd import zstandard as ours
        assert zstandard.backend_c.ZstdError is zstandard.ZstdError is ours.ZstdError
        assert zstandard.decompress(zstandard.compress(text)) == text == rlzarc.Archive("in.fa.rlz").read()
    """)


@pytest.mark.parametrize("command", ["rlzarc", "python -m rlzarc"])
def test_nothing_is_imported_from_the_current_folder(shell, command):
    for name in ("random", "argparse", "pysam", "isal"):
        Path(f"{name}.py").write_text("open('ran', 'w')")
    Path("r.sam").write_text("@HD\tVN:1.6\nr1\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n")
    assert shell(f"{command} pack -q --to-fastq -o r.rlz r.sam; rlzcat r.rlz").out == b"@r1\nACGT\n+\nIIII\n"
    assert not Path("ran").exists()


def test_threads_log_their_own_warnings_and_put_the_filters_back():
    before, logs = (warnings.filters[:], warnings.showwarning), []
    entered, left = threading.Event(), threading.Event()

    def outlast():
        with logged_warnings() as log:
            entered.set()
            left.wait()
            warnings.warn("second", RlzarcWarning, stacklevel=1)
        logs.append(log)

    other = threading.Thread(target=outlast, daemon=True)
    with logged_warnings() as log:
        other.start()
        entered.wait()
        warnings.warn("first", RlzarcWarning, stacklevel=1)
    left.set()
    other.join()
    assert [log, *logs] == [["first"], ["second"]]
    assert (warnings.filters, warnings.showwarning) == before
