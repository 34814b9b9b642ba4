"""The exact parsers against their papers' examples, and against slow parsers written from the papers."""

import random
from bisect import bisect_left
from itertools import takewhile

import pytest

import rlzarc
from strains import mutated, random_bases, reverse_complement

PARSERS = ["greedy", "lookahead", "rlzap"]


def listed(factors):
    return list(zip(factors.starts.tolist(), factors.lengths.tolist(), factors.sources.tolist(), strict=True))


def phrases(target, factors):
    return [target[start : start + length] for start, length, _ in listed(factors)]


def shared_length(one, other):
    return sum(takewhile(bool, map(str.__eq__, one, other)))


def matching_statistics(target, reference):
    """Of equally long matches, the one whose suffix sorts next to the target's."""
    suffixes = sorted(reference[start:] for start in range(len(reference)))
    for start in range(len(target)):
        rank = bisect_left(suffixes, target[start:])
        near = [(shared_length(one, target[start:]), one) for one in suffixes[max(rank - 1, 0) : rank + 1]]
        length, suffix = max(near, key=lambda pair: pair[0], default=(0, ""))
        assert start + length == len(target) or target[start : start + length + 1] not in reference
        yield length, len(reference) - len(suffix)


def joined_literals(factors):
    joined = []
    for start, length, source in factors:
        if joined and source < 0 and joined[-1][2] < 0:
            joined[-1] = joined[-1][0], joined[-1][1] + length, -1
        elif length:
            joined.append((start, length, source))
    return joined


def slow_greedy(target, reference):
    matches, start = list(matching_statistics(target, reference)), 0
    while start < len(target):
        length, source = matches[start]
        yield (start, length, source) if length else (start, 1, -1)
        start += length or 1


def slow_lookahead(target, reference):
    matches, start, diagonal = list(matching_statistics(target, reference)), 0, None
    short = ((len(reference) + 1).bit_length() + 7) // 2
    while start < len(target):
        best = ahead = start
        while ahead < best + matches[best][0]:
            best = ahead if matches[ahead][0] > matches[best][0] else best
            ahead += 1
        while start <= best:
            length, source = matches[start]
            length = min(length, best - start) if start < best else length
            predicted = -1 if diagonal is None else start + diagonal
            if length and predicted >= 0 and reference.startswith(target[start : start + length], predicted):
                yield start, length, predicted
            elif length > short:
                diagonal = source - start
                yield start, length, source
            else:
                yield start, length or 1, -1
            start += length or 1


def slow_rlzap(target, reference, look_ahead, delta_bits, explicit_length):
    matches = list(matching_statistics(target, reference))
    deltas = sorted(range(-(2**delta_bits // 2), (2**delta_bits + 1) // 2), key=abs)

    def adaptive(first, diagonal):
        for start in range(first, min(first + look_ahead + 1, len(target))):
            length = matches[start][0]
            for source in (start + diagonal + delta for delta in deltas):
                if 2 * length > delta_bits and source >= 0 and reference.startswith(target[start:][:length], source):
                    return start, length, source
        return None

    def explicit(first):
        for start, (length, source) in list(enumerate(matches))[first:]:
            if length > explicit_length or (length and adaptive(start + length, source - start)):
                return start, length, source
        return len(target), 0, -1

    start, diagonal = 0, None
    while start < len(target):
        if diagonal is None or not (found := adaptive(start, diagonal)):
            found = explicit(start)
            diagonal = found[2] - found[0]
        yield start, found[0] - start, -1
        yield found
        start = found[0] + found[1]


def pairs(count):
    generator = random.Random(count)
    for _ in range(count):
        alphabet = generator.choice(["ACGT", "ACGT", "AC", "AAAAAAAT", "ACGTNacgt"])
        reference = random_bases(generator, generator.choice([0, 1, 7, 60, 400]), alphabet)
        target = mutated(generator, reference, generator.randrange(20)) + random_bases(generator, 9, "ACGTX")
        # The kernels sort the bases before all other symbols, and so does Python sort these letters.
        yield target.replace("N", "n").replace("X", "x"), reference.replace("N", "n")


def test_the_example_of_the_first_paper():
    assert listed(rlzarc.factorize("aabacaab", "abaababa")) == [(0, 4, 2), (4, 1, -1), (5, 3, 2)]


def test_the_greedy_example_of_the_rlzap_paper():
    """With TTCGA where the paper's two strings print TTTCGA, as its phrases and its bit vector have it."""
    reference, target = "ACATCATTCGAGGACAGGTATAGCTACAGTTAGAA", "ACATGATTCGACGACAGGTACTAGCTACAGTAGAA"
    expected = ["ACAT", "GA", "TTCGA", "CGA", "CAGGTA", "CTA", "GCTACAGT", "AGAA"]
    assert phrases(target, rlzarc.factorize(target, reference)) == expected


def test_the_look_ahead_examples_of_the_thesis():
    reference = "cgacttttacgtatctt"
    assert listed(rlzarc.factorize("cgacgtatctt", reference, "lookahead")) == [(0, 2, -1), (2, 9, 8)]
    target = "cgacgtatcttaacgacttttacgt"
    assert phrases(target, rlzarc.factorize(target, reference, "lookahead")) == [
        "cg",
        "acgtatctt",
        "aa",
        "cgacttttacgt",
    ]


@pytest.mark.parametrize(("parser", "slow"), [("greedy", slow_greedy), ("lookahead", slow_lookahead)])
def test_against_a_slow_parser(parser, slow):
    for target, reference in pairs(200):
        assert listed(rlzarc.factorize(target, reference, parser)) == joined_literals(slow(target, reference))


@pytest.mark.parametrize("values", [(32, 2, 32), (8, 4, 4), (0, 0, 0), (3, 1, 12)])
def test_rlzap_against_a_slow_parser(values):
    parameters = dict(zip(["look_ahead", "delta_bits", "explicit_length"], values, strict=True))
    for target, reference in pairs(100):
        found = rlzarc.factorize(target, reference, "rlzap", **parameters)
        assert listed(found) == joined_literals(slow_rlzap(target, reference, *values))


def test_greedy_is_the_cover_of_fewest_ranges():
    generator = random.Random(1)
    for _ in range(30):
        reference, target = "ACGT" + random_bases(generator, 50), random_bases(generator, 60)
        fewest = [0]
        for end in range(1, len(target) + 1):
            fewest.append(1 + min(fewest[start] for start in range(end) if target[start:end] in reference))
        assert len(rlzarc.factorize(target, reference).starts) == fewest[-1]


@pytest.mark.parametrize("parser", PARSERS)
def test_factors_on_both_strands_spell_the_target(parser):
    reversed_bases = 0
    for target, reference in pairs(100):
        factors = rlzarc.factorize(target.encode(), reference.encode(), parser, both_strands=True)
        spelled = ""
        for start, length, source, is_copy, is_reverse in zip(*factors, strict=True):
            assert start == len(spelled)
            piece = reference[source : source + length] if is_copy else target[start : start + length]
            spelled += reverse_complement(piece) if is_reverse else piece
            reversed_bases += length * is_reverse
        assert spelled == target
    assert reversed_bases


@pytest.mark.parametrize("parser", PARSERS)
def test_an_empty_target_has_no_factors(parser):
    assert listed(rlzarc.factorize("", "ACGT", parser)) == []


@pytest.mark.parametrize(
    ("target", "parser", "parameters", "message"),
    [
        ("A", "best", {}, "there is no parser 'best'"),
        ("A", "greedy", {"look_ahead": 3}, "only the parser rlzap"),
        ("A", "rlzap", {"delta_bits": -1}, "must be from 0 to 8"),
        ("A\0", "greedy", {}, "zero byte"),
        ("Å", "greedy", {}, "not ASCII"),
    ],
)
def test_bad_arguments(target, parser, parameters, message):
    with pytest.raises(rlzarc.InputError, match=message):
        rlzarc.factorize(target, "ACGT", parser, **parameters)
