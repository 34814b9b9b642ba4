"""Plain text frames."""

import re
from dataclasses import dataclass

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.container import Frame
from spec.decoder.conventions import Cursor, require
from spec.decoder.external import is_raw


@dataclass
class Plain:
    content: bytes
    headers: list[bytes]
    starts: list[int]  # The first residue of each record, in the part.
    residues: bytes
    roles: bytes  # As in `Text`.


def is_plain(frame: Frame) -> bool:
    return frame.payload.startswith(b"\x00\x17")


def decode_plain(frame: Frame) -> Plain:
    table, text = read_bundle(frame.payload[2:], 2, 2**26)
    stretches = read_table(table)
    require(len(stretches) % 2 == 0 and sum(stretches) == len(text), "stretches must be pairs that add up to the text")
    source, headers, starts, residues = Cursor(text), [], [], bytearray()
    roles = bytearray()
    for raw_size, fasta_size in zip(stretches[::2], stretches[1::2], strict=True):
        roles += bytes(len(source.take(raw_size)))
        for line in re.findall(b"[^\n]*\n?", source.take(fasta_size)):
            own = b""
            if line.startswith(b">") or not is_raw(line):
                before, marker, header = line.partition(b">")
                residues += bytes(byte for byte in before if 33 <= byte <= 126)
                headers += [header] * len(marker)
                starts += [frame.starts[2] + len(residues)] * len(marker)
                own = bytes(ord("r") * (33 <= byte <= 126) for byte in before) + marker
            roles += own.ljust(len(line), b"\0")
    require([len(text), len(headers), len(residues)] == frame.counts, "a text must match its counts")
    return Plain(text, headers, starts, bytes(residues), bytes(roles))


def plain_residues(frame: Frame, text_frames: list[Frame]) -> bytes:
    """Of a residue frame with an empty payload."""
    holders = [text for text in text_frames if text.starts[2] <= frame.starts[0] < text.ends[2]]
    fits = (
        holders
        and is_plain(holders[0])
        and [holders[0].starts[2:], holders[0].counts[2:]] == [frame.starts, frame.counts]
    )
    require(fits, "an empty residue frame must have the extent of a plain text frame")
    return decode_plain(holders[0]).residues
