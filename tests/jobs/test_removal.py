import errno
import fcntl
import gzip
import os
import tarfile
from pathlib import Path

import pytest

import rlzarc
from rlzarc.jobs import removal
from sequences import fasta

REMOVERS = [["pack", "--rm", "-o", "new.rlz"], ["append", "--rm", "all.rlz"], ["-n"]]


@pytest.fixture
def text(genomes):
    """That of x.fa, which no archive has yet."""
    Path("x.fa").write_bytes(b">x\nACGT\n")
    return b">x\nACGT\n"


def archive_of(path):
    rlzarc.pack(path)
    return f"{path}.rlz"


def after_comparing(monkeypatch, action):
    monkeypatch.setattr(removal, "sync_folder_of", lambda _: action())


@pytest.mark.parametrize("command", REMOVERS, ids=str)
def test_the_file_that_was_read_goes_and_not_one_that_is_spelled_like_it(run, text, command):
    os.makedirs("store/run")
    os.symlink("store/run", "latest")
    Path("store/x.fa").write_text(">other\nAC\n")
    assert run(*command, "latest/../x.fa").status == 0
    assert (Path("x.fa").read_bytes(), Path("store/x.fa").exists()) == (text, False)


def rewrite_keeping_the_time():
    status = os.stat("x.fa")
    while os.stat("x.fa").st_ctime_ns == status.st_ctime_ns:
        Path("x.fa").write_bytes(b">x\nTTTT\n")
        os.utime("x.fa", ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.parametrize("command", REMOVERS, ids=str)
@pytest.mark.parametrize("change", [rewrite_keeping_the_time, lambda: os.replace("s1.fa", "x.fa")])
def test_a_file_that_changes_after_the_comparison_stays(run, text, monkeypatch, command, change):
    after_comparing(monkeypatch, change)
    assert run(*command, "x.fa").failed_with("x.fa", "has changed")
    assert Path("x.fa").read_bytes() != text


def test_nothing_goes_once_the_archive_has_been_replaced(run, text, monkeypatch):
    after_comparing(monkeypatch, lambda: os.replace("all.rlz", "x.fa.rlz"))
    assert run("x.fa").failed_with("x.fa.rlz", "replaced")
    assert Path("x.fa").exists()


@pytest.mark.parametrize("command", REMOVERS, ids=str)
@pytest.mark.parametrize(("link", "cause"), [(os.symlink, "symbolic link"), (os.link, "hard links")])
def test_a_link_takes_force_and_then_only_the_link_goes(run, text, command, link, cause):
    link("x.fa", "link.fa")
    before = sorted(os.listdir())
    assert run(*command, "link.fa").failed_with("link.fa", cause)
    assert sorted(os.listdir()) == before
    assert run(*command, "-f", "link.fa").status == 0
    assert (os.path.lexists("link.fa"), Path("x.fa").read_bytes()) == (False, text)


def test_one_file_may_be_named_in_many_ways(run, text):
    os.link("x.fa", "hard.fa")
    os.symlink("x.fa", "soft.fa")
    assert run("pack", "--rm", "-f", "-o", "new.rlz", "x.fa", "./x.fa", "soft.fa", "hard.fa").status == 0
    assert not any(map(os.path.lexists, ["x.fa", "soft.fa", "hard.fa"]))
    assert run("cat", "new.rlz").out == 4 * text


def test_a_bundle_or_a_folder_does_not_go_for_a_file_inside_it(text):
    with tarfile.open("batch.tar", "w") as bundle:
        bundle.add("x.fa")
    member = rlzarc.pack("x.fa").members[0]
    for path, cause in [("batch.tar", "differs"), (".", "not a regular file")]:
        with pytest.raises(rlzarc.InputError, match=cause):
            removal.remove_packed([("x.fa", member), (path, member)], "x.fa.rlz", 1)
    assert Path("x.fa").exists()


def test_bytes_after_the_compressed_text_keep_a_file(run, text):
    Path("y.fa.gz").write_bytes(gzip.compress(text) + b"notes")
    assert run("y.fa.gz").failed_with("y.fa.gz")
    assert Path("y.fa.gz").exists()


@pytest.mark.parametrize("way", ["beside", "linked", "another copy is given", "chained", "moved"])
def test_a_reference_is_appended_and_kept(run, text, way):
    os.mkdir("refs")
    reference, flags = "s1.fa", []
    if way == "linked":
        os.symlink("../s1.fa", reference := "refs/link.fa")
    elif way == "chained":
        rlzarc.pack("s3.fa", reference := "refs/s3.rlz", reference="s1.fa", embed=False)
    elif way == "another copy is given":
        flags = ["--reference", "refs/copy.fa"]
        Path("refs/copy.fa").write_bytes(Path("s1.fa").read_bytes())
    elif way == "moved":
        os.rename("s1.fa", reference := "refs/old.fa")
    rlzarc.pack("s2.fa", "needy.rlz", reference=reference, embed=False)
    if way == "moved":  # An append needs only the last part.
        os.rename(reference, "s1.fa")
        Path("needy.rlz").write_bytes(Path("needy.rlz").read_bytes() + Path(archive_of("s4.fa")).read_bytes())
    result = run("append", "--rm", *flags, "needy.rlz", "s1.fa", "x.fa")
    assert (result.status, "s1.fa: kept" in result.err) == (0, True)
    assert (Path("s1.fa").exists(), Path("x.fa").exists()) == (True, False)


@pytest.mark.parametrize("fewest_literals", [1, 1 << 22], ids=["read by region", "read whole"])
def test_an_archive_that_has_grown_is_still_the_reference_and_is_kept(run, text, monkeypatch, fewest_literals):
    monkeypatch.setattr("rlzarc.write.identity._FEWEST_LITERALS", fewest_literals)
    Path("odd.fa").write_bytes(Path("s1.fa").read_bytes() + b">more\nG\n")
    for number, first in enumerate(["s1.fa", "odd.fa"]):  # One of them ends inside a byte.
        rlzarc.pack("s2.fa", needy := f"needy{number}.rlz", reference=(grown := archive_of(first)), embed=False)
        rlzarc.append(grown, "s3.fa")
        assert f"{grown}: kept" in run("append", "--rm", needy, grown).err
        assert run("cat", needy, "s2").out == Path("s2.fa").read_bytes()


def test_nothing_goes_if_the_reference_comes_through_a_pipe(shell, text):
    rlzarc.pack("s2.fa", "needy.rlz", reference="s1.fa", embed=False)
    os.rename("s1.fa", "moved.fa")
    assert shell("rlzarc append --rm --reference <(cat moved.fa) needy.rlz moved.fa").failed_with("read twice")
    assert Path("moved.fa").exists()


@pytest.mark.parametrize("command", [*([*each, "x.fa"] for each in REMOVERS), ["-d", "s1.fa.rlz", "-f"]], ids=str)
def test_reading_back_keeps_to_the_cap_on_memory(run, text, monkeypatch, command):
    archive_of("s1.fa")
    caps, read_store = [], removal.read_store
    monkeypatch.setattr(removal, "read_store", lambda *given: caps.append(given[2]) or read_store(*given))
    assert run(*command, "--memory", "200M").status == 0
    assert caps == [200 << 20]


def test_a_file_that_is_only_named_like_the_reference_goes(run, text):
    os.mkdir("refs")
    os.rename("s1.fa", "refs/x.fa")
    assert run("pack", "--rm", "--no-embed", "--reference", "refs/x.fa", "x.fa").status == 0
    assert not Path("x.fa").exists()
    assert run("cat", "x.fa.rlz").out == text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rlzarc -k x.fa; rlzarc append x.fa.rlz s1.fa", "2 files together"),
        ("rlzarc -c x.fa s1.fa > x.fa.rlz", "2 files together"),
        ("rlzarc pack -o x.fa.rlz s1.fa", "the name s1.fa"),
        ("rlzarc -k x.fa; truncate -s +99 x.fa.rlz", "unfinished append"),
    ],
)
def test_an_archive_stays_if_its_text_is_not_all_that_it_has(shell, run, text, line, cause):
    assert shell(line).status == 0
    result = run("-df", "x.fa.rlz")
    assert (result.status, cause in result.err, Path("x.fa.rlz").exists()) == (0, True, True)


def test_an_archive_of_a_pipe_has_no_name_to_lose(shell, text):
    assert shell("cat x.fa | rlzarc > y.fa.rlz; rlzarc -d y.fa.rlz") == (0, b"", "")
    assert not Path("y.fa.rlz").exists()


def test_an_archive_stays_if_its_text_does_not_read_back(run, text, monkeypatch):
    run("x.fa")
    monkeypatch.setattr("rlzarc.io.new_file.sync_folder_of", lambda path: Path(path).write_bytes(b">x\nACGA\n"))
    assert run("-d", "x.fa.rlz").failed_with("x.fa", "does not read back")
    assert run("cat", "x.fa.rlz").out == text


@pytest.mark.parametrize(
    "line", ["-df x.fa.rlz", "-f x.fa.rlz", "pack --rm -o new.rlz x.fa.rlz", "-kf x.fa", "merge -f -o x.fa.rlz all.rlz"]
)
def test_an_archive_that_is_being_appended_to_is_neither_removed_nor_replaced(run, text, line):
    with open(archive_of("x.fa"), "r+b") as appending:
        fcntl.flock(appending, fcntl.LOCK_EX)
        assert run(*line.split()).failed_with("x.fa.rlz", "being appended to")
        assert os.path.samestat(os.fstat(appending.fileno()), os.stat("x.fa.rlz"))


def test_without_locks_there_is_a_warning_or_an_error(run, genomes, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert run("s1.fa") == (0, b"", "")
    assert run("append", "s1.fa.rlz", "s2.fa").failed_with("s1.fa.rlz", "cannot be locked")
    assert "kept, because it cannot be locked" in run("-d", "s1.fa.rlz").err
    assert Path("s1.fa").read_bytes() == run("cat", "s1.fa.rlz").out == fasta(genomes["s1"])


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("rlzarc pack --rm -o x.fa.rlz s1.fa s2.fa", "pack -f --rm x.fa", "s1.fa and 1 more"),
        ("rlzarc pack --rm -o a.rlz s1.fa", "pack -f --rm -o a.rlz x.fa", "s1.fa;"),
        ("rlzarc pack --rm -o a.rlz s1.fa", "pack --rm -o a.rlz x.fa", "rlzarc append"),
        ("mkdir d; mv s1.fa d; rlzarc pack -r --rm d; cp x.fa d", "pack -rf --rm d", "s1.fa;"),
        ("rlzarc -k x.fa; rlzarc append --rm x.fa.rlz s1.fa", "-f x.fa", "s1.fa;"),
        ("rlzarc -c x.fa x.fa > x.fa.rlz", "-f x.fa", "x.fa;"),
    ],
)
def test_a_run_that_removes_replaces_no_archive_of_other_files(shell, run, text, first, second, words):
    assert shell(first).status == 0
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    assert run(*second.split()).failed_with("the only copy", words)
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("rlzarc pack -o x.fa.rlz x.fa s1.fa", "pack -f --rm -o x.fa.rlz s1.fa s2.fa x.fa"),
        ("rlzarc < s1.fa > x.fa.rlz", "-f x.fa"),
        ("touch x.fa.rlz", "pack -f --rm x.fa"),
        ("ln -s all.rlz x.fa.rlz", "-f x.fa"),
        ("cp all.rlz x.fa.rlz", "pack -f x.fa"),
    ],
)
def test_force_overwrites_what_is_stored_anew_or_plainly_given_up(shell, run, text, first, second):
    assert shell(first).status == run(*second.split()).status == 0
    assert run("cat", "x.fa.rlz", "x").out == text


def test_nothing_goes_if_the_archive_is_damaged_elsewhere(run, text):
    damaged = bytearray(Path("all.rlz").read_bytes())
    damaged[100] ^= 1
    Path("joined.rlz").write_bytes(damaged + Path("all.rlz").read_bytes())
    assert run("append", "--rm", "joined.rlz", "x.fa").failed_with("joined.rlz: damaged", "nothing was removed")
    assert Path("x.fa").read_bytes() == text
