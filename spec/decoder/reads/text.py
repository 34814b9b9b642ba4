"""Text: the lines of each record, from its shape."""

from spec.decoder.conventions import Cursor, require
from spec.decoder.reads.fragments import File


def ending(file: File, shape: Cursor, value: int) -> bytes:
    if value <= 2:
        return (b"", b"\n", b"\r\n")[value]
    require(value == 3 and file.own_endings, "a line ending must be from 0 to 2, or a flagged one of its own")
    text = shape.take(shape.varint())
    require(text, "an ending of a line's own must not be empty")
    return text


def lines(file: File, shape: Cursor, symbols: bytes) -> bytes:
    text, source = bytearray(), Cursor(symbols)
    while line := shape.varint():
        text += source.take(line // 4) + ending(file, shape, line % 4)
    rule = shape.varint()
    width, end = rule // 4, ending(file, shape, rule % 4) if source.left() else b""
    while source.left():
        text += source.take(min(width or source.left(), source.left())) + end
    return bytes(text)


def file_text(file: File) -> bytes:
    text = bytearray()
    for read in file.reads:
        shape = Cursor(read.shape)
        text += read.gap + (b">" if file.fasta else b"@") + read.name + ending(file, shape, shape.varint())
        text += lines(file, shape, bytes(read.letters))
        if not file.fasta:
            plus = shape.varint()
            kind, end = plus // 4, ending(file, shape, plus % 4)
            require(kind <= 2, "the kind of a plus line must be from 0 to 2")
            text += b"+" + (b"" if kind == 0 else read.name if kind == 1 else shape.take(shape.varint()))
            text += end + lines(file, shape, read.qualities)
        require(not shape.left(), "a shape must be used up")
    require(len(text) + len(file.last_gap) == file.text_size, "the text of a block must have its size")
    return bytes(text + file.last_gap)
