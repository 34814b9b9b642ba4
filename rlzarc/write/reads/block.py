"""Encodes one batch of reads as the three payloads of a block."""

from typing import NamedTuple

from rlzarc._native.kernels import ReadBatch, SeedIndex, encode_with_barcodes
from rlzarc.format.barcodes import with_barcodes
from rlzarc.write.reads.growth import has_long_reads

STATIC, FAST, NORMAL, BEST = range(4)  # How hard the model of qualities tries.


class EncodedBlock(NamedTuple):
    """The three payloads of a block, and for each mate how many reads and bytes of text they hold."""

    names: bytes
    bases: bytes
    qualities: bytes
    read_counts: tuple[int, ...]
    text_sizes: tuple[int, ...]


def _encode_bases(batch: ReadBatch, seeds: SeedIndex, is_aligned: bool) -> bytes:
    def place_and_encode() -> bytes:
        batch.align(seeds)
        return batch.encode_bases(seeds)

    if parts := encode_with_barcodes(batch, place_and_encode):
        return with_barcodes(*parts)
    return batch.encode_bases(seeds) if is_aligned else place_and_encode()


def encode_block(
    batch: ReadBatch, names: bytes, seeds: SeedIndex, quality_model: int, is_aligned: bool = False
) -> EncodedBlock:
    if quality_model == NORMAL and has_long_reads([batch]):
        quality_model = FAST  # What the further context captures is peculiar to short reads.
    bases = _encode_bases(batch, seeds, is_aligned)
    parts = [batch.encode_qualities(mate, quality_model) for mate in range(len(batch.read_counts))]
    prefix = len(parts[0]).to_bytes(4, "little") if len(parts) == 2 else b""
    return EncodedBlock(names, bases, b"".join([prefix, *parts]), batch.read_counts, batch.text_sizes)
