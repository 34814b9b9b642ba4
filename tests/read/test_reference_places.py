"""An external reference is found from a path that leads from the archive's folder."""

import io
import os
import shutil
from pathlib import Path

import pytest

import rlzarc
from crafting import EXTERNAL, Frame, bundle, dissect, segment, streams_of
from sequences import fasta, mutate, random_bases

GENOME = random_bases(3000)
TEXT = fasta({"sample": mutate(GENOME, 1)})
ARCHIVE = "project/out/a.rlz"


@pytest.fixture(autouse=True)
def project(folder, own_state, monkeypatch):
    """Another user packed it."""
    for name in "project/refs", "project/out/deeper", "elsewhere":
        os.makedirs(name)
    Path("project/refs/ref.fa").write_bytes(fasta({"ref": GENOME}))
    Path("a.fa").write_bytes(TEXT)
    pack(ARCHIVE, reference=os.path.abspath("project/refs/ref.fa"))
    monkeypatch.setenv("XDG_STATE_HOME", str(folder / "state"))


def pack(output, reference="project/refs/ref.fa"):
    rlzarc.pack("a.fa", output, reference=reference, embed=False)


def hint_of(path):
    with rlzarc.Archive(path) as archive:
        return archive.info()["external_references"][0]["location"]


def test_every_writer_records_the_path_from_its_output():
    rlzarc.repack(ARCHIVE, "project/repacked.rlz")
    rlzarc.rebase(ARCHIVE, "project/refs/rebased.rlz", reference="project/refs/ref.fa")
    pack(held := io.BytesIO())
    Path("held.rlz").write_bytes(held.getvalue())
    hints = [hint_of(one) for one in (ARCHIVE, "project/repacked.rlz", "project/refs/rebased.rlz", "held.rlz")]
    assert hints == ["../refs/ref.fa", "refs/ref.fa", "ref.fa", "project/refs/ref.fa"]


@pytest.mark.skipif(not os.path.islink("/dev/fd/0"), reason="descriptors have no paths here")
def test_an_open_file_has_a_folder_too():
    with open("project/out/opened.rlz", "wb") as opened:
        pack(opened)
    assert hint_of("project/out/opened.rlz") == "../refs/ref.fa"


def test_links_to_folders_add_no_names():
    os.symlink("project", "link")
    pack("link/out/b.rlz", "link/refs/ref.fa")
    assert hint_of("project/out/b.rlz") == "../refs/ref.fa"


@pytest.mark.parametrize(
    ("change", "source", "target", "archive"),
    [
        (shutil.copy, "a.fa", "b.fa", ARCHIVE),
        (os.rename, "project", "renamed", "renamed/out/a.rlz"),
        (os.rename, ARCHIVE, "project/out/deeper/a.rlz", "project/out/deeper/a.rlz"),
        (os.symlink, f"../{ARCHIVE}", "elsewhere/link.rlz", "elsewhere/link.rlz"),
    ],
    ids=["neither moved", "moved together", "moved within the project", "through a link"],
)
def test_it_is_found_from_any_working_folder(run, monkeypatch, change, source, target, archive):
    change(source, target)
    monkeypatch.chdir("elsewhere")
    assert run("cat", f"../{archive}")[:2] == (0, TEXT)


def test_an_archive_that_has_left_the_project_is_read_from_inside_it(run, monkeypatch):
    os.rename(ARCHIVE, "elsewhere/a.rlz")
    assert run("cat", "elsewhere/a.rlz").failed_with("needs the reference ref.fa", "--reference")
    monkeypatch.chdir("project/out")
    assert run("cat", "../../elsewhere/a.rlz")[:2] == (0, TEXT)


def test_whoever_packed_it_may_move_it_anywhere(run):
    pack("project/out/mine.rlz")
    os.rename("project/out/mine.rlz", "elsewhere/mine.rlz")
    assert run("cat", "elsewhere/mine.rlz")[:2] == (0, TEXT)


def test_a_home_that_cannot_be_written_does_no_harm(run, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", os.path.abspath("a.fa"))
    pack("project/out/mine.rlz")
    assert run("cat", "project/out/mine.rlz")[:2] == (0, TEXT)


def test_the_working_folder_may_change_once_the_archive_is_open(monkeypatch):
    with rlzarc.Archive(ARCHIVE) as archive:
        monkeypatch.chdir("elsewhere")
        assert archive.read() == TEXT


def test_merging_into_other_folders_keeps_the_way(run):
    os.mkdir("third")
    rlzarc.merge([ARCHIVE], "elsewhere/merged.rlz")
    rlzarc.merge(["elsewhere/merged.rlz"], "third/again.rlz")
    for path in "elsewhere/merged.rlz", "third/again.rlz":
        assert run("cat", path)[:2] == (0, TEXT)
        assert run("verify", path).status == 0


def test_the_absolute_path_of_the_first_release_still_serves(run):
    ((_, frames),) = dissect(Path(ARCHIVE).read_bytes())
    (frame,) = (frame for frame in frames if frame.kind == EXTERNAL)
    old = bundle(streams_of(frame.payload)[0], os.fsencode(os.path.abspath("project/refs/ref.fa")))
    others = [other for other in frames if other is not frame]
    Path("elsewhere/old.rlz").write_bytes(segment([Frame(EXTERNAL, frame.counts, old), *others]))
    assert run("cat", "elsewhere/old.rlz")[:2] == (0, TEXT)
