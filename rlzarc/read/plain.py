"""Plain text frames, which give their residues as well as their layout."""

from __future__ import annotations

from rlzarc._native.kernels import Layout, split_plain
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.plain import is_plain, read_plain
from rlzarc.format.streams import Stream
from rlzarc.read.cache import Cache


class PlainFrame:
    def __init__(self, payload: bytes) -> None:
        streams, self.residues = split_plain(*read_plain(payload))
        self.layout = Layout(*streams)
        self.memory = self.layout.memory + len(self.residues)


class PlainFrames:
    """The text layer and the residue layer both need such a frame, which is slow to decode."""

    def __init__(self, part: int, stream: Stream, cache: Cache) -> None:
        self._stream, self._cache, self._key = stream, cache, f"{part} plain"

    def frame(self, number: int) -> PlainFrame:
        return self._cache.get(self._key, self._load, number)

    def _load(self, number: int) -> PlainFrame:
        def decode(payload: bytes) -> PlainFrame:
            if not is_plain(payload):
                raise DamagedArchiveError("an empty residue frame stands for its residues, but it is not plain")
            return PlainFrame(payload)

        return self._stream.decode(number, decode)

    def residue_streams(self, start: int, count: int) -> list[bytes]:
        """What an empty residue frame stands for: no bases, and one insert of the residues of a plain frame."""
        axis = self._stream.residues
        number = axis.find(start)
        if (axis.start(number), axis.count(number)) != (start, count):
            raise DamagedArchiveError("it is empty, but no text frame has just its residues")
        length = bytes(count >> shift & 127 | 128 * (shift < 28) for shift in range(0, 35, 7))
        return [bytes(16), b"\0" + length + b"\0", b"", b"", b"", self.frame(number).residues]
