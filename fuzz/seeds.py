"""Cuts archives into first inputs for each target: `seeds.py OUTPUT ARCHIVE...`."""

import sys
from collections.abc import Iterator
from pathlib import Path

import crafting
from crafting import varints
from rlzarc._native.kernels import encode_lines, encode_rows
from spec.decoder import archive, container
from spec.decoder.container import Kind, Part
from spec.decoder.conventions import Cursor, RefusedError
from spec.decoder.factors import Bases, decode_factors

LARGEST_TEXT = 6000
GENOME_OPTIONS = [bytes([0, 2, 6, 63, 127, 255, 0, 0]), bytes([226, 255, 30, 2, 3, 4, 4, 3])]
NAME_OPTIONS = [0x01, 0x02, 0x1C]
READ_OPTIONS = [0x00, 0x51, 0xA2, 0x71]


def sized(*streams: bytes) -> bytes:
    return b"".join(varints(len(stream)) + stream for stream in streams)


def genome_frames(part: Part) -> Iterator[bytes]:
    seed = b"\0\2"
    for frames in part.stream(Kind.FACTORS), part.stream(Kind.POOL):
        seed += varints(len(frames))
        seed += b"".join(varints(frame.counts[0], frame.counts[-1]) + sized(frame.payload) for frame in frames)
    yield seed + varints(0, 7, 90)
    for frame in part.stream(Kind.LETTERS)[:1]:
        yield b"\5" + varints(*frame.counts) + sized(frame.payload) + varints(0, 7, 90)
    for frame in part.stream(Kind.RESIDUES):
        extent, *streams = crafting.streams_of(frame.payload)
        yield b"\2" + varints(*frame.counts, crafting.numbers_of(extent)[1]) + sized(*streams) + varints(0, 7, 90)
    for frame in part.stream(Kind.TEXT):
        _, lengths, headers, _ = streams = crafting.streams_of(frame.payload)
        yield b"\3" + sized(*streams) + varints(0, 7, 90)
        yield b"\4\1" + varints(0) + headers
        yield b"\4\1" + varints(len(headers)) + encode_lines(headers, 10)
        yield b"\4\2" + varints(len(lengths)) + encode_rows(lengths, 1)


def read_blocks(part: Part, reference: bytes) -> Iterator[bytes]:
    streams = map(part.stream, (Kind.READ_NAMES, Kind.READ_BASES, Kind.READ_QUALITIES))
    for names, bases, qualities in zip(*streams, strict=True):
        mates, parts = 1, [qualities.payload]
        if names.counts[1]:
            source = Cursor(qualities.payload)
            mates, parts = 2, [source.take(int.from_bytes(source.take(4), "little")), source.rest()]
        counts = b"".join(varints(names.counts[mate], names.counts[2 + mate]) for mate in range(mates))
        yield b"\1" + sized(reference) + varints(mates - 1) + counts + sized(names.payload, bases.payload, *parts)


def seeds(data: bytes) -> Iterator[tuple[str, bytes]]:
    members = archive.decode(data)
    yield "container", data
    for part in container.read_parts(data):
        pool, bases = Cursor(archive.decode_literals(part, [])), Bases()
        for frame in part.stream(Kind.FACTORS):
            decode_factors(frame, pool, bases)
        reference = bytes(b"ACGT"[code] for code in bases.codes[:LARGEST_TEXT])
        yield from (("genome_decoders", seed) for seed in genome_frames(part))
        yield from (("read_sets", seed) for seed in read_blocks(part, reference))
    genomes = b"".join(member.text for member in members if not member.block_count)[:LARGEST_TEXT]
    yield from (("genome_encoders", options + genomes) for options in GENOME_OPTIONS)
    if reads := [member.text[: LARGEST_TEXT // 4] for member in members if member.block_count]:
        for options in READ_OPTIONS:
            yield "read_sets", b"\0" + sized(reference) + bytes([options]) + sized(reads[0]) + reads[-1]
        for options in NAME_OPTIONS:
            yield "assembly", sized(reads[0][:1024]) + bytes([options]) + reads[-1][:1024]
            yield "read_names", bytes([options]) + sized(b"\x30\1", reads[0]) + reads[-1]


def main(output: Path, paths: list[Path]) -> None:
    for path in paths:
        try:
            for number, (target, seed) in enumerate(seeds(path.read_bytes())):
                (output / target / "corpus").mkdir(parents=True, exist_ok=True)
                (output / target / "corpus" / f"{path.stem}-{number}").write_bytes(seed)
        except RefusedError:  # It needs an external reference.
            continue


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
