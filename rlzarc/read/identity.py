"""A part with an identity frame, as the literals of an external reference."""

from bisect import bisect_right

from rlzarc._native.kernels import copy_bases
from rlzarc.format.constants import IDENTITY
from rlzarc.format.identity import Identity, literals_of
from rlzarc.read.part import Part

_STEP = 1 << 22
# So many requests in a row are taken as the start of a long series.
_SERIES = 32


def read_identity(part: Part) -> Identity | None:
    stream = part.streams[IDENTITY]
    if not stream:
        return None
    if len(stream) > 1 or stream.residues.total > part.residues.count:
        raise stream.damage(0, "it is not alone, or describes more residues than there are")
    return stream.decode(0, lambda payload: Identity(payload, stream.residues.total))


class _Literals:
    def __init__(self, packed: bytes, count: int) -> None:
        self.packed, self.count, self.memory = packed, count, len(packed)


class ArchivedReference:
    def __init__(self, path: str, part: Part, identity: Identity) -> None:
        self.path, self._part, self._identity = path, part, identity
        self._requests = 0

    def packed(self, start: int, count: int) -> bytes:
        self._requests += 1
        joined, bounds, done = bytearray((count + 3) // 4), self._identity.literals, 0
        while done < count:
            number = bisect_right(bounds, start + done) - 1
            skip = start + done - bounds[number]
            taken = min(count - done, bounds[number + 1] - start - done, _STEP)
            first, end = self._identity.residues[number : number + 2]
            if end - first == bounds[number + 1] - bounds[number]:
                literals, skip = self._read(first + skip, first + skip + taken, taken), 0
            else:
                literals = self._part.cache.get((self._part.number, "stretch"), self._stretch, number)
            copy_bases(joined, done, literals.packed, skip, taken)
            done += taken
        return bytes(joined)

    def _stretch(self, number: int) -> _Literals:
        first, end = self._identity.residues[number : number + 2]
        return self._read(first, end, self._identity.literals[number + 1] - self._identity.literals[number])

    def _read(self, start: int, end: int, expected: int) -> _Literals:
        literals = _Literals(*literals_of(self._part.residues.read(start, end, self._requests > _SERIES)))
        if literals.count != expected:
            raise self._part.streams[IDENTITY].damage(0, "a stretch does not have its count of literals")
        return literals
