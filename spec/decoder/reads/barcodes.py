"""Barcodes: the starts of the reads of the first file, coded apart from their other bases."""

from spec.decoder.conventions import Cursor, require
from spec.decoder.entropy import RansDecoder
from spec.decoder.reads.bases import decode_bases
from spec.decoder.reads.columns import lone, read_columns
from spec.decoder.reads.fragments import LITERAL, File


def read_barcodes(decoder: RansDecoder, count: int) -> list[bytes]:
    length, halves = decoder.bits(5), []
    require(1 <= length <= 24, "a barcode must have from 1 to 24 bases")
    for _ in range(2):
        rows = lone(decoder)
        require(rows <= count, "there must be no more halves than reads")
        halves.append(read_columns(decoder, 1, rows)[0])
    fronts, backs = halves
    barcodes = []
    for pair in read_columns(decoder, 1, count)[0]:
        require(pair <= len(fronts) * len(backs), "a barcode must be a pair of halves")
        if not pair:
            barcodes.append(b"")
            continue
        front, back = fronts[(pair - 1) // len(backs)], backs[(pair - 1) % len(backs)]
        code = front << 2 * (length // 2) | back
        require(code < 4**length and back < 4 ** (length // 2), "a half must keep to its length")
        barcodes.append(bytes(b"ACGT"[code >> 2 * left & 3] for left in reversed(range(length))))
    decoder.finish()
    return barcodes


def decode_with_barcodes(payload: bytes, files: list[File], interleaved: bool, reference: bytes) -> None:
    source, reads = Cursor(payload), files[0].reads
    barcodes = [b""] * len(reads)
    if payload[:2] == b"\x00\x7f":
        size = int.from_bytes(source.take(6)[2:], "little")
        barcodes = read_barcodes(RansDecoder(source.take(size)), len(reads))
    for read, barcode in zip(reads, barcodes, strict=True):
        read.length -= len(barcode)
        require(read.length >= 0, "a barcode must not be longer than its read")
    decode_bases(source.rest(), files, interleaved, reference)
    for read, barcode in zip(reads, barcodes, strict=True):
        read.length += len(barcode)
        read.letters[:0] = barcode
        read.marks[:0] = [LITERAL] * len(barcode)
