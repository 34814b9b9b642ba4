"""Factor frames."""

from spec.decoder.container import Frame
from spec.decoder.conventions import Cursor, require, top_bit, unzigzag
from spec.decoder.entropy import Model, RansDecoder, read_model


class Bases:
    """A part's bases so far, with the depth of each."""

    def __init__(self) -> None:
        self.codes, self.depths = bytearray(), bytearray()

    def add_literals(self, literals: bytes) -> None:
        self.codes += literals
        self.depths += bytes(len(literals))

    def add_copy(self, first_source: int, length: int, span_start: int, backward: bool) -> None:
        for source in range(first_source, first_source + length):
            index = -source - 1 if backward else source
            require(index >= 0, "the sources of a span must have one sign")
            require(index < span_start, "a span must read only bases that lie before it")
            require(self.depths[index] < 255, "a base must not be deeper than 255")
            self.codes.append(self.codes[index] ^ 3 * backward)
            self.depths.append(self.depths[index] + 1)


def decode_factors(frame: Frame, pool: Cursor, bases: Bases) -> None:
    source = Cursor(frame.payload)
    batch_count = source.varint()
    require(frame.counts[0] <= 2**30 and batch_count <= 2**14, "a factor frame must keep to its limits")
    head = RansDecoder(source.take(source.varint()))
    models = [read_model(head) for _ in range(35)]
    batches = [[head.number(models[index]) for index in (32, 33, 34)] for _ in range(batch_count)]
    head.finish()
    totals = [sum(batch[column] for batch in batches) for column in range(3)]
    require(totals == [*frame.counts, source.left()], "the batches must add up to their frame")
    for base_count, literal_count, size in batches:
        require(base_count, "a batch must have a base")
        decoder, literals = RansDecoder(source.take(size)), Cursor(pool.take(literal_count))
        decode_batch(decoder, models, literals, bases, len(bases.codes) + base_count)
        require(not literals.left(), "a batch must use exactly its literals")
        decoder.finish()


def decode_batch(decoder: RansDecoder, models: list[Model], literals: Cursor, bases: Bases, batch_end: int) -> None:
    diagonals: list[int] = []
    last_kind = last_length = pace = factor_count = span_start = 0
    backward = False

    def pop(index: int) -> int:
        require(index < len(diagonals), "a diagonal that is popped must exist")
        return diagonals.pop(index)

    while (position := len(bases.codes)) < batch_end:
        factor_count += 1
        require(factor_count <= 1024, "the factors of a batch must keep to their limit")
        kind, remainder = divmod(decoder.symbol(models[kind_context(last_kind, last_length)]), 3)
        length = 3 * decoder.number(models[length_context(kind, remainder, pace)]) + remainder
        require(position + length <= batch_end, "a factor must not pass the end of its batch")
        require(length or kind >= 4, "literals and substitutions must not be empty")

        if kind == 0:
            bases.add_literals(literals.take(length))
        else:
            if kind <= 3:
                require(last_kind != 0, "a substitution must follow a copy")
                diagonal = pop(0)
            elif kind <= 5:
                base = position - 1 - decoder.number(models[28])
                require(base >= 0, "a copy must not start before the first base")
                diagonal = (base if kind == 4 else -base - 1) - position
            elif kind == 6:
                require(last_kind == 0, "a copy that goes on after an insertion must follow literals")
                diagonal = pop(0) - last_length
            else:
                context = 31 if kind > 7 else 30 if last_kind == 0 else 29
                diagonal = pop(kind - 7) + unzigzag(decoder.number(models[context]))
            diagonals = [diagonal, *diagonals][:16]
            if kind >= 4:
                require(-position <= position + diagonal < position, "a span must start at a source that exists")
                span_start, backward = position, position + diagonal < 0
            bases.add_copy(position + diagonal, length, span_start, backward)
            if kind <= 3:
                bases.codes[position] ^= kind
            magnitude = 8 * top_bit(length + 1)
            pace = (magnitude + 40) // 2 if kind in (4, 5) else (3 * pace + magnitude) // 4
        last_kind, last_length = kind, length


def kind_context(last_kind: int, last_length: int) -> int:
    if last_kind == 0:
        return 0
    size = (last_length >= 9) + (last_length >= 48) + (last_length >= 384)
    return 1 + 3 * size + (last_length % 3 == 0 if last_kind <= 3 else 2)


def length_context(kind: int, remainder: int, pace: int) -> int:
    if kind == 0:
        return 13
    if kind <= 3:
        level = (pace >= 20) + (pace >= 28) + (pace >= 36) + (pace >= 44) + (pace >= 60)
        return 16 + 2 * level + (remainder == 0)
    return 14 if kind <= 5 else 15
