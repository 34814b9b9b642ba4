"""Reaches each library that an installed rlzarc depends on. It runs in the folder of .ci/distribution's main job."""

import gzip
import importlib.resources
import io
from contextlib import redirect_stderr
from pathlib import Path

import rlzarc
from rlzarc.cli import main
from rlzarc.system.progress import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


assert (importlib.resources.files(rlzarc) / "py.typed").is_file()
text = Path("restored/strain1.fa").read_bytes()
bases = text.splitlines()[1].decode()

with rlzarc.Fasta("demo.rlz", sample="strain1") as genome:
    assert str(genome["chr1"][:60]) == bases
with rlzarc.FastaFile("demo.rlz", sample="strain1") as genome:
    assert genome.fetch_batch([("chr1", 0, 60)]).shape == (1, 60)
assert list(rlzarc.factorize(bases[5:50], bases).lengths) == [45]
assert (
    main(["build-ref", "--method", "repeats", "-o", "reference.fa", "restored/strain1.fa", "restored/strain2.fa"]) == 0
)

Path("in.fa.gz").write_bytes(gzip.compress(text))
Path("in.sam").write_text("@HD\tVN:1.6\nr1\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n")
rlzarc.pack(["in.fa.gz", "in.sam"], "other.rlz", to_fastq=True)
with rlzarc.Archive("other.rlz") as archive:
    assert archive.read() == text + b"@r1\nACGT\n+\nIIII\n"
assert main(["faidx", "--write-index", "-o", "out.fa.gz", "demo.rlz", "chr1@strain1:1-60"]) == 0
assert Path("out.fa.gz.gzi").exists()

with redirect_stderr(Terminal()), Progress(True, 2) as bar:
    bar.advance(1)

# rlzarc has loaded this package's back end by itself, and the two must still agree.
import zstandard  # noqa: E402

assert zstandard.backend_c.ZstdError is rlzarc.io.zstd.zstandard.ZstdError
