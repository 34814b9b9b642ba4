"""Qualities: the packed model."""

from spec.decoder.conventions import Cursor, require
from spec.decoder.entropy import RansDecoder, read_model


def packed_qualities(source: Cursor, count: int) -> bytes:
    size = source.byte()
    require(1 <= size <= 94, "the number of qualities must be in range")
    symbols = source.take(size)
    require(min(symbols) >= 33 and max(symbols) <= 126, "a quality must be from 33 to 126")
    width = max(width for width in range(1, 9) if size**width <= 256)
    first, *stripes = [RansDecoder(source.take(source.varint())) for _ in range(5)]
    require(not source.left(), "the share must end with its last stripe")
    models, qualities = [read_model(first) for _ in range(size)], bytearray()
    first.finish()
    require(not any(any(model[size**width :]) for model in models), "a model must hold only packs of listed qualities")
    for decoder in stripes:
        rank = 0
        for _ in range(-(-count // (4 * width))):
            pack = decoder.symbol(models[rank])
            for _ in range(width):
                pack, rank = divmod(pack, size)
                qualities.append(symbols[rank])
        decoder.finish()
    return bytes(qualities[:count])
