"""`rlzarc mount`, through the kernel."""

import ctypes.util
import errno
import mmap
import os
import random
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pysam
import pytest

HAS_FUSE = os.access("/dev/fuse", os.R_OK | os.W_OK) and any(map(ctypes.util.find_library, ["fuse3", "fuse"]))
needs_fuse = pytest.mark.skipif(not HAS_FUSE, reason="there is no FUSE")


@pytest.fixture(scope="module")
def mounted(collection, start, tmp_path_factory):
    return Path(start("mount", collection / "all.rlz", tmp_path_factory.mktemp("mounted")).place)


@needs_fuse
def test_each_file_has_its_bytes_mode_and_time(collection, mounted, plain):
    for name, text in plain.items():
        ours, theirs = (mounted / name).stat(), (collection / "plain" / name).stat()
        assert (ours.st_size, ours.st_mode, ours.st_mtime_ns) == (theirs.st_size, theirs.st_mode, theirs.st_mtime_ns)
        assert (mounted / name).read_bytes() == text
    with (mounted / "large.fna").open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
        assert mapped[-99:] == plain["large.fna"][-99:]


@needs_fuse
def test_only_what_samtools_could_index_has_companions(mounted, plain, folder):
    indexed = [name for name in plain if name.endswith((".fa", ".fna")) and name != "ragged.fa"]
    companions = [f"{name}.fai" for name in indexed] + [f"{Path(name).stem}.dict" for name in indexed]
    assert sorted(os.listdir(mounted)) == sorted([*plain, *companions])
    assert not any((mounted / name).exists() for name in ("ragged.fa.fai", "ragged.dict", "R1.fq.fai", "nope"))
    Path("small.fa").write_bytes(plain["small.fa"])
    pysam.faidx("small.fa")
    assert (mounted / "small.fa.fai").read_bytes() == Path("small.fa.fai").read_bytes()
    assert (mounted / "small.dict").read_text() == pysam.dict(str(mounted / "small.fa"))
    with pysam.FastaFile(str(mounted / "small.fa")) as sequences:
        assert sequences.fetch("chr2", 3, 9) == "tnacgt"


@needs_fuse
def test_nothing_can_be_written(mounted):
    for change in (
        lambda: (mounted / "new").touch(),
        lambda: (mounted / "small.fa").open("ab"),
        (mounted / "R1.fq").unlink,
    ):
        with pytest.raises(OSError, match="Read-only"):
            change()


@needs_fuse
@pytest.mark.skipif(os.getuid() != 0, reason="only root can act as another user")
def test_no_other_user_gets_in(collection, mounted):
    def as_nobody(path):
        # Through a descriptor, so that the modes of the folders above it play no part.
        descriptor = os.open(path, os.O_PATH)
        command = ["head", "-c1", f"/proc/self/fd/{descriptor}"]
        done = subprocess.run(command, user=65534, pass_fds=[descriptor], capture_output=True)
        os.close(descriptor)
        return done.stdout

    for folder, expected in ((collection / "plain", b">"), (mounted, b"")):
        assert as_nobody(folder / "large.fna") == expected


@needs_fuse
def test_many_read_at_once(collection, start, plain, tmp_path):
    def read(seed):
        choose, name = random.Random(seed), ["large.fna", "R1.fq", "R2.fq"][seed % 3]
        with (tmp_path / name).open("rb", buffering=0) as file:
            for _ in range(40):
                offset, size = choose.randrange(len(plain[name])), choose.choice([1, 5000, 1 << 21])
                assert os.pread(file.fileno(), size, offset) == plain[name][offset : offset + size]

    start("mount", "-@", 3, collection / "all.rlz", tmp_path)
    with ThreadPoolExecutor(9) as pool:
        list(pool.map(read, range(9)))


@needs_fuse
def test_damage_is_eio_and_a_line(collection, start, plain, tmp_path):
    process, got = start("mount", collection / "damaged.rlz", tmp_path), bytearray()
    with (tmp_path / "large.fna").open("rb", buffering=0) as file:
        with pytest.raises(OSError, match=os.strerror(errno.EIO)):
            any(got.extend(step) for step in iter(lambda: file.read(1 << 16), b""))
        assert os.pread(file.fileno(), 100, len(plain["large.fna"]) - 100) == plain["large.fna"][-100:]
    assert len(got) > 1_000_000
    assert plain["large.fna"].startswith(got)
    assert (tmp_path / "small.fa").read_bytes() == plain["small.fa"]
    assert "large.fna: " in (line := process.stderr.readline())
    assert "damaged archive: the pool frame at byte" in line


@needs_fuse
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_unmounts(collection, start, tmp_path, number):
    process = start("mount", collection / "all.rlz", tmp_path)
    assert (tmp_path / "small.fa").exists()
    process.send_signal(number)
    assert (process.wait(60), process.stderr.read()) == (0, "")
    assert os.listdir(tmp_path) == []


@needs_fuse
def test_a_bad_place_is_one_line(run, genomes):
    assert run("mount", "all.rlz", "s1.fa").failed_with("s1.fa: is not a folder")
    assert run("mount", "all.rlz", "nowhere").failed_with("nowhere: No such file")
    assert run("mount", "s1.fa", ".").failed_with("s1.fa: not an rlzarc archive")


def test_the_missing_extra_is_named(run, genomes, monkeypatch):
    monkeypatch.setitem(sys.modules, "mfusepy", None)
    assert run("mount", "all.rlz", ".").failed_with("pip install 'rlzarc[mount]'")
