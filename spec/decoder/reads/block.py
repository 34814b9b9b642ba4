"""A block of reads, from its three payloads."""

from spec.decoder.conventions import Cursor
from spec.decoder.reads.barcodes import decode_with_barcodes
from spec.decoder.reads.names import decode_names
from spec.decoder.reads.qualities import decode_qualities
from spec.decoder.reads.text import file_text


def decode_block(
    names: bytes,
    bases: bytes,
    qualities: bytes,
    read_counts: list[int],
    text_sizes: list[int],
    reference: bytes,
    lent: list[bytes],
) -> list[bytes]:
    """The text of each file."""
    files, interleaved = decode_names(names, read_counts, text_sizes, lent)
    decode_with_barcodes(bases, files, interleaved, reference)
    source = Cursor(qualities)
    if len(files) == 2:
        decode_qualities(source.take(int.from_bytes(source.take(4), "little")), files[0], interleaved)
    decode_qualities(source.rest(), files[-1], interleaved)
    return [file_text(file) for file in files]
