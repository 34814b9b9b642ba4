"""Random sequences of commands that write and remove, in a folder with links, clashing names and files that change."""

import contextlib
import gzip
import os
import shutil
import tempfile
import warnings
from pathlib import Path
from unittest import mock

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

import rlzarc
from rlzarc.cli import main
from rlzarc.io.names import plain_name
from rlzarc.jobs import removal
from sequences import fasta, random_bases

# `latest` is a link to d/run, so latest/../x.fa is d/x.fa, though it is spelled like x.fa.
TEXTS = ["x.fa", "x.fa.gz", "y.fa", "d/x.fa", "d/x.fa.gz", "latest/../x.fa", "./y.fa", "all"]
ARCHIVES = ["x.fa.rlz", "y.fa.rlz", "d/x.fa.rlz", "all.rlz", "x.fa.rlz.rlz"]
# Only needy.rlz has an external reference. No run can know that some other archive needs one of its inputs.
NEEDY, REFERENCE = "needy.rlz", "ref.fa"


def existing(paths):
    """Or most commands would fail at once."""
    return st.runner().flatmap(lambda _: st.sampled_from(list(filter(os.path.lexists, paths)) or paths))


texts, archives = st.sampled_from(TEXTS), st.sampled_from(ARCHIVES)
operands = st.lists(existing(TEXTS + ARCHIVES), min_size=1, max_size=3)
# When, and how, somebody changes the first input while the command runs.
meddling = st.none() | st.tuples(st.sampled_from(["container_faults", "sync_folder_of"]), st.booleans())


def texts_in(data, path):
    """Every text that can be got out of a file, through any depth of archives."""
    if data.startswith(b"\x1f\x8b"):
        return texts_in(gzip.decompress(data), None)
    if not data.startswith(b"\x89RLZ"):
        return {data}
    with tempfile.NamedTemporaryFile() as copy, warnings.catch_warnings(action="ignore"):
        copy.write(data)
        copy.flush()
        try:
            with rlzarc.Archive(path or copy.name) as archive:
                members = [archive.read(member.name, threads=1) for member in archive]
        except rlzarc.ArchiveError:  # As when -d runs an archive and a text together. What it held must be elsewhere.
            return set()
    return {text for member in members for text in texts_in(member, None)}


def texts_at(path):
    return texts_in(Path(path).read_bytes(), path) if os.path.isfile(path) else set()


def recoverable():
    return {text for path in Path().rglob("*") if not path.is_symlink() for text in texts_at(path)}


class Folder(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home, self.made, self.owed = os.getcwd(), 0, set()
        os.chdir(tempfile.mkdtemp(dir=self.home))
        os.makedirs("d/run")
        os.symlink("d/run", "latest")
        for path in ["x.fa", "x.fa.gz", "y.fa", "d/x.fa", "d/x.fa.gz", REFERENCE]:
            self.put(path)
        Path("first.fa").write_bytes(Path(REFERENCE).read_bytes() + b"ACGT\n")
        rlzarc.pack("first.fa", NEEDY, reference=REFERENCE, embed=False, threads=1)
        os.unlink("first.fa")
        for command, path in [(["pack", "-o"], "one.fa"), (["append"], "two.fa")]:
            self.put(path)
            assert main([*command, "all.rlz", path, "--rm", "-q"]) == 0
        self.owed = recoverable()

    def teardown(self):
        folder = os.getcwd()
        os.chdir(self.home)
        shutil.rmtree(folder)

    def put(self, path, *, in_place=False):
        """The user writes a new text, and so gives up what only that file held."""
        self.made += 1
        text = fasta({f"r{self.made}": random_bases(200, seed=self.made)})
        had = texts_at(path)
        if not in_place or not os.path.isfile(path) or os.path.realpath(path).endswith(".rlz"):
            Path(path).unlink(missing_ok=True)
        Path(path).write_bytes(gzip.compress(text) if path.endswith(".gz") else text)
        self.owed = self.owed - (had - recoverable()) | {text}

    def command(self, words, inputs, outputs, meddle=None):
        """With -f the user gives up what is in the outputs beforehand, unless the same run is to read it."""
        read = {os.stat(path).st_ino for path in inputs if os.path.isfile(path)}
        replaced = [path for path in outputs if "-f" in words and os.path.isfile(path)]
        given_up = {text for path in replaced if os.stat(path).st_ino not in read for text in texts_at(path)}
        with contextlib.ExitStack() as stack:
            if meddle and inputs[0] in TEXTS:
                moment, in_place = meddle

                def meddled(*arguments, real=getattr(removal, moment)):  # noqa: B008
                    self.put(inputs[0], in_place=in_place)
                    return real(*arguments)

                stack.enter_context(mock.patch.object(removal, moment, meddled))
            assert main([*words, "-q", "-@1", "-1"]) in (0, 1)
        if given_up:
            self.owed -= given_up - recoverable()

    @rule(path=texts, in_place=st.booleans())
    def write(self, path, in_place):
        self.put(path, in_place=in_place)

    @rule(pair=st.tuples(existing(TEXTS), texts) | st.tuples(existing(ARCHIVES), archives), symbolic=st.booleans())
    def link(self, pair, symbolic):
        source, name = pair
        if os.path.isfile(source) and not os.path.lexists(name):
            (os.symlink if symbolic else os.link)(os.path.realpath(source), name)

    @rule(inputs=operands, output=archives, force=st.booleans(), meddle=meddling)
    def pack_and_remove(self, inputs, output, force, meddle):
        self.command(["pack", "--rm", "-o", output, *inputs, *["-f"] * force], inputs, [output], meddle)

    @rule(inputs=operands, archive=existing(ARCHIVES), removes=st.booleans(), force=st.booleans(), meddle=meddling)
    def append(self, inputs, archive, removes, force, meddle):
        self.command(["append", archive, *inputs, *["--rm"] * removes, *["-f"] * force], inputs, [], meddle)

    @rule(inputs=st.lists(existing(TEXTS) | st.just(REFERENCE), min_size=1, max_size=2), force=st.booleans())
    def append_beside_the_reference(self, inputs, force):
        self.command(["append", "--rm", NEEDY, *inputs, *["-f"] * force], inputs, [])

    @rule(inputs=operands, force=st.booleans(), meddle=meddling)
    def compress(self, inputs, force, meddle):
        outputs = [plain_name(path) + ".rlz" for path in inputs]
        self.command(["-n", *inputs, *["-f"] * force], inputs, outputs, meddle)

    @rule(inputs=st.lists(existing(ARCHIVES), min_size=1, max_size=3), force=st.booleans())
    def decompress(self, inputs, force):
        self.command(["-d", *inputs, *["-f"] * force], inputs, [path.removesuffix(".rlz") for path in inputs])

    @rule(decompress=st.booleans(), force=st.booleans())
    def recurse(self, decompress, force):
        inputs = [str(path) for path in Path("d").iterdir() if (path.suffix == ".rlz") == decompress]
        outputs = [path.removesuffix(".rlz") if decompress else plain_name(path) + ".rlz" for path in inputs]
        self.command(["-r", "d", *["-d"] * decompress, *["-f"] * force], inputs, outputs)

    @invariant()
    def every_text_can_be_recovered_whole(self):
        assert self.owed - recoverable() == set()
        assert list(Path().rglob("*.partial")) == []


def test_every_text_that_was_ever_there_can_be_recovered(folder):
    run_state_machine_as_test(Folder, settings=settings(max_examples=25, stateful_step_count=15))
