"""Bundles and tables."""

import struct

import zstandard

from spec.decoder.conventions import Cursor, RefusedError, require
from spec.decoder.streams import CODECS, decode_stream

ZSTANDARD_MAGIC = bytes.fromhex("28 b5 2f fd")


def read_bundle(payload: bytes, count: int, most: int = 2**27) -> list[bytes]:
    source, streams, total = Cursor(payload), [], 0
    for _ in range(count):
        size, stored = source.varint(), source.varint()
        total += size
        require(total <= 2**27 and total <= most, "the streams of a bundle must keep to their limit")
        require(stored <= size, "a stream must not be stored in more than its size")
        streams.append(source.take(stored) if stored == size else decompress(source.take(stored), size))
    require(not source.left(), "a bundle must fill its payload")
    return streams


def decompress(frame: bytes, size: int) -> bytes:
    require(frame, "a compressed stream must not be empty")
    if frame[0] in CODECS:
        return decode_stream(frame[0], frame[1:], size)
    try:
        require(frame.startswith(ZSTANDARD_MAGIC), "a compressed stream must be a Zstandard frame")
        require(zstandard.frame_content_size(frame) == size, "a Zstandard frame must declare the size of its stream")
        require(zstandard.get_frame_parameters(frame).window_size <= 2**27, "a window must keep to its limit")
        return zstandard.ZstdDecompressor().decompress(frame, allow_extra_data=False)
    except zstandard.ZstdError as error:
        raise RefusedError("a compressed stream must be exactly one Zstandard frame") from error


def read_table(stream: bytes) -> list[int]:
    count, odd = divmod(len(stream), 8)
    require(not odd, "the size of a table must be a multiple of 8")
    numbers = bytearray(len(stream))
    for plane in range(8):
        numbers[plane::8] = stream[plane * count : (plane + 1) * count]
    return list(struct.unpack(f"<{count}Q", numbers))
