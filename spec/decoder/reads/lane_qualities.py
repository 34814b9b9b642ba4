"""Qualities: the lane models."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spec.decoder.conventions import Cursor, require
from spec.decoder.reads.fragments import LITERAL, MATCHED, File

STRIPES = 16
INNER, LAST, FIRST, FIRST_OF_SECOND_MATE = range(4)
CONTEXTS_OF_MODEL: dict[int, Sequence[int]] = {5: (0, 1, 2, 3), 6: (0, 1, 2, 3, 4), 7: (0, 1, 3, 7), 8: range(8)}

# Given a stripe, and a rank with its interval, says whether that is the stripe's next rank.
Chooser = Callable[[int, int, range], bool]


class Symbol(NamedTuple):
    quality: int
    shortfall: int
    odds: int


class Hint(NamedTuple):
    place: int = INNER
    mark: int = MATCHED
    next_code: int = 0
    next_edited: bool = False


def hints_of(file: File, interleaved: bool) -> list[Hint]:
    places = list[int]()
    for index, read in enumerate(file.reads):
        first = FIRST_OF_SECOND_MATE if interleaved and index % 2 else FIRST
        places += [first, *[INNER] * (read.length - 2), LAST][: read.length]
    marks = [mark for read in file.reads for mark in read.marks] + [MATCHED]
    codes = [(letter >> 1 ^ letter >> 2) & 3 for read in file.reads for letter in read.letters] + [0]
    return [Hint(place, marks[i], codes[i + 1], marks[i + 1] > LITERAL) for i, place in enumerate(places)]


def level(average: int) -> int:
    return min(average >> 8, (average >> 10) + 2, (22 * average >> 16) + 5)


@dataclass
class Past:
    rank: int = 0
    classes: tuple[int, ...] = (0, 0, 0, 0)
    was_edited: bool = False
    bases: int = 0
    cycle: int = 0
    mate: int = 0
    calm: int = 0
    fast: int = 0
    slow: int = 0

    def moved_to(self, hint: Hint) -> "Past":
        if hint.place >= FIRST:
            return Past(bases=self.bases % 4 << 2 | hint.next_code, mate=hint.place - FIRST, calm=15)
        self.bases, self.cycle = (self.bases << 2 | hint.next_code) % 2**14, min(self.cycle + 1, 511)
        return self

    def contexts(self, hint: Hint) -> list[object]:
        edits, last = (hint.mark, hint.next_edited, self.was_edited), self.classes[0]
        return [
            (edits, self.rank, self.classes[1]),
            (hint.place == LAST, level(self.slow), level(self.fast)),
            (self.mate, self.cycle, self.calm // 2),
            (last, self.bases % 256),
            self.bases >> 2,
            (self.cycle, level(self.slow) // 2),
            (last, self.classes[2], self.classes[3]),
            (edits, self.bases % 64),
        ]

    def remember(self, hint: Hint, rank: int, shortfall: int, size: int) -> None:
        self.fast += (128 * shortfall - self.fast) >> 2
        self.slow += (128 * shortfall - self.slow) >> 5
        self.calm = 0 if rank else min(self.calm + 1, 15)
        self.rank, self.was_edited = rank, hint.mark > LITERAL
        self.classes = (rank if size <= 16 else shortfall >> 4, *self.classes[:3])


def clamp(value: int) -> int:
    return max(-32768, min(value, 32767))


def chance_of(total: int) -> int:
    tail = 65535 - 2 * max(total, ~total)
    for _ in range(3):
        tail = tail**2 >> 16
    return tail // 2 if total < 0 else 65535 - tail // 2


class LaneModel:
    def __init__(self, symbols: Sequence[Symbol], choose: Chooser) -> None:
        self.symbols, self.choose = symbols, choose
        self.weights = defaultdict[tuple[object, int], int](int)
        self.rates = defaultdict[tuple[object, int], int](lambda: 20480)

    def find_rank(self, stripe: int, cells: Sequence[object]) -> tuple[int, list[int]]:
        questions = len(self.symbols) - 1
        high, left, errors = 32768, 32767 - questions, list[int]()
        for rank in range(questions):
            total = 256 * self.symbols[rank].odds
            for cell in cells:
                total = clamp(total + self.weights[cell, rank])
            chance = chance_of(total)
            left = left * chance >> 16
            if self.choose(stripe, rank, range(left + questions - rank, high)):
                return rank, [*errors, -(chance // 2)]
            errors.append(32767 - chance // 2)
            high = left + questions - rank
        self.choose(stripe, questions, range(high))
        return questions, errors

    def learn(self, cells: Sequence[object], errors: Sequence[int], noises: Sequence[int]) -> None:
        for key, error in (((cell, question), error) for cell in cells for question, error in enumerate(errors)):
            step = (self.rates[key] * error + 2**14) >> 15
            self.weights[key] = clamp(self.weights[key] + ((step + (noises[key[1] % 8] >> 9 & 31)) >> 5))
            self.rates[key] -= step**2 >> 16

    def qualities(self, hints: Sequence[Hint], contexts: Sequence[int]) -> bytes:
        length = -(-len(hints) // 256) * 16
        padded, qualities = [*hints, *[Hint()] * 255], bytearray(STRIPES * length)
        pasts, noises = [Past() for _ in range(STRIPES)], [2053 * stripe for stripe in range(STRIPES)]
        for step in range(length):
            noises, lessons = [(25173 * noise + 13849) % 2**16 for noise in noises], []
            for stripe, at in enumerate(range(step, len(qualities), length)):
                past = pasts[stripe] = pasts[stripe].moved_to(padded[at])
                cells = [cell for cell in enumerate(past.contexts(padded[at])) if cell[0] in contexts]
                rank, errors = self.find_rank(stripe, cells)
                past.remember(padded[at], rank, self.symbols[rank].shortfall, len(self.symbols))
                qualities[at] = self.symbols[rank].quality
                if rank or errors[0] <= -4096:
                    lessons.append((cells, errors))
                elif noises[stripe] < 2**14:
                    lessons.append((cells, [4 * errors[0]]))
            for cells, errors in lessons:
                self.learn(cells, errors, noises)
        return bytes(qualities[: len(hints)])


def lane_qualities(source: Cursor, model: int, file: File, interleaved: bool) -> bytes:
    size, hints = source.byte(), hints_of(file, interleaved)
    require(1 <= size <= 94, "the number of qualities must be in range")
    symbols = [Symbol(source.byte(), source.byte(), int.from_bytes(source.take(1), signed=True)) for _ in range(size)]
    require(all(33 <= symbol.quality <= 126 for symbol in symbols), "a quality must be from 33 to 126")
    if size == 1:
        require(not source.left(), "a share with one quality must end after it")
        return bytes([symbols[0].quality]) * len(hints)

    def word() -> int:
        return int.from_bytes(source.take(2), "little")

    def choose(stripe: int, _: int, interval: range) -> bool:
        above, slot = divmod(states[stripe], 32768)
        if slot in interval:
            state = len(interval) * above + slot - interval.start
            states[stripe] = state << 16 | word() if state < 2**16 else state
        return slot in interval

    states = [low | word() << 16 for low in [word() for _ in range(STRIPES)]]
    qualities = LaneModel(symbols, choose).qualities(hints, CONTEXTS_OF_MODEL[model])
    require(states == [2**16] * STRIPES and not source.left(), "each state must end as 65536, with the share")
    return qualities
