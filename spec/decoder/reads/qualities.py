"""Qualities: the choice of a model, the static model and the context models."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import isqrt

from spec.decoder.conventions import Cursor, require
from spec.decoder.entropy import RansDecoder, read_model
from spec.decoder.reads.adaptive import AdaptiveDecoder, rate
from spec.decoder.reads.fragments import LITERAL, MATCHED, File
from spec.decoder.reads.lane_qualities import lane_qualities
from spec.decoder.reads.packed_qualities import packed_qualities

Node = tuple[int, int]


def decode_qualities(share: bytes, file: File, interleaved: bool) -> None:
    count = sum(read.length for read in file.reads)
    if file.fasta or not count:
        require(not share, "a file without qualities must have, as its share, an empty part of the payload")
        return
    source = Cursor(share)
    model = source.byte()
    require(model <= 8, "the model of qualities must be from 0 to 8")
    if model >= 5:
        qualities = Cursor(lane_qualities(source, model, file, interleaved))
    elif model == 4:
        qualities = Cursor(packed_qualities(source, count))
    else:
        qualities = Cursor(ranked_qualities(source, model, file, interleaved, count))
    for read in file.reads:
        read.qualities = qualities.take(read.length)


def ranked_qualities(source: Cursor, model: int, file: File, interleaved: bool, count: int) -> bytes:
    size = source.byte()
    require(1 <= size <= 94, "the number of qualities must be in range")
    symbols, weights = zip(*[(source.byte(), source.varint()) for _ in range(size)], strict=True)
    require(all(one < other for one, other in pairwise((32, *symbols, 127))), "qualities must rise from 33 to 126")
    require(all(1 <= weight <= 4096 for weight in weights), "a weight must be from 1 to 4096")
    if model == 0:
        ranks = static_ranks(source.rest(), size, count)
    else:
        ranks = context_ranks(source.rest(), weights, (4, 5, 12)[model - 1], file, interleaved)
    return bytes(symbols[rank] for rank in ranks)


def static_ranks(data: bytes, size: int, count: int) -> list[int]:
    decoder = RansDecoder(data)
    models, ranks = [read_model(decoder) for _ in range(size)], [0]
    for _ in range(count):
        ranks.append(decoder.symbol(models[ranks[-1]]))
        require(ranks[-1] < size, "a rank must be that of a listed quality")
    decoder.finish()
    return ranks[1:]


@cache
def chance_table() -> list[int]:
    chances, against = [0] * 4096, 2**32
    for odds in range(2048):
        chances[odds] = min(2**48 // (2**32 + against), 65535)
        chances[4095 - odds] = 65536 - chances[odds]
        against = against * 64520 >> 16
    return chances


class RankModel:
    def __init__(self, below: list[int]) -> None:
        self.below, self.root = below, (0, len(below) - 1)
        self.groups: dict[Node, Node] = {}
        self.weights: Counter[tuple[object, Node]] = Counter()
        self.uses: Counter[tuple[object, Node]] = Counter()
        self.assign_groups(self.root)

    def split(self, node: Node) -> tuple[Node, Node]:
        below, (low, high) = self.below, node
        middle = low + 1
        while middle + 1 < high and below[middle] + below[middle + 1] < below[low] + below[high]:
            middle += 1
        return (low, middle), (middle, high)

    def assign_groups(self, top: Node) -> None:
        waiting = [top] if top[1] - top[0] > 1 else []
        for _ in range(7):
            if waiting:
                heaviest = min(waiting, key=lambda node: (self.below[node[0]] - self.below[node[1]], node[0]))
                self.groups[heaviest] = top
                waiting.remove(heaviest)
                waiting += [(low, high) for low, high in self.split(heaviest) if high - low > 1]
        for node in waiting:
            self.assign_groups(node)

    def decode_rank(self, decoder: AdaptiveDecoder, contexts: Sequence[object], noise: int) -> int:
        node, errors = self.root, {}
        while node[1] - node[0] > 1:
            chance = chance_table()[sum(self.weights[context, node] for context in contexts) % 2**16 >> 4]
            value = decoder.decide(chance)
            errors[node] = (65536 * value - chance + 2) >> 2
            node = self.split(node)[value]
        for context in contexts:
            for visited, error in errors.items():
                shift = 6 + (self.uses[context, self.groups[visited]] // 128 + 1).bit_length()
                step = (error + noise % (1 << shift)) >> shift
                self.weights[context, visited] = (self.weights[context, visited] + step) % 2**16
            for group in {self.groups[visited] for visited in errors}:
                self.uses[context, group] = min(self.uses[context, group] + 1, 31 * 128)
        return node[0]


def context_ranks(data: bytes, weights: Sequence[int], context_count: int, file: File, interleaved: bool) -> list[int]:
    decoder, size = AdaptiveDecoder(data), len(weights)
    below = [sum(weights[:rank]) for rank in range(size + 1)]
    model = RankModel(below)
    shortfalls = [255 * (below[size] - below[rank + 1]) // below[size] for rank in range(size)]
    coarse = [rank if size <= 16 else isqrt(255 * below[rank] // below[size]) for rank in range(size)]
    marks = [mark for read in file.reads for mark in read.marks] + [MATCHED]
    ranks, noise = list[int](), 0
    for index, read in enumerate(file.reads):
        codes = [(letter >> 1 ^ letter >> 2) & 3 for letter in read.letters] + [0]
        last, bases = [0, 0, 0, 0], codes[0]
        fast = slow = mean = run = outline = 0
        for cycle in range(read.length):
            bases = (bases << 2 | codes[cycle + 1]) % 2**26
            noise = (noise * 1664525 + 1013904223) % 2**32
            at = len(ranks)  # The mark after a read's last is the first of the next read.
            contexts = [
                (last[0], last[1]),
                (coarse[last[0]], bases % 256),
                (marks[at], isqrt(slow >> 6), isqrt(fast >> 6)),
                (index % 2 if interleaved else 0, min(cycle, 511)),
                (bases >> 2) * 0x9E3779B1 % 2**32 >> 18,
                (marks[at], cycle > 0 and marks[at - 1] > LITERAL, marks[at + 1] > LITERAL, last[0]),
                (isqrt(mean >> 6), cycle if cycle < 8 else min(7 + cycle // 8, 31)),
                bases % 1024,
                (last[2], last[3]),
                (last[0], min(run, 31)),
                (last[0], min(read.length - cycle, 15)),
                outline,
            ]
            rank = model.decode_rank(decoder, list(enumerate(contexts))[:context_count], noise >> 16)
            shortfall = shortfalls[rank] << 8
            fast += (shortfall - fast) >> 2
            slow += (shortfall - slow) * 3 >> 6
            mean += (shortfall - mean) * (rate(min(cycle, 1023)) >> 1) >> 15
            run = run + 1 if rank == last[0] else 0
            outline = (outline << 2 | shortfalls[rank] >> 6) % 4096
            last = [rank, *last[:3]]
            ranks.append(rank)
    decoder.finish()
    return ranks
