import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import rlzarc
from rlzarc.format.constants import POOL
from rlzarc.read.opening import open_store
from sequences import decorate, fasta, random_bases, read_pairs

EXAMPLE = b"CAACAGAGACTGCTGCTGACAGTGGGCGGGGGAGTAGTTTGCTTGGCCCGTGGTTGAGGA"  # From the refget specification.
MODIFIED = 1_500_000_000_123_456_789


@pytest.fixture(scope="session")
def collection(tmp_path_factory):
    """A folder with plain/, which has files of every kind, and all.rlz and damaged.rlz, which hold them."""
    folder, genome = tmp_path_factory.mktemp("collection"), random_bases(2_500_000)
    first, second = read_pairs(genome[:20_000], 500)
    texts = {
        "small.fa": fasta({"chr1 first": decorate(random_bases(5000, 1), 1), "empty": b"", "chr2": b"acgtn" * 50}),
        "large.fna": fasta({"large": genome}, 80),
        "ragged.fa": b">ragged\nACGT\nAC\nACGT\n",
        "R1.fq": b"".join(first),
        "R2.fq": b"".join(second),
        "refget.fa": fasta({"four": b"acgt", "example": EXAMPLE, "gapped": b"TT-Ga.C"}),
        "<img src=x onerror=alert(1)> é#?%41.fa": b'>"<b>\nGATTACA\n',
        os.fsdecode(b"latin-\xe9.fa"): b">latin\nGGCC\n",
        "two\nlines.fa": b">two\nTTAA\n",
        "nothing": b"",
    }
    (folder / "plain").mkdir()
    for name, text in texts.items():
        (folder / "plain" / name).write_bytes(text)
    (folder / "plain" / "small.fa").chmod(0o640)
    os.utime(folder / "plain" / "small.fa", ns=(MODIFIED, MODIFIED))
    rlzarc.pack([folder / "plain" / name for name in texts], folder / "all.rlz")
    with open_store(folder / "all.rlz") as store:
        pool = store.parts[0].streams[POOL]
        offset = pool.offsets[pool.literals.find(1_800_000)] + 100
    data = bytearray((folder / "all.rlz").read_bytes())
    data[offset] ^= 1
    (folder / "damaged.rlz").write_bytes(data)
    return folder


@pytest.fixture(scope="module")
def start():
    """Starts a command that stays in the foreground, and returns it once it has said that it is ready."""
    with ExitStack() as stack:

        def call(*words):
            command = [sys.executable, "-m", "rlzarc", *map(str, words)]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
            stack.callback(process.terminate)
            process.said = []
            while not process.said or "warning" in process.said[-1]:
                process.said.append(process.stderr.readline())
            assert " at " in process.said[-1], process.said
            process.place = process.said[-1].rpartition(" at ")[2].strip()
            return process

        yield call


@pytest.fixture(scope="session")
def plain(collection):
    return {path.name: path.read_bytes() for path in Path(collection / "plain").iterdir()}
