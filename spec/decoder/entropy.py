"""Entropy coding: static rANS."""

from spec.decoder.conventions import Cursor, require, unzigzag

Model = list[int]


class RansDecoder:
    def __init__(self, data: bytes) -> None:
        self.rest = Cursor(data)
        self.state = int.from_bytes(self.rest.take(len(data) % 4), "big")
        self.refill()
        self.refill()

    def refill(self) -> None:
        if self.state < 1 << 32 and self.rest.left():
            self.state = self.state << 32 | int.from_bytes(self.rest.take(4), "big")

    def advance(self, start: int, frequency: int) -> None:
        self.state = frequency * (self.state >> 15) + self.state % 32768 - start
        self.refill()

    def symbol(self, frequencies: Model) -> int:
        slot, symbol, start = self.state % 32768, 0, 0
        while start + frequencies[symbol] <= slot:
            start += frequencies[symbol]
            symbol += 1
        self.advance(start, frequencies[symbol])
        return symbol

    def bits(self, count: int) -> int:
        value = 0
        for done in range(0, count, 15):
            spare = 15 - min(count - done, 15)
            piece = self.state % 32768 >> spare
            self.advance(piece << spare, 1 << spare)
            value |= piece << done
        return value

    def number(self, frequencies: Model) -> int:
        symbol = self.symbol(frequencies)
        if symbol < 16:
            return symbol
        count = symbol // 4 - 2
        return (4 + symbol % 4) << count | self.bits(count)

    def finish(self) -> None:
        require(self.state == 0 and not self.rest.left(), "a coded stream must be exhausted")


def read_model(decoder: RansDecoder) -> Model:
    used = decoder.bits(9)
    require(used <= 256, "a model must have at most 256 symbols")
    levels, level = [0] * 256, 0
    for symbol in range(used):
        zeros = 0
        while not decoder.bits(1):
            zeros += 1
            require(zeros <= 7, "a step between levels must start with at most 7 zeros")
        level += unzigzag((1 << zeros | decoder.bits(zeros)) - 1)
        require(0 <= level <= 127, "a level must be from 0 to 127")
        levels[symbol] = level
    return frequencies_of(levels)


def frequencies_of(levels: list[int]) -> Model:
    weights = [level if level < 8 else (4 + level % 4) << (level // 4 - 1) for level in levels]
    shared, total = 32768 - sum(weight > 0 for weight in weights), sum(weights)
    frequencies = [weight and 1 + weight * shared // total for weight in weights]
    frequencies[levels.index(max(levels))] += 32768 - sum(frequencies)
    return frequencies
