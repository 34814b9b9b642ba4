"""Columns of numbers."""

from spec.decoder.conventions import require, unzigzag
from spec.decoder.entropy import Model, RansDecoder, read_model

PLAIN_RULE, STEP_RULE, REPEAT_RULE, ECHO_RULE = range(4)


def lone(decoder: RansDecoder) -> int:
    return decoder.bits(decoder.bits(6))


def cell(decoder: RansDecoder, model: Model) -> int:
    symbol = decoder.symbol(model)
    if symbol < 32:
        return symbol
    if symbol >= 224:
        return 1 << symbol - 195 | decoder.bits(symbol - 195)
    count = symbol // 8 - 2
    return ((4 + symbol // 2 % 4) << count | decoder.bits(count)) << 1 | symbol % 2


def read_columns(decoder: RansDecoder, count: int, rows: int) -> dict[int, list[int]]:
    columns: dict[int, list[int]] = {}
    for _ in range(count):
        number = decoder.bits(5)
        require(number < count and number not in columns, "each column must come once")
        if not decoder.bits(1):
            columns[number] = [lone(decoder)] * rows
            continue
        guide = decoder.bits(5)
        require(guide == 31 or guide in columns, "the guide of a column must come before it")
        columns[number] = varying_column(decoder, columns.get(guide, [0] * rows))
    return columns


def varying_column(decoder: RansDecoder, hints: list[int]) -> list[int]:
    dictionary, value = [], 0
    if size := lone(decoder):
        require(size <= len(hints), "a dictionary must not be longer than its column")
        model = read_model(decoder)
        for _ in range(size):
            value = (value + unzigzag(cell(decoder, model))) % 2**64
            dictionary.append(value)
    ways = [(decoder.bits(2), read_model(decoder)) for _ in range(2)]
    values, rank, last_hint = [], 0, 0
    for hint in hints:
        rule, model = ways[hint != last_hint]
        number, last_hint = cell(decoder, model), hint
        if rule == PLAIN_RULE:
            rank = number
        elif rule == STEP_RULE:
            rank = (rank + unzigzag(number)) % 2**64
        elif number:
            rank = number - 1
        require(rank < size or not size, "a rank must be in its dictionary")
        values.append(hint if rule == ECHO_RULE and not number else dictionary[rank] if size else rank)
    return values
