"""Names: headers, read lengths and layout."""

from collections.abc import Sequence
from dataclasses import dataclass

from spec.decoder.conventions import Cursor, require, unzigzag
from spec.decoder.reads.adaptive import AdaptiveDecoder, scramble
from spec.decoder.reads.arrays import decode_arrays
from spec.decoder.reads.fragments import File, Read, fragments
from spec.decoder.reads.table import decode_table

SAME, END, TEXT, NUMBER, STEP, READ_LENGTH, RANGE_END = range(7)


@dataclass
class Token:
    text: bytes = b""
    value: int = 0
    places: int = 0


@dataclass
class Lengths:
    last: int = 0
    outcome: int = 0


def decode_names(
    payload: bytes, read_counts: list[int], text_sizes: list[int], lent: Sequence[bytes] = ()
) -> tuple[list[File], bool]:
    """The files, and whether the only one is interleaved."""
    source = Cursor(payload)
    flags = source.byte()
    require(flags < 64 and not flags & (4 if len(read_counts) == 2 else 2), "the flags of a block must suit its files")
    files, interleaved = [], bool(flags & 4)
    for index, (count, size) in enumerate(zip(read_counts, text_sizes, strict=True)):
        require(size <= 2**27 and count <= min(2**20, size), "a block of reads must keep to its limits")
        files.append(File(bool(flags >> index & 1), [Read() for _ in range(count)], text_size=size, room=size))
        files[-1].own_endings = bool(flags & 32)
    arrays = source.take(source.varint()) if flags & 16 else None
    if flags & 8:
        decode_table(source.rest(), files, interleaved, list(lent))
    else:
        decode_stream(source.rest(), files, interleaved)
    if arrays is not None:
        decode_arrays(arrays, files)
    require(all(b"\n" not in read.name for file in files for read in file.reads), "a name must not hold a line feed")
    return files, interleaved


def decode_stream(payload: bytes, files: list[File], interleaved: bool) -> None:
    decoder, lengths = AdaptiveDecoder(payload), [Lengths(), Lengths()]
    last_actions: dict[int, int] = {}
    leader: list[Token] = []
    for fragment in fragments(files, interleaved):
        for mate, file, read in fragment:
            read.gap = layout(decoder, file, "gap")
            read.shape = layout(decoder, file, "shape")
            read.length = read_length(decoder, lengths, mate)
            leads = read is fragment[0][2]
            if not leads and decoder.bit("same name"):
                tokens = leader
            else:
                tokens = name_tokens(decoder, mate, leader, read.length, last_actions)
            if leads:
                leader = tokens
            read.name = b"".join(token.text for token in tokens)
            file.room -= read.length + len(read.name)
            require(file.room >= 0, "names and bases must fit in the text of their block")
    for file in files:
        file.last_gap = layout(decoder, file, "gap")
    decoder.finish()


def layout(decoder: AdaptiveDecoder, file: File, kind: str) -> bytes:
    if not decoder.bit("same", kind):
        size = decoder.number(2 if kind == "gap" else 3)
        file.layout_size += size
        require(file.layout_size <= 8 * file.text_size, "gaps and shapes must keep to their limit")
        text = bytearray()
        for _ in range(size):
            text.append(decoder.symbol(8, kind, text[-1] if text else 0))
        file.last[kind] = bytes(text)
    return file.last.get(kind, b"")


def read_length(decoder: AdaptiveDecoder, lengths: list[Lengths], mate: int) -> int:
    own, first = lengths[mate], lengths[0]
    if mate and decoder.bit("length of mate", first.outcome == 1, own.outcome):
        own.outcome = 2
        return first.last
    own.outcome = decoder.bit("last length", mate, own.outcome)
    if not own.outcome:
        own.last = decoder.number(mate)
    return own.last


def name_tokens(
    decoder: AdaptiveDecoder, mate: int, pattern: list[Token], length: int, last_actions: dict[int, int]
) -> list[Token]:
    tokens, last_number, changed = [], 0, False
    for index in range(128):
        above = pattern[index] if index < len(pattern) else Token()
        salt = 8 + 8 * index + 4 * mate
        context = salt, index >= len(pattern), changed, last_actions.get(salt, SAME) == SAME
        action = SAME if decoder.bit("same token", context) else 1 + decoder.symbol(3, "action", context)
        require(action <= RANGE_END, "the action of a token must be from 0 to 6")
        last_actions[salt] = action
        if action == END:
            break
        if action == SAME:
            token = above
        elif action == TEXT:
            size = decoder.number(salt + 2)
            token = Token(token_text(decoder, salt + 3, size, above.text))
        else:
            if action == NUMBER:
                places = decoder.symbol(5, "places", salt)
                value = decoder.number(salt)
            elif action == STEP:
                places, value = above.places, above.value + unzigzag(decoder.number(salt + 1))
            else:
                places, value = 1, length + (last_number if action == RANGE_END else 0)
            require(1 <= places <= 18 and 0 <= value < 10**18, "a number in a name must have from 1 to 18 digits")
            token = Token(b"%0*d" % (places, value), value, places)
        require(token.text, "a token must not be empty")
        if token.places:
            last_number, changed = token.value, action != SAME
        tokens.append(token)
    return tokens


def token_text(decoder: AdaptiveDecoder, salt: int, size: int, above: bytes) -> bytes:
    require(size <= 2**27, "a token must keep to its limit")
    text, prefix = bytearray(), scramble(salt << 32 | size)
    for position in range(size):
        node, guess = 1, 256 + above[position] if position < len(above) else 0
        for left in reversed(range(8)):
            index = scramble(prefix) >> 44 ^ node
            tally = decoder.tallies[index]
            hint = guess >> left & 1 if guess >> (left + 1) == node else None
            value = decoder.bit("text", salt, hint, tally % 16 > 0, tally // 16 > 0, node)
            decoder.add_to_tally(index, value)
            node = 2 * node + value
        text.append(node - 256)
        prefix = scramble(prefix + node)
    return bytes(text)
