"""Text frames."""

from collections.abc import Iterator
from dataclasses import dataclass

from spec.decoder.bundles import read_bundle
from spec.decoder.container import Frame
from spec.decoder.conventions import Cursor, require
from spec.decoder.plain import decode_plain, is_plain

RAW, HEADER, UNENDED_HEADER, LINES = range(4)


@dataclass
class Text:
    content: bytes
    names: list[bytes]
    starts: list[int]  # The first residue of each record, in the part.
    roles: bytes  # For each byte of the content: `>` if it begins a header, `r` if it is a residue, and otherwise 0.


def decode_text(frame: Frame, residues: Cursor) -> Text:
    size, record_count, residue_count = frame.counts
    if is_plain(frame):
        plain = decode_plain(frame)
        residues.take(residue_count)
        return Text(plain.content, [(one.split() or [b""])[0] for one in plain.headers], plain.starts, plain.roles)
    operations, lengths, headers, raw = map(Cursor, read_bundle(frame.payload, 4))
    own_residues = Cursor(residues.take(residue_count))
    (kinds, layouts), text, roles, names, starts = read_operations(operations), bytearray(), bytearray(), [], []
    require(len(kinds) <= 2**22, "the operations of a frame must keep to their limit")
    for operation in kinds:
        require(operation <= LINES, "an operation must be from 0 to 3")
        if operation == RAW:
            length = lengths.varint()
            require(length, "a stretch of raw bytes must not be empty")
            text += raw.take(length)
        elif operation == LINES:
            (width, separator), length = next(layouts), lengths.varint()
            require(max(width, 1) <= length < 2**32, "lines must have at least their width in residues")
            letters, width = own_residues.take(length), width or length
            for start in range(0, length, width):
                line = letters[start : start + width]
                roles += bytes(len(text) - len(roles)) + b"r" * len(line)
                text += line + separator
        else:
            header = next_header(headers)
            roles += bytes(len(text) - len(roles)) + b">"
            text += b">" + header + (b"\n" if operation == HEADER else b"")
            names.append((header.split() or [b""])[0])
            starts.append(frame.ends[2] - own_residues.left())
    require(not any(stream.left() for stream in (lengths, headers, raw)), "the streams of a text must be used up")
    require((len(text), len(names), own_residues.left()) == (size, record_count, 0), "a text must match its counts")
    return Text(bytes(text), names, starts, bytes(roles).ljust(size, b"\0"))


def read_operations(source: Cursor) -> tuple[bytes, Iterator[tuple[int, bytes]]]:
    """The first byte of each, and the width and separator of each that writes lines."""
    kinds, layouts = bytearray(), []
    while (found := source.data.find(LINES, source.position)) >= 0:
        kinds += source.take(found + 1 - source.position)
        layouts.append((source.varint(), source.take(source.varint())))
    return bytes(kinds + source.rest()), iter(layouts)


def next_header(headers: Cursor) -> bytes:
    header = bytearray()
    while (byte := headers.byte()) != ord("\n"):
        header.append(byte)
    return bytes(header)
