"""Choosing a codec for each stream of a bundle, by what the stream is known to hold."""

import lzma
from collections.abc import Sequence

from rlzarc._native.kernels import encode_lines, encode_rows
from rlzarc.format.bundles import bundle_features, compress, join_bundle, lzma_filter
from rlzarc.format.constants import LINE_ENDS, LINES, LZMA, ROW_WIDTHS
from rlzarc.format.writer import Coded

# For less than this, an archive is better left readable by the first release.
_LEAST_SAVING = 32
_QUICK_LEVEL = 3
# Rows decode several times slower than zstd, which a single fetch would notice in more than this.
_MOST_ROW_BYTES = 1 << 18
_LEAST_LZMA_BYTES, _LEAST_LZMA_LEVEL = 1 << 15, 9
_LZMA_SETTINGS = {"preset": 6, "lc": 4, "pb": 0, "nice_len": 128}
# Lines that take less than this share of what quick zstd does are not tried with the slow codecs.
_CLEAR_WIN = 0.6
_SAMPLE_BYTES = 1 << 15


def build_coded_bundle(streams: Sequence[bytes], codecs: Sequence[int | None], level: int, features: int = 0) -> Coded:
    """Each stream is offered to its codec, and goes to zstd at `level` where that does as well."""
    entries = [(len(stream), _smallest(stream, codec, level)) for stream, codec in zip(streams, codecs, strict=True)]
    payload = join_bundle(entries)
    return Coded(payload, features | bundle_features(payload))


def are_regular(headers: bytes | bytearray) -> bool:
    """Whether the last of them differ mostly in their numbers. Descriptions in words need a long reach instead."""
    sample = bytes(headers[-_SAMPLE_BYTES:])
    return len(encode_lines(sample, LINE_ENDS[LINES])) < len(compress(sample, _QUICK_LEVEL))


def _smallest(stream: bytes, codec: int | None, level: int) -> bytes:
    if codec is None or len(stream) < 4 * _LEAST_SAVING:
        return compress(stream, level)
    if codec in ROW_WIDTHS:
        if len(stream) > _MOST_ROW_BYTES:
            return compress(stream, level)
        coded = bytes([codec]) + encode_rows(stream, ROW_WIDTHS[codec])
    else:
        coded = bytes([codec]) + encode_lines(stream, LINE_ENDS[codec])
        quick = compress(stream, _QUICK_LEVEL)
        if len(coded) + _LEAST_SAVING < len(quick) * _CLEAR_WIN:
            return coded
        if len(stream) >= _LEAST_LZMA_BYTES and level >= _LEAST_LZMA_LEVEL:
            filters = [lzma_filter(len(stream)) | _LZMA_SETTINGS]
            coded = min(coded, bytes([LZMA]) + lzma.compress(stream, lzma.FORMAT_RAW, filters=filters), key=len)
    usual = compress(stream, level)
    return coded if len(coded) + _LEAST_SAVING < len(usual) else usual
