"""Writing a built reference as FASTA."""

import os
from collections.abc import Iterator, Sequence

from rlzarc._native.kernels import wrap_lines
from rlzarc.errors import InputError
from rlzarc.io.codes import Codes
from rlzarc.io.inputs import Input
from rlzarc.io.outputs import Output
from rlzarc.io.scratch import scratch_errors
from rlzarc.read.external import reference_bases
from rlzarc.read.origins import with_references
from rlzarc.system.workers import Workers
from rlzarc.write.reads.detect import HEAD_SIZE, is_read_set
from rlzarc.write.settings import Settings

# Each method's shortest piece: COMRAD's is its paper's, and the others' is about what repays a pointer.
LEAST_LENGTHS = {"novel": 24, "comrad": 16, "repeats": 24}
LEAST_COUNT = 4
_WIDTH = 80
_STEP = 1 << 22
_LETTERS = bytes.maketrans(bytes(range(4)), b"ACGT")


def build_reference(
    paths: Sequence[str],
    output: str,
    method: str,
    *,
    least_length: int | None = None,
    least_count: int = LEAST_COUNT,
    threads: int | None = None,
    memory: int | None = None,
    force: bool = False,
) -> int:
    """Returns its number of bases."""
    _check_inputs(paths)
    length, settings = least_length or LEAST_LENGTHS[method], Settings(memory=memory)
    with (
        Output(output, with_references(paths), force=force) as target,
        Workers(threads) as workers,
        scratch_errors(target.name, "the work on it"),
    ):
        header, line, total = f">reference method={method}\n".encode(), b"", 0
        for codes in _bases(paths, method, length, least_count, workers, settings):
            for start in range(0, len(codes), _STEP):
                letters = line + codes[start : start + _STEP].tobytes().translate(_LETTERS)
                whole = len(letters) - len(letters) % _WIDTH
                target.write(header + wrap_lines(letters[:whole], _WIDTH))
                header, line = b"", letters[whole:]
            total += len(codes)
        if not total:
            raise InputError(f"{target.name}: --method {method} found nothing long or frequent enough in the inputs")
        target.write(wrap_lines(line, _WIDTH))
    return total


def _check_inputs(paths: Sequence[str]) -> None:
    if not paths:
        raise InputError("there are no files to build a reference from")
    if paths.count("-") > 1:
        raise InputError("stdin can be read only once")
    for path in paths:
        if path != "-" and os.stat(path) and os.path.isfile(path):
            with Input(path) as source:
                head = source.peek(HEAD_SIZE)
            if is_read_set(head) and head.lstrip().startswith(b"@"):
                raise InputError(f"{path}: this is FASTQ, and a reference is built from FASTA")


def _bases(
    paths: Sequence[str], method: str, length: int, count: int, workers: Workers, settings: Settings
) -> Iterator[Codes]:
    pieces = (piece for path in paths for piece in reference_bases(path))
    if method == "comrad":
        from rlzarc.methods.comrad import comrad_bases

        return comrad_bases(pieces, length, count)
    if method == "repeats":
        from rlzarc.methods.repeats import repeat_bases

        return repeat_bases(pieces, length, settings.memory, workers.threads)
    from rlzarc.methods.novel import novel_bases

    return novel_bases(pieces, length, workers, settings)
