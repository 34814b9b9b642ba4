"""Pin frames. A decoder may ignore them; this one checks them, as a verifier must."""

from spec.decoder.container import Segment
from spec.decoder.conventions import require

PINS = 16


def check_pins(archive: bytes, segment: Segment) -> None:
    for frame in segment.stream(PINS):
        require(frame is segment.frames[-1] and not frame.starts, "a pin frame must come last, without dimensions")
        ends = [segment.start + other.offset + other.size for other in segment.frames[:-1]]
        checksums = b"".join(archive[end - 4 : end] for end in ends)
        require(frame.payload == checksums, "a pin frame must hold the checksums of the frames before it")
