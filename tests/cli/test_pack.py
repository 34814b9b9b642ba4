import gzip
import json
import os
import pty
import resource
import signal
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import pytest

import rlzarc
from rlzarc.cli import COMMANDS
from sequences import fasta, random_bases

TEXT = fasta({"a": random_bases(40_000)})


def test_one_file_names_its_archive_and_stays(run):
    Path("x.fa.gz").write_bytes(gzip.compress(TEXT))
    result = run("pack", "x.fa.gz")
    assert result.err.startswith("x.fa.rlz: 1 sample, 1 record, 40.7 kB -> ")
    assert result.err.count("\n") == 1
    assert sorted(os.listdir()) == ["x.fa.gz", "x.fa.rlz"]


def test_nothing_is_overwritten_without_force(run, genomes):
    before = Path("all.rlz").read_bytes()
    assert run("pack", "-o", "all.rlz", "s1.fa").failed_with("all.rlz", "exists", "-f")
    assert run("pack", "-f", "-o", "s1.fa", "s1.fa").failed_with("s1.fa", "also an input")
    assert Path("all.rlz").read_bytes() == before
    assert run("pack", "-f", "-o", "all.rlz", "s1.fa").status == 0
    assert run("list", "all.rlz").out == b"s1\t2\t%d\ts1.fa\n" % os.path.getsize("s1.fa")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["s1.fa", "none.fa"], ["none.fa", "No such file"]),
        (["s1.fa", "."], [".: is a folder"]),
        (["--reference", "none.fa", "s1.fa"], ["none.fa"]),
        (["--reference", "/dev/null", "s1.fa"], ["/dev/null", "no nucleotide"]),
        (["--paired", "s1.fa"], ["s1.fa", "no mate"]),
        (["-T", "/dev/null"], ["no files"]),
    ],
)
def test_bad_input_is_named_and_leaves_nothing(run, genomes, arguments, words):
    before = sorted(os.listdir())
    assert run("pack", "-o", "out.rlz", *arguments).failed_with(*words)
    assert sorted(os.listdir()) == before


@pytest.mark.parametrize(
    "arguments", [["s1.fa", "s2.fa"], ["--no-embed", "s1.fa"], ["--memory", "1k", "s1.fa"], ["-@x"]]
)
def test_bad_usage_is_status_2(run, arguments):
    assert run("pack", *arguments).status == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_list_file_may_come_from_windows(run, genomes, encoding):
    Path("list").write_bytes("s2.fa\r\n\r\ns1.fa \r\n".encode(encoding))
    run("pack", "-o", "out.rlz", "-T", "list")
    assert run("cat", "out.rlz").out == fasta(genomes["s2"]) + fasta(genomes["s1"])


def test_a_reference_makes_no_member_but_is_copied_from(run, genomes):
    run("pack", "-o", "out.rlz", "--reference", "s1.fa", "s2.fa")
    facts = json.loads(run("info", "--json", "out.rlz").out)
    assert facts["members"] == 1
    assert 19_900 < facts["literals"] < 20_200
    assert sum(facts["streams"].values()) == facts["archive_bytes"] == os.path.getsize("out.rlz")
    assert run("cat", "out.rlz").out == fasta(genomes["s2"])
    assert b"bits per base" in run("info", "out.rlz").out


def test_wide_text_is_kept_and_explained(run):
    Path("wide.fa").write_bytes(TEXT.decode().encode("utf-16"))
    assert "wide.fa: stored exactly, but no region can be fetched: the text is UTF-16" in run("pack", "wide.fa").err
    assert run("cat", "wide.fa.rlz").out == Path("wide.fa").read_bytes()
    assert run("faidx", "wide.fa.rlz", "a:1-5").failed_with("wide.fa", "UTF-16")


@pytest.mark.parametrize(
    ("text", "cause"),
    [(TEXT.decode().encode("utf-16"), "is UTF-16"), (b"Sequenced on Monday.\n", "has no FASTA or FASTQ records")],
    ids=["wide", "prose"],
)
def test_text_without_records_is_never_passed_over_in_silence(run, text, cause):
    Path("odd").write_bytes(text)
    Path("plain.fa").write_bytes(b">a\nAACC\n")
    run("pack", "-o", "a.rlz", "odd", "plain.fa")
    for flags in (["--fasta"], ["--reads", "1"]):
        assert run("cat", *flags, "a.rlz").failed_with("odd", cause)
        assert run("cat", *flags, "a.rlz", "plain").out == b">a\nAACC\n"
    for command in ("count a.rlz AACC", "locate a.rlz AACC", "dict a.rlz", "faidx -o - a.rlz"):
        done = run(*command.split())
        assert done.out
        assert f"warning: a.rlz: odd {cause}" in done.err
    assert run("diff", "a.rlz", "odd", "plain").failed_with("odd", cause)
    assert run("faidx", "a.rlz", "missing").err.count("\n") == 1
    with rlzarc.FastxFile("a.rlz") as records, pytest.raises(ValueError, match=cause):
        next(records)


def test_rm_removes_only_what_was_read_back(run, genomes, monkeypatch):
    from rlzarc.cli import pack

    assert run("pack", "--rm", "-o", "-", "s1.fa").failed_with("cannot be read back")
    assert run("pack", "--rm", "--no-embed", "--reference", "s1.fa", "s1.fa").failed_with("need this reference")
    assert run("pack", "--rm", "s1.fa").status == 0
    assert not Path("s1.fa").exists()

    def pack_while_it_grows(*arguments, real=pack.pack, **options):
        summary = real(*arguments, **options)
        Path("s3.fa").write_bytes(fasta(genomes["s3"]) + b">late\n")
        return summary

    monkeypatch.setattr(pack, "pack", pack_while_it_grows)
    assert run("pack", "--rm", "-o", "two.rlz", "s2.fa", "s3.fa").failed_with("s3.fa", "nothing was removed")
    assert Path("s2.fa").exists()


@pytest.mark.parametrize(("line", "name"), [("pack -o out.rlz s1.fa", "out.rlz"), ("unpack -d . -f all.rlz", "s1.fa")])
def test_a_full_disk_leaves_nothing_half_written(shell, folder, genomes, line, name):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = shell(f"rlzarc {line}", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert result.failed_with(name, "too large")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("line", ["cat all.rlz s1", "faidx all.rlz chr1@s1", "list --records all.rlz", "info all.rlz"])
def test_a_full_disk_on_stdout_is_an_error(shell, genomes, line, unbuffered):
    command = f"PYTHONUNBUFFERED={unbuffered} rlzarc {line} > out"
    result = shell(command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30, 30)))
    assert result.failed_with("stdout", "too large")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_nothing(folder, number):
    command = [sys.executable, "-m", "rlzarc", "pack", "-o", "out.rlz", "-"]

    def heed():  # Tests that a script runs in the background inherit an ignored SIGINT.
        signal.signal(number, signal.SIG_DFL)

    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heed) as process:
        process.stdin.write(TEXT * 30)  # More than a pipe holds, so the work has begun when this returns.
        process.stdin.flush()
        time.sleep(0.1)
        process.send_signal(number)
        assert process.communicate()[1] == b"rlzarc: interrupted\n"
    assert process.returncode == 130
    assert os.listdir() == []


def on_terminal(*arguments, text=None):
    """What a terminal shows, and the exit status. `text` goes to stdin slowly."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    command = [sys.executable, "-m", "rlzarc", *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=theirs, stderr=theirs) as process:
        for _ in range(3 if text else 0):
            process.stdin.write(text)
            time.sleep(0.3)
    shown = os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    return shown, process.returncode


def test_an_archive_never_goes_to_a_terminal(genomes):
    shown, status = on_terminal("-cf", "s1.fa")
    assert (status, b"never written to a terminal" in shown, b"RLZ" in shown) == (1, True, False)


def test_long_work_shows_progress_on_a_terminal(folder):
    shown, status = on_terminal("pack", "-o", "out.rlz", "-", text=TEXT * 30)
    assert (status, b"B/s" in shown) == (0, True)


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_every_help_has_an_example(run, command):
    assert b"examples:\n  rlzarc " + "".join(command).encode() in run(*command, "--help").out


@pytest.mark.skipif(not os.access("/dev/shm", os.W_OK), reason="there is no /dev/shm")
def test_a_file_under_dev_is_still_a_file(run, genomes):
    with tempfile.NamedTemporaryFile(dir="/dev/shm") as existing:
        assert run("pack", "-o", existing.name, "s1.fa").failed_with("exists")
    assert run("pack", "-o", "/dev/null", "s1.fa").status == 0
