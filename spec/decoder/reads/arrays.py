"""Arrays: the lists of numbers that go back into the names."""

from spec.decoder.conventions import require
from spec.decoder.entropy import RansDecoder, read_model
from spec.decoder.reads.columns import lone, read_columns
from spec.decoder.reads.fragments import File

ALONE, BESIDE, COPY = range(3)


class ArrayKind:
    def __init__(self, decoder: RansDecoder) -> None:
        self.packed = decoder.bits(1)
        self.near_bounds = [decoder.bits(8) for _ in range(decoder.bits(4))]
        self.far_bounds = [decoder.bits(8) for _ in range(decoder.bits(3))]
        self.models = [[read_model(decoder) for _ in [0, *self.near_bounds]] for _ in [0, *self.far_bounds]]
        self.excesses = read_model(decoder)

    def symbols(self, decoder: RansDecoder, size: int, beside: list[int]) -> list[int]:
        found = [0, 0]
        for i in range(size):
            far = sum(bound <= (beside[i] if beside else found[-2]) for bound in self.far_bounds)
            near = sum(bound <= found[-1] for bound in self.near_bounds)
            found.append(decoder.symbol(self.models[far][near]))
        return found[2:]

    def numbers(self, decoder: RansDecoder, symbols: list[int], count: int) -> list[int]:
        if self.packed:
            return [symbols[i // 8] >> i % 8 & 1 for i in range(count)]
        found = [symbol + (decoder.number(self.excesses) if symbol == 255 else 0) for symbol in symbols]
        require(max(found) < 255 + 2**32, "a number in an array must keep to its limit")
        return found


def decode_arrays(payload: bytes, files: list[File]) -> None:
    decoder = RansDecoder(payload)
    rows = lone(decoder)
    require(rows <= 2**20, "the arrays of a block must keep to their limit")
    columns = read_columns(decoder, 5, rows)
    kinds = [ArrayKind(decoder) for _ in range(1 + decoder.bits(4))]
    reads = [(file, read) for file in files for read in file.reads]
    owner, at, text = 0, 0, b""
    symbols: list[int] = []
    for row in range(rows):
        step, place, kind, count, mode = (columns[number][row] for number in range(5))
        if step:
            owner, at, text = owner + step, 0, b""
        require(owner < len(reads), "an array must belong to a read")
        file, read = reads[owner]
        at += place
        require(at <= len(read.name), "an array must lie in its name")
        require(mode == ALONE or (mode <= COPY and text), "the mode of an array must be valid")
        if mode != COPY:
            require(kind < len(kinds) and 1 <= count <= file.text_size // 2, "an array must have a kind and a count")
            size = (count + 7) // 8 if kinds[kind].packed else count
            require(mode == ALONE or size == len(symbols), "an array must be as long as the one beside it")
            symbols = kinds[kind].symbols(decoder, size, symbols if mode == BESIDE else [])
            text = b"".join(b",%d" % number for number in kinds[kind].numbers(decoder, symbols, count))
        read.name = read.name[:at] + text + read.name[at:]
        at += len(text)
        file.room -= len(text)
        require(file.room >= 0, "names and bases must fit in the text of their block")
    decoder.finish()
