"""The codecs of a bundle's streams other than Zstandard."""

import lzma
from dataclasses import dataclass, field

from spec.decoder.conventions import RefusedError, require, unzigzag
from spec.decoder.entropy import Model, RansDecoder, read_model

CODECS = range(1, 7)
ODD = 0x9E3779B97F4A7C15

Context = tuple[int, int, int]


def decode_stream(codec: int, data: bytes, size: int) -> bytes:
    if codec == 6:
        return decode_lzma(data, size)
    decoder = RankedDecoder(RansDecoder(data))
    stream = decode_lines(decoder, 10 * (codec == 1), size) if codec <= 2 else decode_rows(decoder, codec - 2, size)
    require(len(stream) == size, "a stream must have its size")
    decoder.source.finish()
    return stream


def decode_lzma(data: bytes, size: int) -> bytes:
    decoder = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}])
    try:
        stream = decoder.decompress(data, size + 1)
    except lzma.LZMAError as error:
        raise RefusedError("an LZMA2 stream must be valid") from error
    require(decoder.eof and not decoder.unused_data, "an LZMA2 stream must end with its stored bytes")
    require(len(stream) == size, "a stream must have its size")
    return stream


@dataclass
class Ranking:
    tag: int = 0
    values: list[int] = field(default_factory=list)
    outcomes: int = 0


class RankedDecoder:
    def __init__(self, source: RansDecoder) -> None:
        self.source, self.table_bits = source, 1 + source.bits(4)
        self.models: dict[tuple[object, ...], Model] = {}
        self.rankings: dict[int, Ranking] = {}

    def symbol(self, *name: object) -> int:
        if name not in self.models:
            self.models[name] = read_model(self.source)
        return self.source.symbol(self.models[name])

    def unranked(self, field: int) -> int:
        symbol = self.symbol("field", field)
        if symbol < 128:
            return symbol
        require(symbol < 228, "a ranked number must have at most 32 bits")
        count = symbol // 4 - 27
        return (4 + symbol % 4) << count | self.source.bits(count)

    def ranking(self, group: int, first: int, second: int) -> Ranking:
        key = ((8 * first + group) * ODD + second) * ODD % 2**64
        ranking = self.rankings.setdefault(key >> 64 - self.table_bits, Ranking())
        if ranking.tag != (key >> 32) % 2**16:
            ranking.tag, ranking.values, ranking.outcomes = (key >> 32) % 2**16, [], 0
        return ranking

    def ranked(self, field: int, *contexts: Context) -> int:
        missed = []
        for context in contexts:
            ranking = self.ranking(*context)
            if size := len(ranking.values):
                place = self.symbol("group", context[0], (size > 1) + (size == 7), ranking.outcomes)
                require(place <= size, "a rank must be in its ranking")
                ranking.outcomes = ranking.outcomes % 3 * 3 + min(place, 2)
                if place:
                    value = ranking.values.pop(place - 1)
                    ranking.values.insert((place - 1) // 2, value)
                    break
            missed.append(ranking)
        else:
            value = self.unranked(field)
        for ranking in missed:
            del ranking.values[6:]
            ranking.values.insert(len(ranking.values) // 2, value)
        return value


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([128 + value % 128]) + varint(value // 128)


def decode_rows(decoder: RankedDecoder, width: int, size: int) -> bytes:
    stream, older, last = bytearray(), 0, 0
    while len(stream) < size:
        if width == 1:
            older, last = last, decoder.ranked(0, (0, older, last), (1, last, 0), (2, 0, 0))
            stream += varint(last)
        else:
            older = decoder.ranked(0, (0, older, last), (1, last, 0))
            last = decoder.ranked(1, (3, older, 0))
            stream += varint(older) + varint(last)
        if width == 3:
            stream += varint(decoder.unranked(3 if last == 1 else 2))
    return bytes(stream)


def decode_lines(decoder: RankedDecoder, end: int, size: int) -> bytes:
    stream, forms, form, kind, mask = bytearray(), [b""], 0, 0, 0
    numbers, changes = [0] * 24, [0] * 24
    while len(stream) < size:
        choice = decoder.ranked(0, (0, form, 1 + kind), (0, kind, 0))
        kind = min(choice, 2)
        if kind == 1:
            forms.append(new_form(decoder, forms[form], 2 * (size - len(stream))))
        form = [form, len(forms) - 1, choice - 2][kind]
        require(form < len(forms), "the form of a line must exist")
        first, *others = forms[form].split(bytes([end]))
        require(len(others) <= 24, "a form must have at most 24 numbers")
        require(all(other and 1 <= other[0] <= 9 for other in others), "a width must be from 1 to 9")

        mask = decoder.ranked(5, (4, mask, 4 * len(others) + kind)) if others else 0
        require(mask >> len(others) == 0, "a mask must keep to the numbers of its line")
        stream += first
        for slot, other in enumerate(others):
            if mask >> slot & 1:
                contexts = [(5, slot, numbers[slot])] if numbers[slot] < 4096 else []
                change = changes[slot] = decoder.ranked(8 + slot, *contexts, (6, slot, changes[slot]))
                require(change >= 8 or change < slot, "a number that is repeated must exist")
                numbers[slot] = numbers[slot - 1 - change] if change < 8 else numbers[slot] + unzigzag(change - 7)
                require(0 <= numbers[slot] < 10**9, "a number must have at most nine digits")
            stream += b"%0*d" % (other[0], numbers[slot]) + other[1:]
        stream.append(end)
    return bytes(stream)


def new_form(decoder: RankedDecoder, above: bytes, most: int) -> bytes:
    front = decoder.ranked(1, (1, 0, 0))
    back = decoder.ranked(2, (1, 1, 0))
    middle = decoder.ranked(3, (1, 2, (front + back) % 2**32))
    require(front + back <= len(above), "a form must not share more than the last one has")
    require(front + middle + back <= most, "a form must fit its stream")
    form = bytearray(above[:front])
    for done in range(middle):
        if done:
            byte = decoder.ranked(4, (3, int.from_bytes(form[-3:], "big"), 0))
        else:
            byte = decoder.ranked(4, (2, above[front] if front < len(above) else 256, 0))
        require(byte < 256, "a form must be of bytes")
        form.append(byte)
    return bytes(form) + above[len(above) - back :]
