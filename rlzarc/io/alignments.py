"""SAM, BAM and CRAM as FASTQ."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from rlzarc.errors import InputError

_SIGNATURES = {
    "BAM": rb"BAM\x01",
    "CRAM": rb"CRAM[\x01-\x04][\x00-\x01]",
    "SAM": rb"@(HD\tVN|SQ\t(SN|LN)|RG\tID|PG\tID):"
    rb"|[!-~]+\t\d+\t\S+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t\S+\t\d+\t-?\d+\t",
}
SUFFIX = re.compile(r"\.(sam|bam|cram)$", re.IGNORECASE)

# The samtools inside pysam takes over the standard streams, so it gets a process of its own.
_CONVERT = """
import sys, pysam
try:
    pysam.fastq(*sys.argv[1:], save_stdout="/dev/stdout")
except pysam.SamtoolsError as error:
    sys.exit(str(error.value).partition("stderr=")[2].strip() or "samtools fastq failed")
"""


def alignment_format(front: bytes) -> str | None:
    """From the start of a file, once any BGZF is off."""
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, front)), None)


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
    command = [sys.executable, "-c", _CONVERT, *options, os.path.abspath(path)]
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
