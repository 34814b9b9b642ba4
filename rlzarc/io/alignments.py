"""SAM, BAM and CRAM as FASTQ."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from rlzarc.errors import InputError
from rlzarc.io.names import absolute

_SIGNATURES = {
    "BAM": rb"BAM\x01",
    "CRAM": rb"CRAM[\x01-\x04][\x00-\x01]",
    "SAM": rb"(@[A-Z]{2}\t.*\n)*+[!-?A-~]+\t\d+\t\S+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t\S+\t\d+\t-?\d+\t",
}
_SAM_HEADER = re.compile(rb"@(HD|SQ|RG|PG|CO)\t")
SUFFIX = re.compile(r"\.(sam|bam|cram)$", re.IGNORECASE)

# The samtools inside pysam takes over the standard streams, so it gets a process of its own.
_CONVERT = """
import sys, pysam
try:
    pysam.fastq(*sys.argv[1:], save_stdout="/dev/stdout")
except pysam.SamtoolsError as error:
    sys.exit(str(error.value).partition("stderr=")[2].strip() or "samtools fastq failed")
"""


def alignment_format(front: bytes, expected: bool) -> str | None:
    """From the start of a file, once any BGZF is off.

    Header lines alone may be a sequence dictionary, which is just text, so they count only if SAM is `expected`.
    """
    found = next((name for name, signature in _SIGNATURES.items() if re.match(signature, front)), None)
    return found or ("SAM" if expected and _SAM_HEADER.match(front) else None)


@contextmanager
def as_fastq(path: str, reference: str | None) -> Iterator[IO[bytes]]:
    """What `samtools fastq` prints: the primary reads, in the file's order and as they were sequenced."""
    import subprocess
    import tempfile

    if not os.path.isfile(path):
        raise InputError(f"{path}: alignments must come from a file; from a pipe, use `samtools fastq`")
    options = ["--reference", reference] if reference else []
    # Left alone, older htslib downloads the reference of a CRAM file.
    environment = {"REF_PATH": os.devnull, **os.environ}
    # Without -P, the user's own scripts in the current folder would stand in for modules.
    command = [sys.executable, "-P", "-c", _CONVERT, *options, absolute(path)]
    with (
        tempfile.TemporaryFile() as messages,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=messages, env=environment) as process,
    ):
        assert process.stdout is not None
        try:
            yield process.stdout
        except BaseException:
            process.kill()
            raise
        if process.wait():
            messages.seek(0)
            cause = re.split(r"\\n|\n", messages.read().decode(errors="replace").strip())[0]
            raise InputError(f"{path}: cannot be converted to FASTQ: {cause}")
