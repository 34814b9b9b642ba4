import os
import subprocess
import sys
import uuid
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import rlzarc
from file_server import FileServer
from rlzarc.cli import main
from sequences import fasta, read_pairs, strains

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=80, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Result(NamedTuple):
    status: int
    out: bytes
    err: str

    def failed_with(self, *words):
        """Whether this is the promised failure: status 1, and a last line that has all these words."""
        assert self.status == 1
        assert "Traceback" not in self.err
        assert [word for word in words if word not in self.err.splitlines()[-1]] == [], self.err
        return True


@pytest.fixture(autouse=True)
def own_state(tmp_path_factory, monkeypatch):
    """No test finds a reference that another has used, or leaves a link to one in the user's home."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.getbasetemp() / "state" / uuid.uuid4().hex))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder, capfdbinary):
    """The command line, in this process."""

    def call(*words):
        capfdbinary.readouterr()
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capfdbinary.readouterr()
        return Result(status, out, err.decode(errors="replace"))

    return call


@pytest.fixture
def shell(folder, monkeypatch):
    """A real pipeline, with the installed commands."""
    monkeypatch.setenv("PATH", os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]))

    def call(line, **options):
        options.setdefault("input", b"")
        done = subprocess.run(["bash", "-o", "pipefail", "-ec", line], capture_output=True, **options)
        return Result(done.returncode, done.stdout, done.stderr.decode(errors="replace"))

    return call


@pytest.fixture
def packed(folder):
    """Writes a text as a file, and packs it beside itself."""

    def call(text, name="in.fa", **options):
        Path(name).write_bytes(text)
        rlzarc.pack(name, f"{name}.rlz", force=True, **options)
        return f"{name}.rlz"

    return call


@pytest.fixture
def genomes(folder):
    """The records of s1.fa to s4.fa, which are also packed in all.rlz."""
    made = {f"s{number}": records for number, records in enumerate(strains(4), 1)}
    for sample, records in made.items():
        Path(f"{sample}.fa").write_bytes(fasta(records))
    rlzarc.pack([f"{sample}.fa" for sample in made], "all.rlz")
    return made


@pytest.fixture
def mates(folder):
    """The records of R1.fq and R2.fq, which are reads of genome.fa and are also packed in run.rlz."""
    genome = strains(1)[0]
    Path("genome.fa").write_bytes(fasta(genome))
    made = read_pairs(genome["chr1"], 600)
    for number, reads in enumerate(made, 1):
        Path(f"R{number}.fq").write_bytes(b"".join(reads))
    rlzarc.pack(["R1.fq", "R2.fq"], "run.rlz")
    return made


@pytest.fixture
def serve(folder, monkeypatch):
    """Starts servers of the working directory on loopback. `serve.pauses` has the waits between attempts."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with ExitStack() as stack:

        def start(*arguments, **options):
            return stack.enter_context(FileServer(folder, *arguments, **options))

        start.pauses = []
        monkeypatch.setattr("rlzarc.io.transfers.sleep", start.pauses.append)
        yield start


@pytest.fixture
def small_frames(monkeypatch):
    """Makes small inputs take the paths of large ones: many chunks, frames and blocks. None is left to plain text."""
    from rlzarc.io import pieces
    from rlzarc.write import bases, members, name_indexes, residues, text
    from rlzarc.write.reads import writer

    monkeypatch.setattr("rlzarc.write.settings._LEAST_PLAIN_LEVEL", 10)
    usual = writer.settings_for
    monkeypatch.setattr(writer, "settings_for", lambda *given: usual(*given)._replace(block_size=30_000))
    monkeypatch.setattr(pieces, "PIECE_SIZE", 2048)
    monkeypatch.setattr(bases, "CHUNK", 4096)
    monkeypatch.setattr(bases, "_FRAME_FACTORS", 40)
    monkeypatch.setattr(bases, "_FRAME_LITERALS", 8192)
    monkeypatch.setattr(members, "_FRAME_MEMBERS", 3)
    monkeypatch.setattr(residues, "_FRAME_RESIDUES", 5000)
    monkeypatch.setattr(text, "_FRAME_BYTES", 30)
    monkeypatch.setattr(name_indexes, "_FRAME_BUCKETS", 64)
