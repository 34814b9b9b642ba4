"""Bases: letters, literals and anchors."""

from spec.decoder.conventions import Cursor, require, unzigzag
from spec.decoder.entropy import RansDecoder, read_model
from spec.decoder.reads.adaptive import AdaptiveDecoder, scramble
from spec.decoder.reads.alignments import alignment
from spec.decoder.reads.fragments import LITERAL, MATCHED, NOT_A_BASE, File, Read, fragments

ABSOLUTE, ONWARD, FACING, SUCCESSOR, IN_MATE, FRONTIER = range(6)


class Scatter:
    def __init__(self, data: bytes, extent: int) -> None:
        self.decoder = RansDecoder(data)
        self.model, self.low_bits = read_model(self.decoder), max((2 * extent).bit_length() - 8, 0)

    def anchor(self) -> int:
        top = self.decoder.symbol(self.model)
        return unzigzag(top << self.low_bits | self.decoder.bits(self.low_bits))


class ForgottenSites(bytearray):
    def __setitem__(self, slot: object, seen: object) -> None:
        pass


class State:
    def __init__(self, reference: bytes, frontier: int, anchors: bytes | None) -> None:
        self.reference, self.frontier = reference, frontier
        self.last_end = self.was_plain = 0
        self.successors = [0] * 2**14
        self.scatter = None if anchors is None else Scatter(anchors, len(reference))
        self.sites = [(ForgottenSites if self.scatter else bytearray)(2**18), bytearray(2**18)]
        self.followers = bytearray(2**19)
        self.mate_codes = b""
        self.mate_alignments: list[tuple[int, int, bool]] = []

    def source(self, kind: int) -> bytes:
        return self.mate_codes if kind == IN_MATE else self.reference


def decode_bases(payload: bytes, files: list[File], interleaved: bool, reference: bytes) -> None:
    scattered = payload.startswith(b"\x00\x7e")
    source = Cursor(payload[2 * scattered :])
    extent, frontier = source.varint(), source.varint()
    require(frontier <= extent <= len(reference), "the reference of a block must exist")
    state = State(reference[:extent], frontier, source.take(source.varint()) if scattered else None)
    decoder = AdaptiveDecoder(source.rest())
    for fragment in fragments(files, interleaved):
        state.mate_codes, state.mate_alignments = b"", []
        for mate, _, read in fragment:
            read.marks, read.letters = [MATCHED] * read.length, bytearray(read.length)
            if read.length:
                alphabet = letters(decoder, state, read)
                read_codes(decoder, state, read, mate)
                for position, code in enumerate(read.codes):
                    if read.marks[position] != NOT_A_BASE:
                        read.letters[position] |= alphabet[code]
                state.mate_codes = bytes(read.codes)
    decoder.finish()
    if state.scatter:
        state.scatter.decoder.finish()


def read_codes(decoder: AdaptiveDecoder, state: State, read: Read, mate: int) -> None:
    role, count = (2 if state.mate_alignments else 1) if mate else 0, 0
    while left := read.length - len(read.codes):
        ordinal = min(count, 2)
        if not decoder.bit("more", role, ordinal, (left >= 20) + (left >= 32) + (left >= 64)):
            literals(decoder, state, read, left)
            break
        skipped = decoder.number(6 + 2 * mate + (count > 0))
        require(skipped < left, "an alignment must start inside its read")
        literals(decoder, state, read, skipped)
        kind, start, likely_end = anchor(decoder, state, read, role, ordinal, skipped)
        end = alignment(decoder, read, state.source(kind), state.sites[kind == IN_MATE], start, likely_end)
        if kind != IN_MATE:
            state.last_end = end
            if kind == FRONTIER:
                state.frontier = end
            if not mate and len(state.mate_alignments) < 4:
                state.mate_alignments.append((start, end, len(read.codes) < read.length))
        count += 1


def letters(decoder: AdaptiveDecoder, state: State, read: Read) -> bytes:
    """Fills in lower case and other symbols, and returns the letter of each code."""
    state.was_plain = decoder.bit("plain", state.was_plain)
    if state.was_plain:
        return b"ACGT"
    rna = decoder.bit("rna")
    for of_case, salt in (True, 34), (False, 32):
        done = count = 0
        while done < read.length and decoder.bit("run", of_case, min(count, 2)):
            start = done + decoder.number(salt)
            size = decoder.number(salt + 1) or read.length - start
            done, count = start + size, count + 1
            require(start < read.length and done <= read.length, "a run must lie inside its read")
            bits = 32 if of_case else decoder.symbol(8, "other symbol")
            for position in range(start, done):
                read.letters[position] |= bits
                if not of_case:
                    read.marks[position] = NOT_A_BASE
    return b"ACGU" if rna else b"ACGT"


def literals(decoder: AdaptiveDecoder, state: State, read: Read, count: int) -> None:
    context, streak = 1, 0
    for _ in range(count):
        if read.marks[len(read.codes)] == NOT_A_BASE:
            read.put(0, LITERAL)
            continue
        follower = state.followers[context]
        guess, confidence = follower & 3, follower >> 2
        code = decoder.symbol(2, "literal", follower, min(streak, 9) // 3, context & 15)
        hit = confidence > 0 and code == guess
        confidence = min(confidence + 1, 3) if hit else max(confidence - 1, 1)
        state.followers[context] = confidence << 2 | (guess if confidence > 1 else code)
        streak = streak + 1 if hit else 0
        context = context << 2 | code
        if context >= 2**18:
            context = 2**18 + context % 2**18
        read.put(code, LITERAL)


def anchor(
    decoder: AdaptiveDecoder, state: State, read: Read, role: int, ordinal: int, skipped: int
) -> tuple[int, int, int | None]:
    """Its kind, its site, and the site at which the alignment is likely to end."""
    kind, likely_end = decoder.symbol(3, "anchor", role, ordinal, skipped > 0), None
    successor = scramble(state.last_end) >> 50
    if kind == ABSOLUTE and state.scatter:
        site = state.scatter.anchor()
    elif kind == ABSOLUTE:
        width = len(state.reference).bit_length()
        backward, position = divmod(decoder.digits(width + 1, 0, "absolute"), 1 << width)
        site = -1 - position if backward else position
    elif kind == ONWARD:
        site = state.last_end + skipped + unzigzag(decoder.number(3 + (ordinal > 0)))
    elif kind == FACING:
        require(role == 2, "an anchor must have a mate to face")
        faced = decoder.symbol(2, "faced", ordinal > 0, len(state.mate_alignments))
        require(faced < len(state.mate_alignments), "a faced alignment must exist")
        start, end, clipped = state.mate_alignments[faced]
        salt = 10 + clipped + 2 * (read.length == len(state.mate_codes)) + 4 * (ordinal > 0)
        site, likely_end = skipped - end + unzigzag(decoder.number(salt)), -start
    elif kind == SUCCESSOR:
        site = state.successors[successor]
    elif kind == IN_MATE:
        site, likely_end = unzigzag(decoder.number(1)) - len(state.mate_codes), 0
    else:
        require(kind == FRONTIER, "the kind of an anchor must be from 0 to 5")
        site = state.frontier + unzigzag(decoder.number(2))
    size = len(state.source(kind))
    require(-size <= site < size, "an anchor must lie in its source")
    if kind != IN_MATE and (ordinal or role == 2):
        state.successors[successor] = site
    return kind, site, likely_end
