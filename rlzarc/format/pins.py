"""Pin frames: the checksums of a segment's frames, by which a reader notices that the file has been replaced.

A server's word is not enough. Each frame ends in its own CRC, so two archives of one shape have the same CRC-32 too.
"""

from contextlib import suppress

from isal.isal_zlib import crc32

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import PINS
from rlzarc.format.frames import CHECKSUM_SIZE, read_frame
from rlzarc.format.segments import Directory
from rlzarc.io.sources import Source
from rlzarc.io.transfers import changed

Pins = dict[tuple[int, int], bytes]  # For the offset and the size of a frame, its last bytes.


def read_pins(source: Source, directory: Directory) -> Pins:
    if PINS not in directory:
        return {}
    *others, last = sorted(place for listed in directory.values() for place in zip(*listed[:2], strict=True))
    offsets, _, dimensions = directory[PINS]
    payload = read_frame(source, *last)[2]
    if offsets != [last[0]] or dimensions or len(payload) != CHECKSUM_SIZE * len(others):
        raise DamagedArchiveError(f"the pin frame at byte {offsets[0]:,} is invalid")
    starts = range(0, len(payload), CHECKSUM_SIZE)
    return {place: payload[start : start + CHECKSUM_SIZE] for place, start in zip(others, starts, strict=True)}


class PinnedSource:
    """A source that refuses a sound frame which is not the one that was there when the archive was opened."""

    def __init__(self, original: Source) -> None:
        self.original = original
        self.name, self.size, self.is_remote = original.name, original.size, original.is_remote
        self._pins: Pins = {}

    def pin(self, directory: Directory) -> None:
        with suppress(DamagedArchiveError):  # The text does not depend on them.
            self._pins |= read_pins(self.original, directory)

    def read(self, offset: int, size: int) -> bytes:
        data = self.original.read(offset, size)
        checksum = data[-CHECKSUM_SIZE:]
        is_other = self._pins.get((offset, size), checksum) != checksum
        if is_other and crc32(data[:-CHECKSUM_SIZE]) == int.from_bytes(checksum, "little"):
            raise changed(self.name)
        return data

    def close(self) -> None:
        self.original.close()
