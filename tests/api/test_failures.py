"""A reader that has raised never reports a clean end, and a fork never finds one locked."""

import os
import threading
from pathlib import Path

import pytest

import rlzarc
from rlzarc.api.sticky import Sticky
from rlzarc.format.constants import POOL, READ_QUALITIES
from rlzarc.read.opening import open_store
from rlzarc.read.records import Record
from rlzarc.read.store import Store


def damaged(path, kind):
    with open_store(path) as store:
        offset = store.parts[0].streams[kind].offsets[-1] + 40
    data = bytearray(Path(path).read_bytes())
    data[offset] ^= 1
    Path(path).write_bytes(data)
    return path


READERS = {
    "FastxFile": (rlzarc.FastxFile, iter),
    "stream": (rlzarc.Archive, lambda archive: archive.stream()),
    "lines": (rlzarc.open, iter),
    "text": (lambda path: rlzarc.open(path, "rt"), iter),
    "read": (rlzarc.open, lambda stream: iter(stream.read, b"")),
}


def check_it_keeps_failing(items, path):
    for _ in range(3):
        with pytest.raises(rlzarc.DamagedArchiveError, match=f"{path}: damaged archive: the .* frame at byte"):
            list(items)


@pytest.mark.parametrize(("opener", "items"), READERS.values(), ids=READERS)
@pytest.mark.parametrize(("path", "kind"), [("all.rlz", POOL), ("run.rlz", READ_QUALITIES)])
def test_an_error_comes_again(genomes, mates, opener, items, path, kind):
    with opener(damaged(path, kind)) as reader:
        check_it_keeps_failing(items(reader), path)


@pytest.mark.parametrize("failure", [TimeoutError, KeyboardInterrupt])
def test_a_passing_failure_leaves_no_hole_in_a_stream(genomes, monkeypatch, failure):
    read_at = Store.read_at

    def fail_once_under_way(store, member, offset, size):
        if offset:
            monkeypatch.setattr(Store, "read_at", read_at)
            raise failure
        return read_at(store, member, offset, size)

    monkeypatch.setattr(Store, "read_at", fail_once_under_way)
    with rlzarc.open("all.rlz", sample="s1") as stream:
        with pytest.raises(failure):
            stream.read()
        with pytest.raises(TimeoutError if failure is TimeoutError else OSError):
            stream.read()
        stream.seek(0)
        assert stream.read() == Path("s1.fa").read_bytes()


def test_a_forked_child_does_not_write_the_held_text_again(folder):
    with rlzarc.open("new.rlz", "wt") as stream:
        stream.write(">a\nACGT\n")
        if not (child := os.fork()):
            try:
                stream.close()  # As its exit would.
            finally:
                os._exit(0)
        os.waitpid(child, 0)
    with rlzarc.open("new.rlz") as stream:
        assert stream.read() == b">a\nACGT\n"


def test_a_warning_about_written_text_names_the_archive(folder):
    with pytest.warns(rlzarc.RlzarcWarning, match=r"new\.rlz: 'a'"), rlzarc.open("new.rlz", "w") as stream:
        stream.write(b">a\nAC\n>a\nGT\n")


def test_a_search_fails_again(genomes):
    with rlzarc.Archive(damaged("all.rlz", POOL)) as archive:
        check_it_keeps_failing(archive.locate("ACGTAC"), "all.rlz")


def test_an_interrupt_is_followed_by_an_error():
    def interrupted():
        yield 1
        raise KeyboardInterrupt

    items = Sticky(interrupted())
    with pytest.raises(KeyboardInterrupt):
        list(items)
    with pytest.raises(OSError, match="interrupted"):
        next(items)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_reads_on_while_its_parent_is_inside_the_reader(genomes, monkeypatch):
    inside, forked, residues, parent = threading.Event(), threading.Event(), Record.residues, os.getpid()

    def slow(*arguments):
        if os.getpid() == parent:
            inside.set()
            forked.wait()
        return residues(*arguments)

    monkeypatch.setattr(Record, "residues", slow)
    with rlzarc.FastxFile("all.rlz") as records:
        thread = threading.Thread(target=next, args=[records])
        thread.start()
        inside.wait()
        if not (child := os.fork()):
            threading.Timer(60, os._exit, [2]).start()
            try:
                os._exit(len(list(records)) != len(records))
            finally:
                os._exit(3)
        forked.set()
        thread.join()
    assert os.waitpid(child, 0)[1] == 0
