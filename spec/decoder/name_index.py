"""The name index. Decoding has no use for it, so it is only checked."""

from itertools import accumulate

from spec.decoder.bundles import read_bundle, read_table
from spec.decoder.container import Frame
from spec.decoder.conventions import require


def name_hash(name: bytes) -> int:
    value = 0
    for byte in name:
        value = (value + byte + 1) * 0x9E3779B97F4A7C15 % 2**64
        value ^= value >> 32
    return value


def bucket(name: bytes, bucket_count: int) -> int:
    return name_hash(name) % bucket_count


def check_name_index(frames: list[Frame], names_by_text_frame: list[list[bytes]]) -> None:
    """Both are those of one segment."""
    bucket_count, first = sum(frame.counts[0] for frame in frames), 0
    for frame in frames:
        (count,) = frame.counts
        (stream,) = read_bundle(frame.payload, 1)
        require(count, "a name index frame must have a bucket")
        require(len(stream) <= 2**24, "the table of a name index frame must keep to its limit")
        keys = {
            (bucket(name, bucket_count) - first) * len(names_by_text_frame) + index
            for index, names in enumerate(names_by_text_frame)
            for name in names
            if first <= bucket(name, bucket_count) < first + count
        }
        require(list(accumulate(read_table(stream))) == sorted(keys), "a name index must hold the keys of its records")
        first += count
