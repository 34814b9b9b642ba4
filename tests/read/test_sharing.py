"""One open archive, many threads, and less memory than its bases need."""

import platform
import random
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import rlzarc
from conformance import ROOT
from rlzarc._native.kernels import WINDOW_PAGE_BASES, WINDOW_SLOT_BYTES
from rlzarc.read import memory, text
from rlzarc.read.bases import Bases
from rlzarc.read.opening import open_store
from sequences import fasta, mutate, random_bases, reverse_complement

LENGTH = 6 * WINDOW_PAGE_BASES
NATIVE = ROOT / "rlzarc" / "_native"
KERNELS = "core/bases core/bytes core/rans core/status rlz/cache rlz/factor_decode rlz/factor_encode rlz/pool"


@pytest.fixture
def relatives(folder, monkeypatch):
    """The sequences of ten simulated genomes in all.rlz, each a child of an earlier one."""
    monkeypatch.setattr(memory, "SMALLEST_MEMORY", 1 << 12)
    monkeypatch.setattr(memory, "_GRANT", 1 << 12)
    choose, made = random.Random(1), [random_bases(LENGTH)]
    for number in range(1, 10):
        child = mutate(choose.choice(made), number, 0.002)
        made.append(reverse_complement(child) if number % 3 == 0 else child)
    for number, bases in enumerate(made):
        Path(f"g{number}.fa").write_bytes(fasta({f"chr{number}": bases}))
    rlzarc.pack([f"g{number}.fa" for number in range(10)], "all.rlz")
    return made


@pytest.fixture
def loads(monkeypatch):
    """The stream and the number of each frame that the kernels ask for."""
    asked, load = [], Bases.load
    monkeypatch.setattr(Bases, "load", lambda self, *frame: asked.append(frame) or load(self, *frame))
    return asked


def memory_for(slots):
    return slots * WINDOW_SLOT_BYTES * 8 // 5 + 8


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("slots", [1, 7, 16])
def test_a_window_that_wraps_gives_the_same_text(relatives, monkeypatch, slots, threads):
    monkeypatch.setattr(text, "_JOB_SIZE", 50_000)
    monkeypatch.setattr(memory, "_GRANT", 1 << 20)
    with rlzarc.Archive("all.rlz", memory=memory_for(slots)) as archive:
        assert archive.read(threads=threads) == b"".join(Path(f"g{number}.fa").read_bytes() for number in range(10))
        assert [window.memory for window in archive._store.memory.windows.values()] == [slots * WINDOW_SLOT_BYTES]


def test_new_sequence_outlasts_its_relatives_in_the_window(relatives, loads):
    with open_store("all.rlz", memory=memory_for(40)) as store:
        bases = store.parts[0].bases
        everything = bases.read(0, bases.count, True)
        store.memory.frame_caches.clear()
        loads.clear()
        assert bases.read(0, LENGTH, True) == everything[: LENGTH // 4]
        assert loads == []
        bases.read(LENGTH, LENGTH, True)
        assert loads


def is_in_window(store, loads, page):
    store.memory.frame_caches.clear()
    loads.clear()
    store.parts[0].bases.read(page * WINDOW_PAGE_BASES, WINDOW_PAGE_BASES, True)
    return not loads


def test_only_some_of_a_line_of_descent_is_kept(folder, loads):
    choose, genome, line = random.Random(0), bytearray(random_bases(WINDOW_PAGE_BASES)), {}
    for number in range(60):
        for place in choose.sample(range(len(genome)), 12):
            genome[place] = choose.choice(b"ACGT")
        line[f"s{number}"] = bytes(genome)
    Path("line.fa").write_bytes(fasta(line))
    rlzarc.pack("line.fa")
    with open_store("line.fa.rlz") as store:
        assert store.parts[0].residues.read(0, len(line) * len(genome)) == b"".join(line.values())
        kept = [page for page in range(len(line)) if is_in_window(store, loads, page)]
        assert kept[0] == 0
        assert 1 < len(kept) < len(line) // 2
        assert not is_in_window(store, loads, 1)
        store.parts[0].bases.read(WINDOW_PAGE_BASES, 100, True)
        assert is_in_window(store, loads, 1)


@pytest.mark.parametrize(("size", "is_evicted"), [(150_000, True), (64 << 20, False)])
def test_threads_fetch_alike_while_the_cache_is_replaced(relatives, loads, size, is_evicted):
    def fetch(seed):
        choose = random.Random(seed)
        for _ in range(60):
            number, start = choose.randrange(10), choose.randrange(LENGTH - 5000)
            end = start + choose.choice([1, 100, 3000])
            assert sequences.fetch(f"chr{number}", start, end).encode() == relatives[number][start:end]

    with rlzarc.FastaFile("all.rlz", memory=size) as sequences, ThreadPoolExecutor(4) as pool:
        list(pool.map(fetch, range(4)))
    assert (len(loads) > 4 * len(set(loads))) == is_evicted


def test_parts_make_way_for_each_other(relatives):
    Path("joined.rlz").write_bytes(Path("all.rlz").read_bytes() * 6)
    with open_store("joined.rlz", memory=1 << 20) as store:
        for part in store.parts:
            assert part.text.read(0, 190_000, True) == Path("g0.fa").read_bytes()[:190_000]
        kept = [*store.memory.windows.values(), *store.memory.frame_caches.values()]
        assert 0 < sum(each.memory for each in kept) <= 1 << 20


def test_one_late_sample_resolves_new_sequence_ahead(relatives, monkeypatch):
    warmed, warm = [], text._warm
    monkeypatch.setattr(text, "_LEAST_WARMED", LENGTH // 2)
    monkeypatch.setattr(text, "_WARMING_SHARE", 0)
    monkeypatch.setattr(text, "_warm", lambda part, *bases: warmed.append(bases) or warm(part, *bases))
    monkeypatch.setattr(Bases, "costly_ranges", lambda _: [range(LENGTH), range(20 * LENGTH, 21 * LENGTH)])
    with rlzarc.Archive("all.rlz") as archive:
        assert archive.read("g8") == Path("g8.fa").read_bytes()
    assert warmed == [(0, LENGTH)]


def test_too_little_memory_is_refused(run, genomes):
    assert run("cat", "--memory", "64M", "all.rlz", "s2").out == Path("s2.fa").read_bytes()
    assert "at least 32M" in run("cat", "--memory", "1M", "all.rlz").err
    assert run("faidx", "--memory", "lots", "all.rlz", "chr1").failed_with("'lots' is not a size")


@pytest.mark.skipif(not shutil.which("gcc") or platform.system() != "Linux", reason="it needs gcc's ThreadSanitizer")
def test_the_shared_structures_have_no_race(folder):
    names = [*KERNELS.split(), "rlz/reader", "rlz/window"]
    support = [ROOT / "fuzz" / "support" / name for name in ("harness.c", "stored_bases.c")]
    sources = [Path(__file__).with_name("shared_reading.c"), *support]
    flags = ["-std=gnu11", "-O1", "-fsanitize=thread", "-pthread", f"-I{NATIVE}", f"-I{ROOT / 'fuzz'}"]
    plain = {"PATH": str(Path(shutil.which("gcc")).parent)}  # Another sanitizer may have been preloaded.
    command = ["gcc", *flags, *sources, *(NATIVE / f"{name}.c" for name in names)]
    subprocess.run([*command, "-o", "check"], check=True, env=plain)
    # Older sanitizers cannot cope with the widest randomisation of addresses.
    can_fix = shutil.which("setarch") and not subprocess.run(["setarch", "-R", "true"]).returncode
    done = subprocess.run([*["setarch", "-R"] * bool(can_fix), "./check"], capture_output=True, text=True, env=plain)
    assert (done.returncode, done.stderr) == (0, "")
    assert int(done.stdout) > 0  # The window was used.
