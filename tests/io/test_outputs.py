import errno
import fcntl
import gzip
import io
import os
import resource
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import rlzarc
from rlzarc.io.inputs import Input
from rlzarc.io.outputs import Output

DATA = bytes(range(256)) * 1000


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("buffering", [0, -1])
def test_a_full_non_blocking_pipe_is_waited_for(buffering):
    source, sink = os.pipe()
    os.set_blocking(sink, False)
    got = []
    with open(source, "rb") as reader:
        late = threading.Timer(0.05, lambda: got.append(reader.read()))
        late.start()
        with open(sink, "wb", buffering=buffering) as stream, Output(stream) as output:
            for start in range(0, len(DATA), 5000):
                output.write(DATA[start : start + 5000])
        late.join()
    assert got == [DATA]


@pytest.mark.parametrize("early", [0, 10, 100])
def test_an_empty_non_blocking_pipe_has_not_ended(early):
    source, sink = os.pipe()
    os.set_blocking(source, False)
    os.write(sink, DATA[:early])
    late = threading.Timer(0.05, lambda: (os.write(sink, DATA[early:999]), os.close(sink)))
    late.start()
    with open(source, "rb") as stream:
        assert Input(stream).read(2000) == DATA[:999]
    late.join()


def test_a_signal_just_before_a_pipe_stalls_is_heeded(folder):
    os.mkfifo("pipe")
    command = [sys.executable, "-m", "rlzarc", "pack", "-o", "new.rlz", "pipe"]
    with subprocess.Popen(command) as process, open("pipe", "wb", buffering=0) as pipe:
        pipe.write(bytes(600_000))
        process.terminate()
        assert process.wait(60) == 130
    assert os.listdir() == ["pipe"]


def test_a_stream_that_takes_nothing_is_an_error():
    class Full(io.RawIOBase):
        def write(self, data):
            return 0

    with pytest.raises(OSError, match="takes no more"):
        Output(Full()).write(b"x")


def test_a_closed_standard_stream_is_an_error(shell, genomes):
    assert shell("rlzarc cat all.rlz >&-").failed_with("stdout", "Bad file descriptor")
    assert shell("rlzarc pack -o new.rlz <&-").failed_with("stdin", "Bad file descriptor")


def test_messages_stay_out_of_the_data_when_stderr_is_closed(shell, genomes):
    assert shell("rlzarc pack -o - s1.fa 2>&- | rlzarc -d").out == Path("s1.fa").read_bytes()


@pytest.mark.parametrize(
    ("line", "name"), [("cat all.rlz | rlzarc list -", "stdin"), ("rlzarc build-ref --method comrad -o r s1.fa", "r: ")]
)
def test_a_temporary_file_that_fails_is_named(shell, genomes, line, name):
    assert shell(f"ulimit -f 1; {line}").failed_with(name, "set TMPDIR")


def test_a_python_writer_leaves_a_write_protected_file(genomes, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # A mode would not stop root.
    with pytest.raises(PermissionError, match=r"all\.rlz"):
        rlzarc.open("all.rlz", "w")


def test_a_python_writer_that_failed_stores_nothing(shell, genomes):
    before = contents()
    script = "import rlzarc\nwith rlzarc.open('all.rlz', 'wb') as out: out.write(b'>a\\n' + b'A' * 200_000)"
    limit = 100_000, 100_000
    done = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
    )
    assert (b"too large" in done.stderr, contents()) == (True, before)


def test_python_writers_that_overlap_all_append(folder):
    writers = [rlzarc.open("out.fa.rlz", "ab") for _ in range(3)]
    for number, writer in enumerate(writers):
        with writer:
            writer.write(b">%d\nACGT\n" % number)
    with rlzarc.Archive("out.fa.rlz") as archive:
        assert (archive.samples, archive.read()) == (["out", "out_2", "out_3"], b">0\nACGT\n>1\nACGT\n>2\nACGT\n")


@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_appears_meanwhile_is_not_replaced(folder, monkeypatch, has_links):
    def refuse(*_):
        raise OSError(errno.EPERM, os.strerror(errno.EPERM))

    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    with Output("first") as output:
        output.write(b"ours")
    with pytest.raises(FileExistsError), Output("second"):
        Path("second").write_bytes(b"theirs")
    assert contents() == {Path("first"): b"ours", Path("second"): b"theirs"}


@pytest.mark.parametrize(
    "line",
    [
        "faidx -o s1.fa needy.rlz chr1",
        "faidx -o regions -r regions needy.rlz",
        "dict -o s1.fa needy.rlz",
        "merge -f -o s1.fa needy.rlz",
        "repack -f -o s1.fa needy.rlz",
        "plot -f --format svg -o s1.fa needy.rlz",
        "unpack -f needy.rlz",
        "unpack -f --salvage needy.rlz",
        "-dkf s1.fa.rlz",
        "build-ref -f -o s1.fa needy.rlz",
        "pack -f -o s1.fa --reference needy.rlz --no-embed s3.fa",
        "rebase -f -o s1.fa --reference needy.rlz on-s3.rlz",
        "pack -f -o regions -T regions",
    ],
)
def test_no_command_overwrites_a_reference_or_a_list_that_it_reads(run, genomes, line):
    os.mkdir("other")
    os.rename("s2.fa", "other/s1.fa")
    for name in ("needy.rlz", "s1.fa.rlz"):
        rlzarc.pack("other/s1.fa", name, reference="s1.fa", embed=False)
    rlzarc.pack("s4.fa", "on-s3.rlz", reference="s3.fa", embed=False)
    Path("regions").write_text("s3.fa\n")
    before = contents()
    assert run(*line.split()).failed_with("also an input")
    assert contents() == before


@pytest.mark.parametrize("line", ["pack -f -o s1.fa < s1.fa", "cat all.rlz >> all.rlz", "-c s1.fa >> s1.fa"])
def test_a_redirection_cannot_make_an_input_the_output(shell, genomes, line):
    before = contents()
    assert shell(f"rlzarc {line}").failed_with("also an input")
    assert contents() == before


def test_gzip_mode_overwrites_neither_its_outputs_nor_its_other_inputs(run, genomes):
    Path("s1.fa.gz").write_bytes(gzip.compress(b">old\nACGT\n"))
    first = Path("s1.fa").read_bytes()
    assert run("-f", "s1.fa", "s1.fa.gz").failed_with("s1.fa.rlz", "just written")
    assert run("-f", "s1.fa.gz", "s1.fa.rlz").status == 1
    assert run("-d", "s1.fa.rlz.rlz", "s1.fa.rlz").status == 0
    assert (Path("s1.fa").read_bytes(), Path("s1.fa.gz").exists()) == (first, True)


def test_an_index_or_a_remnant_never_replaces_a_member(run, genomes):
    for name in ("s1.fa.fai", "s1.fa.salvaged"):
        Path(name).write_bytes(b">a\nACGT\n")
    rlzarc.pack(["s1.fa.fai", "s1.fa.salvaged", "s1.fa"], "odd.rlz")
    assert run("unpack", "-f", "--index", "-d", "out", "odd.rlz").failed_with("s1.fa.fai", "also of an index")
    assert run("unpack", "-f", "--salvage", "-d", "out", "odd.rlz").status == 0
    assert sorted(os.listdir("out")) == ["s1.fa", "s1.fa.fai", "s1.fa.salvaged"]


def test_a_drive_is_flushed_where_fsync_does_not_do_that(folder, monkeypatch):
    calls = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, command: calls.append(command))
    with Output("out"):
        pass
    assert calls == [51, 51]  # The file and its folder.
