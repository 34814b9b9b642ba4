"""Conventions: rules, varints and packed bases."""


class RefusedError(Exception):
    """The data breaks a rule, or needs what this decoder does not have."""


def require(condition: object, rule: str) -> None:
    if not condition:
        raise RefusedError(rule)


class Cursor:
    def __init__(self, data: bytes) -> None:
        self.data, self.position = data, 0

    def left(self) -> int:
        return len(self.data) - self.position

    def take(self, size: int) -> bytes:
        require(size <= self.left(), "a stream must hold all that is read from it")
        self.position += size
        return self.data[self.position - size : self.position]

    def rest(self) -> bytes:
        return self.take(self.left())

    def byte(self) -> int:
        return self.take(1)[0]

    def varint(self) -> int:
        value = 0
        for index in range(9):
            byte = self.byte()
            value |= (byte & 127) << 7 * index
            if byte < 128:
                return value
        raise RefusedError("a varint must have at most nine bytes")


def top_bit(number: int) -> int:
    return number.bit_length() - 1


def unzigzag(number: int) -> int:
    return -(number + 1) // 2 if number % 2 else number // 2


def unpack_bases(packed: bytes, count: int) -> bytes:
    return bytes(packed[index // 4] >> 2 * (index % 4) & 3 for index in range(count))


def pack_bases(bases: bytes) -> bytes:
    fours = (bases[start : start + 4] for start in range(0, len(bases), 4))
    return bytes(sum(base << 2 * index for index, base in enumerate(four)) for four in fours)
