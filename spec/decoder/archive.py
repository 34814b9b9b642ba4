"""Overview: each layer of a part is built from the one before it."""

from collections.abc import Sequence

from spec.decoder.container import Kind, Part, read_parts
from spec.decoder.conventions import Cursor, require
from spec.decoder.external import external_literals
from spec.decoder.factors import Bases, decode_factors
from spec.decoder.members import Member, decode_members, rearrange
from spec.decoder.name_index import check_name_index
from spec.decoder.pool import decode_pool
from spec.decoder.residues import decode_residues
from spec.decoder.text import decode_text


def decode(archive: bytes, references: Sequence[bytes] = ()) -> list[Member]:
    """The members in their final order. `references` are FASTA texts, among which to find external references."""
    members: list[Member] = []
    for part in read_parts(archive):
        for kind in list(Kind)[1:]:
            part.stream(kind)  # Each must be unbroken, whether or not it is used.
        members_in_earlier_parts = len(members)
        members += decode_part(part, references)
        for frame in part.stream(Kind.ORDER):
            rearrange(members, frame, members_in_earlier_parts)
    return members


def decode_part(part: Part, references: Sequence[bytes]) -> list[Member]:
    pool, growing = Cursor(decode_literals(part, references)), Bases()
    for frame in part.stream(Kind.FACTORS):
        decode_factors(frame, pool, growing)
    bases = bytes(growing.codes)
    residues = Cursor(b"".join(decode_residues(frame, bases) for frame in part.stream(Kind.RESIDUES)))
    texts = []
    for segment in part.segments:
        own = [decode_text(frame, residues) for frame in segment.stream(Kind.TEXT)]
        check_name_index(segment.stream(Kind.NAME_INDEX), [text.names for text in own])
        texts += own
    content, record_count = b"".join(text.content for text in texts), sum(len(text.names) for text in texts)
    return decode_members(part, Cursor(content), record_count, bases)


def decode_literals(part: Part, references: Sequence[bytes]) -> bytes:
    pool, external = part.stream(Kind.POOL), part.stream(Kind.EXTERNAL)
    literals = b""
    if external:
        require(len(external) == 1 and pool, "an external frame must be alone, and have a pool frame")
        literals = external_literals(external[0], pool.pop(0), references)
    return literals + b"".join(map(decode_pool, pool))
