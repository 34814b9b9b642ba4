"""Bundles and tables."""

import zstandard

from spec.decoder.conventions import Cursor, RefusedError, require
from spec.decoder.streams import CODECS, decode_stream

ZSTANDARD_MAGIC = bytes.fromhex("28 b5 2f fd")


def read_bundle(payload: bytes, count: int, most: int = 2**27) -> list[bytes]:
    source, streams, room = Cursor(payload), [], min(most, 2**27)
    for _ in range(count):
        size, stored = source.varint(), source.varint()
        room -= size
        require(room >= 0, "the streams of a bundle must keep to their limit")
        require(stored <= size, "a stream must not be stored in more than its size")
        streams.append(source.take(stored) if stored == size else decompress(source.take(stored), size))
    require(not source.left(), "a bundle must fill its payload")
    return streams


def decompress(frame: bytes, size: int) -> bytes:
    if frame and frame[0] in CODECS:
        return decode_stream(frame[0], frame[1:], size)
    try:
        require(frame.startswith(ZSTANDARD_MAGIC), "a compressed stream must be a Zstandard frame")
        require(zstandard.frame_content_size(frame) == size, "a Zstandard frame must declare the size of its stream")
        return zstandard.ZstdDecompressor().decompress(frame, allow_extra_data=False)
    except zstandard.ZstdError as error:
        raise RefusedError("a compressed stream must be exactly one Zstandard frame") from error


def read_table(stream: bytes) -> list[int]:
    count, odd = divmod(len(stream), 8)
    require(not odd, "the size of a table must be a multiple of 8")
    return [sum(stream[plane * count + index] << 8 * plane for plane in range(8)) for index in range(count)]
