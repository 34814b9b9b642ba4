"""Letter frames."""

from collections.abc import Iterable

from spec.decoder.container import Frame
from spec.decoder.conventions import Cursor, require, unzigzag
from spec.decoder.entropy import Model, RansDecoder, read_model

LITERALS, SUBSTITUTION, FAR_COPY, NEAR_COPY = range(4)


def decode_letters(frames: Iterable[Frame]) -> bytes:
    letters, depths = bytearray(), bytearray()
    for frame in frames:
        payload = Cursor(frame.payload)
        batch_count = payload.varint()
        require(batch_count <= 2**14 and frame.counts[0] <= 2**30, "a letter frame must keep to its limits")
        head = RansDecoder(payload.take(payload.varint()))
        substitutes = {letter: read_substitutes(head) for letter in range(33, 127)}
        models = [read_model(head) for _ in range(28)]
        require(not any(models[25][94:]), "the model of literals must give only letters")
        batches = [(head.number(models[26]), head.number(models[27])) for _ in range(batch_count)]
        head.finish()
        require(all(length for length, _ in batches), "a batch must have a letter")
        totals = sum(length for length, _ in batches), sum(size for _, size in batches)
        require(totals == (frame.counts[0], payload.left()), "the batches must add up to their frame")
        for length, size in batches:
            decode_batch(RansDecoder(payload.take(size)), models, substitutes, len(letters) + length, letters, depths)
    return bytes(letters)


def read_substitutes(head: RansDecoder) -> list[int]:
    count = head.bits(7) if head.bits(1) else 0
    substitutes = [33 + head.bits(7) for _ in range(count)]
    require(count <= 94 and max(substitutes, default=0) <= 126, "substitutes must be at most 94 letters")
    return substitutes


def decode_batch(
    decoder: RansDecoder,
    models: list[Model],
    substitutes: dict[int, list[int]],
    end: int,
    letters: bytearray,
    depths: bytearray,
) -> None:
    distances: list[int] = []
    in_copy, pace, weight, span_start = False, 0, 0, 0
    while (position := len(letters)) < end:
        level = min(pace // 48, 7)
        kind = decoder.symbol(models[1 + level if in_copy else 0])
        length = decoder.number(models[{LITERALS: 17, SUBSTITUTION: 9 + level, FAR_COPY: 18}.get(kind, 19)])
        require(position + length <= end, "a factor must not pass the end of its batch")
        require(length or kind >= FAR_COPY, "only a copy may be empty")
        weight += 1 + length * (kind == LITERALS)
        require(weight <= 2**14, "the factors and literals of a batch must keep to their limit")
        if kind == LITERALS:
            letters += bytes(33 + decoder.symbol(models[25]) for _ in range(length))
            depths += bytes(length)
            in_copy = False
            continue

        if kind == SUBSTITUTION:
            require(in_copy, "a substitution must follow a copy")
            distance = distances.pop(0)
        elif kind == FAR_COPY:
            distance, span_start = 1 + decoder.number(models[20]), position
        else:
            require(kind - NEAR_COPY < len(distances), "a recent distance must exist")
            shift = unzigzag(decoder.number(models[21 + (kind > NEAR_COPY)]))
            distance, span_start = distances.pop(kind - NEAR_COPY) + shift, position
        require(1 <= distance <= position, "a distance must be from 1 to the position")
        require(position + length - span_start <= distance, "a span must not be longer than its distance")
        source = slice(position - distance, position - distance + length)
        require(255 not in depths[source], "a letter must not be deeper than 255")
        letters += letters[source]
        depths += bytes(depth + 1 for depth in depths[source])
        if kind == SUBSTITUTION:
            rank, choices = decoder.symbol(models[23 + (level >= 3)]), substitutes[letters[position]]
            require(rank < len(choices), "a substitute must exist")
            letters[position] = choices[rank]
        distances, in_copy, magnitude = [distance, *distances][:8], True, 64 * ((length | 1).bit_length() - 1)
        pace = (magnitude + 128) // 2 if kind == FAR_COPY else (5 * pace + magnitude) // 6
    decoder.finish()
