"""What may follow the last committed segment, by both decoders."""

from pathlib import Path

import pytest

import crafting
import rlzarc
from spec.decoder.archive import decode
from spec.decoder.conventions import RefusedError

OLD, NEW = b">old\nGATTACAGATTACA\n", b">new\nCATCATCAT\n"


@pytest.fixture
def parts(packed):
    """An archive, and the segment that an append adds to it."""
    first = Path(packed(OLD)).read_bytes()
    Path("new.fa").write_bytes(NEW)
    rlzarc.append("in.fa.rlz", "new.fa")
    return first, Path("in.fa.rlz").read_bytes()[len(first) :]


def test_whatever_a_power_cut_leaves_is_passed_over_and_then_cut_off(run, parts):
    first, added = parts
    pending = b"\x2b" + added[1:]
    tails = [bytes(size) for size in (1, 19, 20, 21, 4096, (1 << 20) + 21)]
    for torn in (1, 5, 8, 13, 19):
        tails += [pending[:torn].ljust(20, b"\0"), pending[:torn] + bytes(500), bytes(torn) + pending[torn:20]]
    tails += [pending[:20] + bytes(len(added) - 20), pending[:20] + bytes(30) + pending[50:]]
    tails += [pending[:12] + b"\xff" * 4 + pending[16:], pending[:8] + bytes(12) + pending[20:]]
    tails += [
        crafting.segment([], state=crafting.PENDING, **newer) for newer in ({"version": 2}, {"features": 1 << 31})
    ]
    for tail in tails:
        Path("x.rlz").write_bytes(first + tail)
        assert [member.text for member in decode(first + tail)] == [OLD]
        assert run("cat", "x.rlz")[:2] == (0, OLD)
        assert run("verify", "x.rlz").failed_with("unfinished append")
        assert run("append", "x.rlz", "new.fa").status == 0
        assert Path("x.rlz").read_bytes() == first + added


def test_damage_is_never_taken_for_an_unfinished_append(run, parts):
    first, added = parts
    tails = [bytes(zeroed) + added[zeroed:] for zeroed in (1, 8, 20, len(added) - 1)]
    tails += [added[:kept].ljust(len(added), b"\0") for kept in (1, 20, len(added) - 1)]
    tails += [bytes(4096) + first, bytes(2 << 20) + b"x", b"\n", b"\x2bRLX" + added[4:]]
    for tail in tails:
        Path("x.rlz").write_bytes(first + tail)
        with pytest.raises(RefusedError):
            decode(first + tail)
        assert run("append", "x.rlz", "new.fa").failed_with("x.rlz", "damaged")
        assert Path("x.rlz").read_bytes() == first + tail
