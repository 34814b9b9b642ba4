"""Text as gzip or BGZF, and the indexes that htslib reads."""

import os
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import cycle

from isal import isal_zlib

from rlzarc.errors import InputError
from rlzarc.io.names import absolute
from rlzarc.io.outputs import Output
from rlzarc.system.workers import Workers

_BGZF_TEXT = 0xFF00
_BGZF_HEADER = bytes.fromhex("1f8b08040000000000ff060042430200")
_BGZF_END = _BGZF_HEADER + bytes.fromhex("1b0003000000000000000000")
_GZIP_WINDOW, _RAW_WINDOW = 31, -15


def _bgzf_blocks(text: bytes) -> bytes:
    """pysam's BGZFile would do, but on one thread, and a full disk reaches it as a bare "write failed"."""
    blocks = []
    for start in range(0, len(text), _BGZF_TEXT):
        share = text[start : start + _BGZF_TEXT]
        body = isal_zlib.compress(share, wbits=_RAW_WINDOW) + struct.pack("<II", isal_zlib.crc32(share), len(share))
        blocks += [_BGZF_HEADER, struct.pack("<H", len(_BGZF_HEADER) + len(body) + 1), body]
    return b"".join(blocks)


def write_compressed(
    steps: Iterable[Sequence[bytes]], targets: Sequence[Output], compression: str, threads: int | None
) -> None:
    """Each step has some text for each target."""
    if compression == "gzip":
        compressors = [isal_zlib.compressobj(wbits=_GZIP_WINDOW) for _ in targets]
        for step in steps:
            for target, compressor, text in zip(targets, compressors, step, strict=True):
                target.write(compressor.compress(text))
        for target, compressor in zip(targets, compressors, strict=True):
            target.write(compressor.flush())
        return
    with Workers(threads) as workers:
        jobs = (workers.submit(_bgzf_blocks, text) for step in steps for text in step)
        for target, blocks in zip(cycle(targets), workers.in_order(jobs)):
            target.write(blocks)
    for target in targets:
        target.write(_BGZF_END)


def write_indexes(text: Output, fai: Output, gzi: Output | None = None) -> None:
    """By samtools itself, so that they are exactly what it expects, and exist only where it can use them."""
    import pysam

    if text.temporary is None or fai.temporary is None:
        raise InputError(f"{text.name}: only a regular file can be indexed")
    text.flush()
    paths = [absolute(path or os.devnull) for path in (fai.temporary, gzi and gzi.temporary, text.temporary)]
    verbosity = pysam.set_verbosity(0)
    try:
        pysam.samtools.faidx("--fai-idx", paths[0], "--gzi-idx", paths[1], paths[2])
    except pysam.utils.SamtoolsError:
        raise InputError(
            f"{text.name}: samtools cannot index this text (uneven lines, or not FASTA or FASTQ) or write the index"
        ) from None
    finally:
        pysam.set_verbosity(verbosity)


@contextmanager
def written_as_samtools(target: Output, index: bool) -> Iterator[Callable[[bytes], object]]:
    """A function that writes to `target`: as BGZF if its name asks for that, and with its indexes if wanted."""
    is_bgzf, held = target.name.endswith((".gz", ".bgz", ".bgzf")), bytearray()

    def write_blocks(text: bytes) -> None:
        held.extend(text)
        whole = len(held) - len(held) % _BGZF_TEXT
        target.write(_bgzf_blocks(bytes(held[:whole])))
        del held[:whole]

    yield write_blocks if is_bgzf else target.write
    if is_bgzf:
        target.write(_bgzf_blocks(bytes(held)) + _BGZF_END)
    if index and target.temporary:
        with ExitStack() as stack:
            paths = [target.name + suffix for suffix in ((".fai", ".gzi") if is_bgzf else (".fai",))]
            indexes = (Output(path, target.inputs, force=True, durable=False, regular=True) for path in paths)
            write_indexes(target, *map(stack.enter_context, indexes))
