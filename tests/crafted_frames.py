"""The payload of each kind of frame, from plain values. Nothing here checks that they make sense."""

import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from unittest import mock

import crafting
from crafting import Frame, bundle, table, varints
from spec.decoder.conventions import RefusedError, pack_bases
from spec.decoder.entropy import frequencies_of
from spec.decoder.reads import adaptive, names

LITERALS, FORWARD, REVERSE, RESUME, RECENT = 0, 4, 5, 6, 7
RAW, HEADER, UNENDED_HEADER, LINES = range(4)


def zigzag(number: int) -> int:
    return 2 * number if number >= 0 else -2 * number - 1


def number_symbol(number: int) -> int:
    top = number.bit_length() - 1
    return number if number < 16 else 4 * top + (number >> top - 2 & 3)


class RansEncoder:
    def __init__(self) -> None:
        self.steps: list[tuple[int, int]] = []

    def bits(self, value: int, count: int) -> None:
        for done in range(0, count, 15):
            spare = 15 - min(count - done, 15)
            self.steps.append(((value >> done << spare) % 32768, 1 << spare))

    def symbol(self, symbol: int, model: list[int]) -> None:
        self.steps.append((sum(model[:symbol]), model[symbol]))

    def number(self, number: int, model: list[int]) -> None:
        self.symbol(number_symbol(number), model)
        self.bits(number, number.bit_length() - 3 if number >= 16 else 0)

    def model(self, symbols: Iterable[int], level: int = 1) -> list[int]:
        """Writes one in which these symbols are equally likely."""
        present = set(symbols)
        levels, used = [level * (symbol in present) for symbol in range(256)], max(present, default=-1) + 1
        self.bits(used, 9)
        for before, after in zip([0, *levels], levels[:used], strict=False):
            code = zigzag(after - before) + 1
            for bit in [0] * (code.bit_length() - 1) + [1]:
                self.bits(bit, 1)
            self.bits(code, code.bit_length() - 1)
        return frequencies_of(levels)

    def finish(self) -> bytes:
        state, words = 0, []
        for start, frequency in reversed(self.steps):
            if state >> 49 >= frequency:
                state, word = divmod(state, 2**32)
                words.append(word.to_bytes(4, "big"))
            state = (state // frequency << 15) + state % frequency + start
        return state.to_bytes((state.bit_length() + 7) // 8, "big") + b"".join(reversed(words))


def packed(letters: bytes) -> bytes:
    return pack_bases(bytes(map(b"ACGT".index, letters)))


def pool(letters: bytes, mode: int = 0, level: int = 1) -> Frame:
    data = packed(letters)
    if mode == 0:
        return Frame(crafting.POOL, [len(letters)], b"\0" + data)
    pages = [data[start : start + 1024] for start in range(0, len(data), 1024)]
    pairs = [
        [(before >> 10 - 2 * mode, byte) for before, byte in zip(b"\0" + page, page, strict=False)] for page in pages
    ]
    head, coded = RansEncoder(), []
    models = [
        head.model((byte for page in pairs for context, byte in page if context == wanted), level)
        for wanted in range(4 ** (mode - 1))
    ]
    for page in pairs:
        encoder = RansEncoder()
        for context, byte in page:
            encoder.symbol(byte, models[context])
        coded.append(encoder.finish())
    sizes = head.model(number_symbol(len(page)) for page in coded)
    for page in coded:
        head.number(len(page), sizes)
    front = head.finish()
    return Frame(crafting.POOL, [len(letters)], bytes([mode]) + varints(len(front)) + front + b"".join(coded))


def factors(*blocks: Sequence[tuple[int, ...]]) -> Frame:
    """A factor is its kind, its length, and the number that follows those if there is one. All contexts are alike."""
    steps = [[(3 * kind + length % 3, [length // 3, *rest]) for kind, length, *rest in block] for block in blocks]
    head, rows = RansEncoder(), []
    for context in range(32):
        if context < 13:
            kinds = head.model(symbol for block in steps for symbol, _ in block)
        else:
            amounts = head.model(number_symbol(each) for block in steps for _, numbers in block for each in numbers)
    coded = b""
    for block, block_steps in zip(blocks, steps, strict=True):
        encoder = RansEncoder()
        for symbol, numbers in block_steps:
            encoder.symbol(symbol, kinds)
            for number in numbers:
                encoder.number(number, amounts)
        stream = encoder.finish()
        coded += stream
        literals = sum(factor[1] for factor in block if factor[0] == LITERALS)
        rows.append((sum(factor[1] for factor in block), literals, len(stream)))
    models = [head.model(number_symbol(row[column]) for row in rows) for column in range(3)]
    for row in rows:
        for number, model in zip(row, models, strict=True):
            head.number(number, model)
    front, counts = head.finish(), [sum(row[column] for row in rows) for column in range(2)]
    return Frame(crafting.FACTORS, counts, varints(len(blocks), len(front)) + front + coded)


def residues(count, bases=None, first=0, *, inserts=b"", covers=b"", lower_case=b"", uracil=b"", verbatim=b"") -> Frame:
    extent = table([first, count if bases is None else bases])
    return Frame(crafting.RESIDUES, [count], bundle(extent, inserts, covers, lower_case, uracil, verbatim))


def lines(width: int, separator: bytes = b"\n") -> bytes:
    return varints(LINES, width, len(separator)) + separator


def text(counts: Sequence[int], operations: bytes, lengths: Sequence[int] = (), headers=b"", raw=b"") -> Frame:
    return Frame(crafting.TEXT, counts, bundle(operations, varints(*lengths), headers, raw))


def one_line(count: int) -> Frame:
    """The text frame of `record`."""
    return text([count + 7, 1, count], varints(HEADER) + lines(0), [count], b"chr1\n")


def record(letters: bytes) -> bytes:
    return b">chr1\n%s\n" % letters


def member(content: bytes, name: bytes = b"a.fa", **columns: int) -> tuple[bytes, dict[str, int]]:
    usual = {"kind": 0, "size": len(content), "records": content.count(b">"), "checksum": zlib.crc32(content)}
    return name, usual | {"mode": 0, "time": 0, "first_block": 0, "blocks": 0, "mate": 0} | columns


def members(*entries: tuple[bytes, dict[str, int]]) -> Frame:
    numbers = table(row[column] for column in entries[0][1] for _, row in entries)
    listed = b"".join(b"%s\0%s\0" % (name, name.removesuffix(b".fa")) for name, _ in entries)
    totals = [sum(row[column] for _, row in entries if row["kind"] != 2) for column in ("size", "records")]
    return Frame(crafting.MEMBERS, [len(entries), *totals], bundle(numbers, listed))


def order(end: int, *indexes: int) -> Frame:
    return Frame(crafting.ORDER, [len(indexes)], bundle(table([end, *indexes])))


def genome(letters: bytes, **replaced: Frame | None) -> list[Frame]:
    """The frames of a part that holds `record(letters)` as literals. Any can be replaced by name, or added."""
    frames = {
        "pool": pool(letters),
        "factors": factors([(LITERALS, len(letters))]),
        "residues": residues(len(letters)),
        "text": one_line(len(letters)),
        "members": members(member(record(letters))),
    }
    return [frame for frame in (frames | replaced).values() if frame]


def symbol_bits(value: int, width: int) -> list[int]:
    return [value >> shift & 1 for shift in reversed(range(width))]


def number_bits(value: int) -> list[int]:
    width = value.bit_length() - 1
    return [0, *symbol_bits(width, 6), *symbol_bits(value, width)] if value else [1]


def sized_bits(data: bytes) -> list[int]:
    return number_bits(len(data)) + [bit for byte in data for bit in symbol_bits(byte, 8)]


def read_names(decisions: Sequence[int], size: int, count: int = 1) -> Frame:
    """Of a FASTA file. The plain decoder is made to take these decisions, which tells the chance of each."""
    script, coded = list(decisions), bytearray()

    class Encoder(adaptive.AdaptiveDecoder):
        def shift_in(self) -> None:
            pass

        def decide(self, chance: int) -> int:
            if not script:
                raise RefusedError
            middle, bit = self.low + ((self.high - self.low) * chance >> 16), script.pop(0)
            self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
            while self.low >> 24 == self.high >> 24:
                coded.append(self.low >> 24)
                self.low, self.high = (self.low << 8) % 2**32, (self.high << 8 | 255) % 2**32
            return bit

    encoder = Encoder(b"")
    with mock.patch.object(names, "AdaptiveDecoder", return_value=encoder), suppress(RefusedError):
        names.decode_names(b"\1", [count], [size])
    return Frame(crafting.READ_NAMES, [size, 0, count, 0, 1], b"\1" + coded + bytes([encoder.high >> 24]))
