"""Pool frames."""

from spec.decoder.container import Frame
from spec.decoder.conventions import Cursor, require, unpack_bases
from spec.decoder.entropy import RansDecoder, read_model

PAGE_SIZE = 1024


def decode_pool(frame: Frame) -> bytes:
    (count,) = frame.counts
    source, size = Cursor(frame.payload), (count + 3) // 4
    mode = source.byte()
    require(mode <= 3, "a pool frame that holds its literals must have a mode from 0 to 3")
    require(count <= 2**22, "the literals of a pool frame must keep to their limit")
    packed = source.take(size) if mode == 0 else decode_pages(source, mode, size)
    require(not source.left(), "the literals must fill the payload")
    return unpack_bases(packed, count)


def decode_pages(source: Cursor, mode: int, size: int) -> bytes:
    head = RansDecoder(source.take(source.varint()))
    models = [read_model(head) for _ in range(4 ** (mode - 1))]
    size_model, packed = read_model(head), bytearray()
    for start in range(0, size, PAGE_SIZE):
        coded_size = head.number(size_model)
        require(coded_size <= 2048, "a page must be coded in at most 2048 bytes")
        decoder, previous = RansDecoder(source.take(coded_size)), 0
        for _ in range(min(PAGE_SIZE, size - start)):
            previous = decoder.symbol(models[previous >> (10 - 2 * mode)])
            packed.append(previous)
        decoder.finish()
    head.finish()
    return bytes(packed)
