"""Payloads made of several byte streams, and tables of numbers as such a stream."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence

from rlzarc._native.kernels import decode_lines, decode_rows
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import LINE_ENDS, LZMA, MAXIMUM_BUNDLE, MAXIMUM_ZSTD_WINDOW, ROW_WIDTHS, STREAM_CODECS
from rlzarc.io.zstd import zstandard

# On streams this small the best zstd level costs next to nothing.
_SMALL_STREAM = 1 << 15
_BEST_LEVEL = 19
_LZMA2, _LEAST_LZMA_DICTIONARY = 0x21, 4096


def build_bundle(streams: Iterable[bytes], level: int = 3) -> bytes:
    return join_bundle((len(stream), compress(stream, level)) for stream in streams)


def join_bundle(entries: Iterable[tuple[int, bytes]]) -> bytes:
    """Of each stream's size and its stored bytes."""
    from rlzarc.format.structures import Bundle

    return bytes(Bundle.build([{"size": size, "stored": stored} for size, stored in entries]))


def bundle_entries(payload: bytes) -> Iterator[tuple[int, bytes]]:
    """The reverse of `join_bundle`, for a payload that is known to be sound."""
    offset = 0
    while offset < len(payload):
        size, offset = read_varint(payload, offset)
        stored_size, offset = read_varint(payload, offset)
        yield size, payload[offset : (offset := offset + stored_size)]


def bundle_features(payload: bytes) -> int:
    """The required features that its streams use."""
    return STREAM_CODECS * any(0 < len(stored) < size and stored[0] <= LZMA for size, stored in bundle_entries(payload))


def compress(stream: bytes, level: int) -> bytes:
    """With zstd, unless that is no smaller."""
    parameters = zstandard.ZstdCompressionParameters.from_level(
        _BEST_LEVEL if len(stream) < _SMALL_STREAM and level > 3 else level,
        source_size=len(stream) or 1,
        window_log=max(10, len(stream).bit_length()),
        enable_ldm=len(stream) > 1 << 21,
    )
    compressed = zstandard.ZstdCompressor(compression_params=parameters).compress(stream)
    return compressed if len(compressed) < len(stream) else stream


def read_varint(data: bytes, offset: int) -> tuple[int, int]:
    """The value at `offset`, and the offset after it."""
    value = 0
    for index, byte in enumerate(data[offset : offset + 9]):
        value |= (byte & 127) << 7 * index
        if byte < 128:
            return value, offset + index + 1
    raise DamagedArchiveError("a stream ends early")


def read_bundle(payload: bytes, count: int, room: int = MAXIMUM_BUNDLE) -> list[bytes]:
    """`room` is the most that the streams can hold together, where the caller knows better than the format's limit."""
    streams: list[bytes] = []
    offset, room = 0, min(room, MAXIMUM_BUNDLE)
    for _ in range(count):
        size, offset = read_varint(payload, offset)
        stored_size, offset = read_varint(payload, offset)
        if size > room:
            raise DamagedArchiveError(f"the size of stream {len(streams) + 1} is past its limit")
        if stored_size > size or offset + stored_size > len(payload):
            raise DamagedArchiveError(f"the stored size of stream {len(streams) + 1} passes its size or the payload")
        stored = payload[offset : offset + stored_size]
        streams.append(stored if stored_size == size else _decompress(stored, size))
        offset += stored_size
        room -= size
    if offset != len(payload):
        raise DamagedArchiveError("its streams do not fill the payload")
    return streams


def _decompress(stored: bytes, size: int) -> bytes:
    codec = stored[0] if stored else 0
    if codec in LINE_ENDS:
        return decode_lines(stored[1:], LINE_ENDS[codec], size)
    if codec in ROW_WIDTHS:
        return decode_rows(stored[1:], ROW_WIDTHS[codec], size)
    if codec == LZMA:
        return _decompress_lzma(stored[1:], size)
    try:
        # The library would believe the frame's own word over the limit.
        declared = zstandard.get_frame_parameters(stored)
        if declared.content_size == size and declared.window_size <= MAXIMUM_ZSTD_WINDOW:
            return zstandard.ZstdDecompressor().decompress(stored, allow_extra_data=False)
    except zstandard.ZstdError:
        pass
    raise DamagedArchiveError("a zstd stream is invalid")


def lzma_filter(size: int) -> dict[str, int]:
    """For a stream of this size."""
    return {"id": _LZMA2, "dict_size": max(size, _LEAST_LZMA_DICTIONARY)}


def _decompress_lzma(stored: bytes, size: int) -> bytes:
    import lzma  # Few archives need it, and a fetch is brief.

    decompressor = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[lzma_filter(size)])
    try:
        stream = decompressor.decompress(stored, size + 1)
        if len(stream) == size and decompressor.eof and not decompressor.unused_data:
            return stream
    except lzma.LZMAError:
        pass
    raise DamagedArchiveError("an LZMA2 stream is invalid")


def words(numbers: Sequence[int]) -> memoryview:
    """Numbers as the 64-bit array that the kernels take."""
    return memoryview(struct.pack(f"<{len(numbers)}Q", *numbers)).cast("Q")


def build_table(numbers: Sequence[int] | memoryview) -> bytes:
    """All the lowest bytes, then all the next ones: high bytes are mostly alike, and so cost nothing."""
    data = (numbers if isinstance(numbers, memoryview) else words(numbers)).tobytes()
    return b"".join(data[plane::8] for plane in range(8))


def read_table(stream: bytes) -> memoryview:
    count, odd = divmod(len(stream), 8)
    if odd:
        raise DamagedArchiveError("the size of a table is not a multiple of 8")
    data = bytearray(len(stream))
    for plane in range(8):
        data[plane::8] = stream[plane * count : (plane + 1) * count]
    return memoryview(data).cast("Q")
