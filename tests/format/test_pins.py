"""A remote archive that is replaced by one of the same shape, on a server whose ETag cannot tell them apart."""

import zlib
from dataclasses import replace
from pathlib import Path

import pytest

import rlzarc
from crafting import POOL, dissect
from sequences import fasta, random_bases

GENOME = random_bases(2_000_000)


@pytest.mark.parametrize("appends", [0, 5])
def test_frames_of_two_versions_are_never_mixed(serve, appends):
    Path("g.fa").write_bytes(fasta({"chr": GENOME}))
    rlzarc.pack("g.fa", "g.rlz", level=1)
    for number in range(appends):
        Path(f"{number}.fa").write_bytes(fasta({f"more{number}": random_bases(100_000, number + 1)}))
        rlzarc.append("g.rlz", f"{number}.fa", level=1)
    old = Path("g.rlz").read_bytes()
    frame = [one for one in dissect(old)[0][1] if one.kind == POOL][2]
    new = old.replace(frame.build(), replace(frame, payload=frame.payload[:1] + frame.payload[:0:-1]).build())
    assert new != old
    assert zlib.crc32(new) == zlib.crc32(old)
    with rlzarc.FastaFile(serve().url + "/g.rlz") as remote:
        assert remote.fetch("chr", 0, 100).encode() == GENOME[:100]
        Path("g.rlz").write_bytes(new)
        with pytest.raises(rlzarc.ArchiveError, match="has changed on the server"):
            remote.fetch("chr")


def test_damage_is_still_called_damage(serve):
    Path("g.fa").write_bytes(fasta({"chr": GENOME}))
    rlzarc.pack("g.fa", "g.rlz", level=1)
    whole = Path("g.rlz").read_bytes()
    frame = next(one for one in dissect(whole)[0][1] if one.kind == POOL).build()
    Path("g.rlz").write_bytes(whole.replace(frame, frame[:-1] + bytes([frame[-1] ^ 1])))
    with rlzarc.FastaFile(serve().url + "/g.rlz") as remote, pytest.raises(rlzarc.DamagedArchiveError):
        remote.fetch("chr")
