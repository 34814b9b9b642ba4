"""Bases as arrays of one code a byte: A 0, C 1, G 2, T 3."""

import numpy
from numpy.typing import NDArray

Codes = NDArray[numpy.uint8]
_UNPACKED = (numpy.arange(256)[:, None] >> numpy.arange(0, 8, 2) & 3).astype(numpy.uint8).view("<u4").ravel()


def unpack_codes(packed: bytes, count: int) -> Codes:
    return _UNPACKED.take(numpy.frombuffer(packed, numpy.uint8)).view(numpy.uint8)[:count]


def pack_codes(codes: Codes) -> bytes:
    fours: NDArray[numpy.uint32] = numpy.append(codes, numpy.zeros(-len(codes) % 4, numpy.uint8)).view("<u4")
    fours |= fours >> 6
    return (fours | fours >> 12).astype(numpy.uint8).tobytes()
