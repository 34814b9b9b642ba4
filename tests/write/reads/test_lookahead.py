"""Files are read again and pipes are spilled, to the same effect."""

import errno
import gzip
import io
import lzma
import os
import stat
import tempfile
from pathlib import Path

import pytest

import rlzarc
from read_sets import MemoryReference, encode, fastq, paired_texts, random_bases
from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.io.inputs import Input
from rlzarc.system.workers import Workers
from rlzarc.write.reads import writer
from rlzarc.write.reads.backbone import Backbone

GENOME = random_bases(30, 20_000)
TEXTS = paired_texts(GENOME, 1000)
MEMORY = 1 << 19


@pytest.fixture
def spills(folder, monkeypatch):
    """The mode and link count of each file that was made in TMPDIR."""
    made, make = [], tempfile.TemporaryFile

    def spy(**options):
        file = make(**options)
        status = os.fstat(file.fileno())
        made.append((options["dir"], stat.S_IMODE(status.st_mode), status.st_nlink))
        return file

    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "TemporaryFile", spy)
    return made


@pytest.fixture
def small_windows(monkeypatch):
    usual = writer.settings_for
    monkeypatch.setattr(writer, "settings_for", lambda level, _: usual(level, MEMORY))


def from_pipes(texts):
    return encode(texts, Backbone(MemoryReference(), MEMORY), memory=MEMORY)


def from_files(contents):
    for mate, content in enumerate(contents):
        Path(f"{mate}.fq").write_bytes(content)
    with Input("0.fq") as first, Input("1.fq") as second, Workers(2) as workers:
        return list(writer.encode_read_set([first, second], Backbone(MemoryReference(), MEMORY), 6, workers, MEMORY))


@pytest.mark.parametrize("store", [bytes, gzip.compress])
def test_files_are_not_spilled_and_give_what_pipes_do(spills, folder, store):
    blocks = from_files(map(store, TEXTS))
    assert spills == []
    assert blocks == from_pipes(TEXTS)
    assert set(spills) == {(str(folder), 0o600, 0)}


def test_a_run_that_the_backbone_explains_is_not_spilled(spills):
    encode(TEXTS, Backbone(MemoryReference(GENOME), MEMORY), memory=MEMORY)
    assert spills == []


def test_a_file_that_is_read_again_warns_once(folder):
    with pytest.warns(RlzarcWarning, match="does not start a valid") as caught:
        from_files([TEXTS[0] + b"junk\n", TEXTS[1]])
    assert len(caught) == 1


class FullDisk(io.BytesIO):
    def write(self, data):
        if self.tell() > 10_000:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return super().write(data)


@pytest.mark.parametrize("command", ["pack", "append"])
def test_a_full_spill_disk_loses_nothing(run, folder, monkeypatch, small_windows, command):
    Path("reads.fq.xz").write_bytes(lzma.compress(TEXTS[0], preset=0))  # Too slow to read again, so it is spilled.
    old = "reads.fq" if command == "pack" else "old.fq"  # `--rm` replaces no archive of other files.
    Path(old).write_bytes(fastq([b"ACGT"]))
    rlzarc.pack(old, "all.rlz")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setenv("TMPDIR", "/scratch")
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: FullDisk())
    words = ["pack", "--rm", "-f", "-o"] if command == "pack" else ["append"]
    assert run(*words, "all.rlz", "reads.fq.xz").failed_with("reads.fq.xz", "/scratch", "No space left", "TMPDIR")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_spill_that_comes_back_changed_is_refused(monkeypatch):
    class BadDisk(io.BytesIO):
        def write(self, data):
            return super().write(data[:500] + bytes([data[500] ^ 1]) + data[501:])

    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: BadDisk())
    with pytest.raises(InputError, match="came back damaged"):
        from_pipes(TEXTS)


def test_an_appended_sample_uses_the_backbone_that_is_there(run, small_windows):
    Path("first.fq").write_bytes(paired_texts(GENOME, 2000)[0])
    Path("second.fq").write_bytes(TEXTS[1])
    alone = rlzarc.pack("second.fq", "alone.rlz").archive_size
    before = rlzarc.pack("first.fq", "all.rlz").archive_size
    assert run("append", "all.rlz", "second.fq").status == 0
    assert os.path.getsize("all.rlz") - before < alone - 0.9 * len(GENOME) / 4
    assert run("cat", "all.rlz", "second.fq").out == TEXTS[1]
