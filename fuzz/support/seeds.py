"""Writes the first inputs of each target: `seeds.py FOLDER`. They are cut from the fixtures, or generated."""

import contextlib
import gzip
import io
import random
import sys
import tarfile
import zipfile
from collections import Counter
from pathlib import Path

from construct import ConstructError

import crafting
from crafting import varints
from rlzarc._native.kernels import ReadColumns, encode_lines, encode_rows
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.barcodes import split_barcodes
from spec.decoder import archive, container
from spec.decoder.container import Kind
from spec.decoder.conventions import Cursor, RefusedError
from spec.decoder.factors import Bases, decode_factors

FIXTURES = Path(__file__).parents[2] / "fixtures"
KERNELS = Path(__file__).parents[1] / "kernels"
LARGEST_SEED = 4096
RANGES = varints(0, 7, 90)
# Many fixtures are damaged on purpose, and give what they can.
DAMAGE = ConstructError, DamagedArchiveError, RefusedError, ValueError, IndexError, OverflowError
draw = random.Random(0)


def sized(*streams):
    return b"".join(varints(len(stream)) + stream for stream in streams)


def of_kind(frames, kind):
    return [frame for frame in frames if frame.kind == kind]


def base_frames(frames):
    seed = b""
    for stream in of_kind(frames, Kind.FACTORS)[:7], of_kind(frames, Kind.POOL)[:7]:
        seed += varints(len(stream))
        seed += b"".join(varints(frame.counts[0], frame.counts[-1]) + sized(frame.payload) for frame in stream)
    for options in range(0, 4, 3):
        yield "bases/frames", bytes([0, options]) + seed + RANGES


def letter_frames(frames):
    if stream := of_kind(frames, Kind.LETTERS)[:3]:
        seed = b"".join(varints(frame.counts[0] - 1) + sized(frame.payload) for frame in stream)
        for window in range(2):
            yield "text/letters", bytes([0, 2 * len(stream) - 2 + window]) + seed + RANGES


def residue_frames(frames):
    for frame in of_kind(frames, Kind.RESIDUES)[:2]:
        extent, *streams = crafting.streams_of(frame.payload)
        yield "text/layout", b"\0" + varints(*frame.counts, crafting.numbers_of(extent)[1]) + sized(*streams) + RANGES
        for runs, width in zip(streams, (3, 3, 2, 2), strict=False):
            yield "text/streams", bytes([1, 1 + width, 0]) + runs


def text_frames(frames):
    for frame in of_kind(frames, Kind.TEXT)[:2]:
        _, lengths, headers, _ = streams = crafting.streams_of(frame.payload)
        yield "text/layout", b"\1" + sized(*streams) + RANGES
        yield "text/streams", b"\1\1\0" + headers[:400].rpartition(b"\n")[0] + b"\n"
        yield "text/streams", b"\0\1" + varints(len(headers)) + encode_lines(headers, 10)
        yield "text/streams", b"\0\2" + varints(len(lengths)) + encode_rows(lengths, 1)


def reference_of(data):
    """The first part's bases, packed."""
    bases = Bases()
    with contextlib.suppress(*DAMAGE):
        part = container.read_parts(data)[0]
        if sum(frame.counts[0] for frame in part.stream(Kind.FACTORS)) < 2 * LARGEST_SEED:
            pool = Cursor(archive.decode_literals(part, []))
            for frame in part.stream(Kind.FACTORS):
                decode_factors(frame, pool, bases)
    fours = (bases.codes[start : start + 4] for start in range(0, len(bases.codes), 4))
    return bytes(sum(code << 2 * place for place, code in enumerate(four)) for four in fours)


def read_frames(frames, data):
    streams = [of_kind(frames, kind)[:1] for kind in (Kind.READ_NAMES, Kind.READ_BASES, Kind.READ_QUALITIES)]
    for names, bases, qualities in zip(*streams, strict=True):
        mates = 1 + bool(names.counts[1])
        sizes, counts = names.counts[:mates], names.counts[2 : 2 + mates]
        declared = b"".join(varints(*pair) for pair in zip(sizes, counts, strict=True))
        yield "reads/names", bytes([0, mates - 1, 0]) + declared + names.payload
        columns = ReadColumns(names.payload, counts, sizes)
        lengths = [columns.lengths(mate) for mate in range(mates)]
        options = mates - 1 + 2 * columns.interleaved
        dealt = varints(*(length for row in zip(*lengths, strict=False) for length in row))
        barcodes, rest = split_barcodes(bases.payload)
        yield "reads/bases", bytes([0, options]) + sized(reference_of(data), dealt, barcodes or b"") + rest
        first = qualities.payload
        if mates == 2:
            first = first[4 : 4 + int.from_bytes(first[:4], "little")]
        yield "qualities/models", bytes([0, options]) + sized(varints(*lengths[0]), b"\0\1\7") + first[:600]


def from_fixture(data):
    yield "container", data
    with contextlib.suppress(*DAMAGE):
        frames = crafting.dissect(data)[0][1]
        cuts = base_frames, letter_frames, residue_frames, text_frames, lambda frames: read_frames(frames, data)
        for cut in cuts:
            with contextlib.suppress(*DAMAGE):
                yield from cut(frames)


def letters(count, alphabet=b"ACGT"):
    return bytes(draw.choices(alphabet, k=count))


def relative(text):
    changed = bytearray(text)
    for _ in range(3):
        changed[(place := draw.randrange(len(changed))) : place + draw.randrange(3)] = text[:1]
    return bytes(changed)


def genomes():
    genome = letters(90)
    turned = relative(genome)[::-1].translate(bytes.maketrans(b"ACGT", b"TGCA"))
    text = b">a 1\n%s\n>b\r\n%sNNNN%s\r\nRYU-\r\n" % (genome, relative(genome), turned.lower())
    for options in [0, 2, 6, 63, 127, 255, 0, 0], [226, 255, 30, 2, 3, 0, 4, 1]:
        yield "bases/parser", bytes([0, *options]) + text
    yield "text/layout", b"\2" + sized(varints(3, 40, 9, 200)) + text
    for options in range(0, 256, 37):
        yield "bases/frames", bytes([1, options]) + draw.randbytes(60)
        yield "bases/frames", b"\2" + varints(100 * options, 0) + letters(1 + options // 4, b"\0\1\x55\xf0")
        protein = letters(90, b"ACDEFGHIKLMNPQRSTVWY")
        settings = bytes([1, 3 + options % 3, 20, options // 2, options, options % 4, 0])
        yield "text/letters", settings + sized(protein + relative(protein)) + relative(protein)


def fastq(pattern, count):
    names = (pattern % {b"row": row, b"any": draw.randrange(3000), b"bases": letters(8)} for row in range(count))
    return b"".join(b"@%s\nAC\n+\nFF\n" % name for name in names)


def reads():
    numbers = b",".join(b"%d" % draw.choice([0, 1, 1, 7, 300]) for _ in range(70))
    patterns = [b"SRR1.%(row)d/1 length=2", b"A:7:%(any)04d 1:N:%(bases)s", b"r%(row)d mv:B:c" + b",0,1,1" * 45]
    patterns += [b"r MM:Z:C+m,%s; ML:B:C,%s" % (numbers, numbers), b"%(any)xbeef-00%(row)d"]
    untidy = b"junk\n@a\r\nAC\r\nG\r\n+a\r\nFF\r\nF\r\n\n@b\nA \n+c\nF \n>c\nAC\nA\n@d\nA"
    for options in 0, 1, 2, 5, 16:
        for first in [*(fastq(pattern, 2 if len(pattern) > 50 else 6) for pattern in patterns), untidy]:
            second = first.replace(b"/1", b"/2").replace(b" 1:", b" 2:") if options & 17 else b""
            yield "reads/names", bytes([2, options, 0]) + sized(first) + second
    yield "reads/names", b"\1\0\5" + sized(b"\1\x09\0\6\x09\1x\0\3\1 ")
    for options in range(0, 256, 13):
        genome = draw.randbytes(80)
        script = b"".join(bytes([draw.randrange(200), 0, 90, 45, draw.randrange(32)]) for _ in range(12))
        yield "reads/assembly", bytes([0, options]) + sized(genome) + script
        yield "reads/bases", bytes([1, options]) + sized(genome, b"") + script
    for length, start in (20, 16), (4, 12):
        yield "reads/bases", bytes([2, length, start, 0]) + draw.randbytes(64)
    for choice in range(18):
        yield (
            "qualities/models",
            bytes([1, choice, choice // 9 * 2]) + sized(b"\x50\x50\1", b"\0\x09", b"") + draw.randbytes(50),
        )
    for model in range(4):
        yield (
            "qualities/models",
            b"\x80\0" + sized(b"\x50\x50", b"\0\x09") + bytes([model, 3]) + b"#\1:\5F\x20" + draw.randbytes(20),
        )


def bundles():
    files = {"a.fa": b">a\nACGT\n", "d/r.fq.gz": gzip.compress(b"@r\nAC\n+\nFF\n", mtime=0), "é" * 60: b"notes"}
    for method in zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA:
        with zipfile.ZipFile(zipped := io.BytesIO(), "w") as made:
            for name, text in files.items():
                with made.open(zip_entry(name, method), "w", force_zip64=method == zipfile.ZIP_DEFLATED) as entry:
                    entry.write(text)
        yield "zip", zipped.getvalue()
    for form in tarfile.GNU_FORMAT, tarfile.PAX_FORMAT:
        for name, text in {**files, "inner.zip": zipped.getvalue()}.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            yield "tar", entry.tobuf(form) + text + bytes(-len(text) % 512 + 512)


def zip_entry(name, method):
    entry = zipfile.ZipInfo(name)
    entry.compress_type = method
    entry.extra = b"\1\0\x08\0" + bytes(8)  # For a number that the directory says is too large for it.
    return entry


def lists():
    yield from (("regions", text) for text in [b"chr1", b"chr1:1,000-2.5k", b"{a:1}:1e2-", b"a:1:-5"])
    bed = '#c\ntrack x\nchr1\t0\t1,000\tn\t0\t-\n"a" 1e2 200.0\r\n'
    yield from (("bed", text) for text in [bed.encode(), bed.encode("utf-16"), gzip.compress(bed.encode(), mtime=0)])


def main(output):
    seeds = [*genomes(), *reads(), *bundles(), *lists()]
    for path in sorted(FIXTURES.rglob("*.rlz")):
        if path.stat().st_size < 8 * LARGEST_SEED:
            seeds += from_fixture(path.read_bytes())
    counts = Counter()
    for place, seed in dict.fromkeys(seeds):
        target, _, file = place.partition("/")
        if file:
            seed = bytes([sorted(path.stem for path in (KERNELS / target).glob("*.c")).index(file)]) + seed
        if len(seed) <= LARGEST_SEED:
            counts[target] += 1
            (output / target / "seeds").mkdir(parents=True, exist_ok=True)
            (output / target / "seeds" / str(counts[target])).write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
