"""What `samtools dict` prints."""

import hashlib
import os
from collections.abc import Callable, Collection, Iterable, Iterator

from rlzarc.read.digests import residue_steps, stored_digests
from rlzarc.read.records import Record

HEADER = b"@HD\tVN:1.0\tSO:unsorted\n"
_MITOCHONDRION = {"M": "chrMT,MT", "MT": "chrM,M"}


def _aliases(name: str) -> str:
    bare = name.removeprefix("chr")
    alias = bare if bare != name else f"chr{name}"
    return f"{alias},{_MITOCHONDRION[bare]}" if bare in _MITOCHONDRION else alias


def md5_of(record: Record, advance: Callable[[int], object]) -> bytes:
    """`advance` is told of the residues that had to be read."""
    if stored := stored_digests(record):
        return stored.md5
    digest = hashlib.md5(usedforsecurity=False)
    for residues in residue_steps(record, 0, record.length):
        digest.update(residues.upper())
        advance(len(residues))
    return digest.digest()


def dictionary_lines(
    records: Iterable[Record],
    md5: Callable[[Record], bytes],
    tags: dict[str, str],
    alternates: Collection[str] = (),
    aliases: bool = False,
) -> Iterator[bytes]:
    """`tags` go on every line."""
    for record in records:
        fields = {"SN": record.name, "LN": str(record.length), "M5": md5(record).hex()}
        if record.name in alternates:
            fields["AH"] = "*"
        if aliases:
            fields["AN"] = _aliases(record.name)
        yield os.fsencode("@SQ" + "".join(f"\t{tag}:{value}" for tag, value in (fields | tags).items()) + "\n")
