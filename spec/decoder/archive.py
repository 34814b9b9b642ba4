"""Overview: each layer of a part is built from the one before it."""

from collections.abc import Sequence
from itertools import pairwise

from spec.decoder.catalog import check_catalog
from spec.decoder.container import DIMENSIONS, Kind, Part, read_parts
from spec.decoder.conventions import Cursor, require
from spec.decoder.digests import DIGESTS, check_digests
from spec.decoder.external import check_hints, external_literals
from spec.decoder.factors import Bases, decode_factors
from spec.decoder.identity import IDENTITY, check_identity
from spec.decoder.letters import decode_letters
from spec.decoder.members import Member, check_records, decode_members, rearrange
from spec.decoder.name_index import check_name_index, check_name_ranges
from spec.decoder.pins import check_pins
from spec.decoder.plain import is_plain, plain_residues
from spec.decoder.pool import decode_pool
from spec.decoder.residues import decode_residues
from spec.decoder.text import decode_text


def decode(archive: bytes, references: Sequence[bytes] = ()) -> list[Member]:
    """The members in their final order. `references` are FASTA texts, among which to find external references."""
    members: list[Member] = []
    names: dict[int, list[bytes]] = {}
    for part in read_parts(archive):
        check_totals(part)
        members_in_earlier_parts = len(members)
        members += decode_part(part, references, names)
        for segment in part.segments:
            check_catalog(archive, segment, names)
            check_pins(archive, segment)
        for frame in part.stream(Kind.HINTS):
            check_hints(frame)
        for frame in part.stream(Kind.ORDER):
            rearrange(members, frame, members_in_earlier_parts)
    return members


def check_totals(part: Part) -> None:
    streams = {kind: part.stream(kind) for kind in list(Kind)[1:]}
    ends = {kind: frames[-1].ends if frames else [0] * DIMENSIONS[kind] for kind, frames in streams.items()}
    rule = "the streams must end together"
    require(ends[Kind.MEMBERS][1:] == ends[Kind.TEXT][:2], rule)
    require(ends[Kind.TEXT][2:] == ends[Kind.RESIDUES] and ends[Kind.FACTORS][1:] == ends[Kind.POOL], rule)
    for kind in Kind.READ_NAMES, Kind.READ_BASES, Kind.READ_QUALITIES:
        blocks = [frame.counts[-1] for frame in streams[kind]]
        require(blocks == [1] * len(streams[Kind.READ_NAMES]), "the read streams must have a frame for each block")


def decode_part(part: Part, references: Sequence[bytes], names: dict[int, list[bytes]]) -> list[Member]:
    """Adds the names in each text frame to `names`, by the frame's place in the file."""
    pool, growing = Cursor(decode_literals(part, references)), Bases()
    for frame in part.stream(Kind.FACTORS):
        decode_factors(frame, pool, growing)
    bases = bytes(growing.codes)
    verbatim = decode_letters(part.stream(Kind.LETTERS))
    letters = b"".join(
        decode_residues(frame, bases, verbatim) if frame.payload else plain_residues(frame, part.stream(Kind.TEXT))
        for frame in part.stream(Kind.RESIDUES)
    )
    check_identity([frame for segment in part.segments for frame in segment.stream(IDENTITY)], letters)
    stand_ins = [(*frame.starts, *frame.counts) for frame in part.stream(Kind.RESIDUES) if not frame.payload]
    for frame in filter(is_plain, part.stream(Kind.TEXT)):
        if frame.counts[2]:
            require((frame.starts[2], frame.counts[2]) in stand_ins, "a plain frame must have an empty residue frame")
    residues = Cursor(letters)
    texts = []
    for segment in part.segments:
        own = [decode_text(frame, residues) for frame in segment.stream(Kind.TEXT)]
        check_name_index(segment.stream(Kind.NAME_INDEX), [text.names for text in own])
        check_name_ranges(segment.stream(Kind.NAME_RANGES), [text.names for text in own])
        for frame, text in zip(segment.stream(Kind.TEXT), own, strict=True):
            names[segment.start + frame.offset] = text.names
        texts += own
    bounds = pairwise([*(start for text in texts for start in text.starts), len(letters)])
    digests = [frame for segment in part.segments for frame in segment.stream(DIGESTS)]
    check_digests(digests, [letters[start:end] for start, end in bounds])
    members = decode_members(part, Cursor(b"".join(text.content for text in texts)), bases)
    check_records(members, b"".join(text.roles for text in texts))
    return members


def decode_literals(part: Part, references: Sequence[bytes]) -> bytes:
    pool, external = part.stream(Kind.POOL), part.stream(Kind.EXTERNAL)
    literals = b""
    if external:
        require(len(external) == 1 and pool, "an external frame must be alone, and have a pool frame")
        literals = external_literals(external[0], pool.pop(0), references)
    return literals + b"".join(map(decode_pool, pool))
