"""What stands where `unpack` is to write, and what an archive may ask of it."""

import os
from pathlib import Path

import pytest

import crafted_frames as frames
from crafting import segment

LETTERS = b"GATTACA"
TEXT = frames.record(LETTERS)


def write_archive(name=b"a.fa", **columns):
    listed = frames.members(frames.member(TEXT, name, **columns))
    Path("in.rlz").write_bytes(segment(frames.genome(LETTERS, members=listed)))


@pytest.mark.parametrize("dangling", [False, True])
@pytest.mark.parametrize(
    ("link", "flags", "columns"),
    [
        ("a.fa", [], {}),
        ("a.fa.fai", ["--index"], {}),
        ("a.fa.gz", ["--gzip"], {}),
        ("a.fa", ["--salvage"], {}),
        ("a.fa.salvaged", ["--salvage"], {"checksum": 1}),
    ],
)
def test_a_link_is_never_followed(run, dangling, link, flags, columns):
    write_archive(**columns)
    victim, place = Path("victim"), Path("out", link)
    if not dangling:
        victim.write_bytes(b"precious")
    os.mkdir("out")
    place.symlink_to(victim.resolve())
    assert run("unpack", "-d", "out", *flags, "in.rlz").failed_with(link, "already exists")
    assert place.is_symlink()
    run("unpack", "-f", "-d", "out", *flags, "in.rlz")
    assert place.is_file()
    assert not place.is_symlink()
    assert not victim.exists() if dangling else victim.read_bytes() == b"precious"


def test_a_folder_in_the_way_is_left_alone(run):
    write_archive()
    os.makedirs("out/a.fa/inner")
    assert run("unpack", "-f", "-d", "out", "in.rlz").failed_with("a.fa")
    assert [str(path) for path in sorted(Path("out").rglob("*"))] == ["out/a.fa", "out/a.fa/inner"]


def test_a_member_cannot_replace_its_archive(run):
    write_archive(b"in.rlz")
    assert run("unpack", "-f", "in.rlz").failed_with("also an input")
    assert run("cat", "in.rlz").out == TEXT


@pytest.mark.parametrize("mode", [0o106755, 0o120755, 0o020755])
def test_only_plain_files_with_plain_permissions_are_made(run, mode):
    write_archive(b"-", mode=mode, time=2**63 - 1)
    assert run("unpack", "in.rlz")[:2] == (0, b"")
    assert (os.lstat("-").st_mode, Path("-").read_bytes()) == (0o100755, TEXT)


def test_a_name_cannot_add_lines_to_an_error(run):
    write_archive(b"a\n\x1b[2J/b")
    error = run("list", "in.rlz").err
    assert error.count("\n") == 1
    assert "\x1b" not in error
