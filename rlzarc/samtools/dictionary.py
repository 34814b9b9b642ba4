"""What `samtools dict` prints."""

import hashlib
import os
from collections.abc import Collection, Iterator

from rlzarc.read.lookup import Lookup

HEADER = b"@HD\tVN:1.0\tSO:unsorted\n"
_STEP = 1 << 22
_MITOCHONDRION = {"M": "chrMT,MT", "MT": "chrM,M"}


def _aliases(name: str) -> str:
    bare = name.removeprefix("chr")
    alias = bare if bare != name else f"chr{name}"
    return f"{alias},{_MITOCHONDRION[bare]}" if bare in _MITOCHONDRION else alias


def dictionary_lines(
    lookup: Lookup, alternates: Collection[str], aliases: bool, tags: dict[str, str]
) -> Iterator[bytes]:
    """`tags` go on every line."""
    for _, record in lookup.records():
        digest = hashlib.md5(usedforsecurity=False)
        for start in range(0, record.length, _STEP):
            digest.update(record.residues(start, min(record.length, start + _STEP)).upper())
        fields = {"SN": record.name, "LN": str(record.length), "M5": digest.hexdigest()}
        if record.name in alternates:
            fields["AH"] = "*"
        if aliases:
            fields["AN"] = _aliases(record.name)
        yield os.fsencode("@SQ" + "".join(f"\t{tag}:{value}" for tag, value in (fields | tags).items()) + "\n")
