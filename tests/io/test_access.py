import errno
import os
import struct
from pathlib import Path

import pytest

import rlzarc
from rlzarc.io import new_file

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file to any group")


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def mode(path):
    return os.stat(path).st_mode & 0o777


def refuse(monkeypatch, *calls):
    def refused(*_, **__):
        raise OSError(errno.EPERM, os.strerror(errno.EPERM))

    for call in calls:
        monkeypatch.setattr(os, call, refused)


@pytest.mark.parametrize(
    "line",
    [
        "pack -o out s2.fa s1.fa",
        "pack -o out --reference s1.fa s2.fa",
        "-k s1.fa",
        "-dk all.rlz",
        "merge -o out all.rlz",
        "repack -o out all.rlz",
        "rebase -o out --reference s4.fa needy.rlz",
        "build-ref -o out s2.fa s1.fa",
        "plot -o out.svg all.rlz",
        "dict -o out all.rlz",
        "faidx all.rlz",
        "faidx -o out.gz --write-index all.rlz chr1@s1",
        "unpack -d out --bgzf --index all.rlz",
        "unpack -d out --salvage all.rlz",
    ],
)
def test_no_output_is_ever_open_to_more_people_than_its_inputs(run, genomes, monkeypatch, line):
    rlzarc.pack("s2.fa", "needy.rlz", reference="s3.fa", embed=False)
    for path in ("s1.fa", "all.rlz", "needy.rlz"):
        os.chmod(path, 0o600)
    before, at_first = set(Path().rglob("*")), set()

    def create(self, wanted, real=new_file.NewFile._create):
        real(self, wanted)
        at_first.add(mode(self.path))

    monkeypatch.setattr(new_file.NewFile, "_create", create)
    assert run(*line.split()).status == 0
    assert {mode(path) for path in set(Path().rglob("*")) - before if path.is_file()} == at_first == {0o600}


def test_public_files_stay_public(run, genomes):
    os.chmod("s1.fa", 0o600)
    run("pack", "-o", "mixed.rlz", "s1.fa", "s2.fa")
    run("unpack", "--index", "-d", "out", "mixed.rlz")
    paths = ["all.rlz", "mixed.rlz", "out/s1.fa", "out/s1.fa.fai", "out/s2.fa", "out/s2.fa.fai"]
    assert list(map(mode, paths)) == [0o644, 0o600, 0o600, 0o600, 0o644, 0o644]


def test_a_redirected_file_counts_and_a_pipe_does_not(shell, genomes):
    shell("chmod 600 s1.fa; rlzarc pack -o file.rlz < s1.fa; cat s1.fa | rlzarc pack -o pipe.rlz")
    assert (mode("file.rlz"), mode("pipe.rlz")) == (0o600, 0o644)


def test_a_private_archive_that_python_writes_again_stays_private(genomes):
    os.chmod("all.rlz", 0o600)
    with rlzarc.open("all.rlz", "wb") as stream:
        stream.write(b">a\nACGT\n")
    assert mode("all.rlz") == 0o600


@needs_root
@pytest.mark.parametrize("inputs", [["s1.fa"], ["s1.fa", "s2.fa"]], ids=str)
@pytest.mark.parametrize("may_join", [True, False])
def test_group_permissions_go_only_to_the_same_group(genomes, monkeypatch, inputs, may_join):
    for path in inputs:
        os.chown(path, -1, 4321)
        os.chmod(path, 0o640)
    if not may_join:
        refuse(monkeypatch, "fchown")
    rlzarc.pack(inputs, "out.rlz")
    assert (mode("out.rlz"), os.stat("out.rlz").st_gid == 4321) == (0o640 if may_join else 0o600, may_join)


def test_what_an_access_control_list_grants_one_user_does_not_go_to_the_group(genomes):
    entries = [(0x01, 6, -1), (0x02, 4, 4321), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1)]
    try:
        listed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
        os.setxattr("s1.fa", "system.posix_acl_access", listed)
    except (OSError, AttributeError):
        pytest.skip("this file system has no access control lists")
    rlzarc.pack("s1.fa")
    assert (mode("s1.fa"), mode("s1.fa.rlz")) == (0o640, 0o600)


def test_an_append_of_private_files_closes_the_archive_or_is_refused(run, genomes, monkeypatch):
    Path("new.fa").write_bytes(b">new\nACGT\n")
    Path("cut.gz").write_bytes(b"\x1f\x8b\x08" + bytes(9))
    os.chmod("new.fa", 0o640)
    before = Path("all.rlz").read_bytes()
    with monkeypatch.context() as patch:
        refuse(patch, "fchmod")
        assert run("append", "all.rlz", "new.fa").failed_with("all.rlz", "permissions cannot be changed")
    assert run("append", "all.rlz", "new.fa", "cut.gz").failed_with("truncated")
    assert (Path("all.rlz").read_bytes(), mode("all.rlz")) == (before, 0o644)
    assert "from 644 to 640" in run("append", "all.rlz", "new.fa").err
    assert mode("all.rlz") == 0o640


def test_refused_attributes_are_a_warning(run, genomes, monkeypatch):
    os.chmod("s1.fa", 0o600)
    text = Path("s1.fa").read_bytes()
    refuse(monkeypatch, "fchmod", "utime")
    for words in (["s1.fa"], ["-d", "s1.fa.rlz"]):
        result = run(*words)
        assert (result.status, result.err.count("could not be set")) == (0, 2)
    assert (Path("s1.fa").read_bytes(), mode("s1.fa")) == (text, 0o600)


@pytest.mark.parametrize("line", ["pack -r -o out.rlz top", "pack -r -o out.rlz ./top/", "append -r out.rlz top"])
@pytest.mark.parametrize(
    ("place", "its_mode", "expected"),
    [("top", 0o700, 0o600), ("top/mid", 0o750, 0o640), ("top/mid/low", 0o711, 0o644), ("top/other", 0o700, 0o644)],
)
def test_a_private_folder_gives_a_private_archive(run, genomes, line, place, its_mode, expected):
    os.makedirs("top/mid/low")
    os.mkdir("top/other")
    Path("top/other/notes").write_text("not sequence")
    os.rename("s1.fa", "top/mid/low/x.fa")
    os.chmod(place, its_mode)
    if line.startswith("append"):
        os.rename("all.rlz", "out.rlz")
    assert (run(*line.split()).status, mode("out.rlz")) == (0, expected)
