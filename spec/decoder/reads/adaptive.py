"""Adaptive coding."""

from spec.decoder.conventions import require


def rate(count: int) -> int:
    return 131072 // (2 * count + 3)


def scramble(key: int) -> int:
    return key * 0x9E3779B97F4A7C15 % 2**64


class AdaptiveDecoder:
    def __init__(self, data: bytes) -> None:
        self.data, self.used = data, 0
        self.low, self.high, self.window = 0, 2**32 - 1, 0
        for _ in range(4):
            self.shift_in()
        self.counters: dict[tuple[object, ...], tuple[int, int]] = {}
        self.tallies = bytearray(2**20)

    def shift_in(self) -> None:
        require(self.used < len(self.data) + 3, "an adaptive stream must hold all its decisions")
        byte = self.data[self.used] if self.used < len(self.data) else 0
        self.window = (self.window << 8 | byte) % 2**32
        self.used += 1

    def decide(self, chance: int) -> int:
        middle = self.low + ((self.high - self.low) * chance >> 16)
        bit = int(self.window <= middle)
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 24 == self.high >> 24:
            self.low, self.high = (self.low << 8) % 2**32, (self.high << 8 | 255) % 2**32
            self.shift_in()
        return bit

    def finish(self) -> None:
        require(self.used == len(self.data) + 3, "an adaptive stream must be used up")

    def bit(self, *context: object) -> int:
        chance, count = self.counters.get(context, (2**21, 0))
        value = self.decide(chance >> 6 | 1)
        chance += ((2**22 - 1) * value - chance) * rate(count) >> 16
        self.counters[context] = chance, min(count + 1, 1023)
        return value

    def symbol(self, width: int, *context: object) -> int:
        node = 1
        for _ in range(width):
            node = 2 * node + self.bit(*context, node)
        return node - (1 << width)

    def add_to_tally(self, index: int, value: int) -> None:
        tally = self.tallies[index]
        if tally >> 4 * value & 15 == 15:
            tally = tally >> 1 & 0x77
        self.tallies[index] = tally + (1 << 4 * value)

    def digits(self, width: int, salt: int, *context: object) -> int:
        prefix = 1
        for done in range(width):
            if done % 5 == 0:
                index, node = scramble(scramble(64 * salt + width) + prefix) >> 44, 1
            value = self.bit(*context, "tally", self.tallies[index ^ node])
            self.add_to_tally(index ^ node, value)
            node, prefix = 2 * node + value, 2 * prefix + value
        return prefix - (1 << width)

    def number(self, salt: int) -> int:
        if self.bit("zero", salt):
            return 0
        width = self.symbol(6, "width", salt)  # No number may be so large that it matters that 63 stands for 62.
        return (1 << width) + self.digits(width, salt, "number", salt)
