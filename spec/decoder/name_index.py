"""The name index and name ranges. Decoding has no use for them, so they are only checked."""

from bisect import bisect_right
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


def check_name_ranges(frames: list[Frame], names_by_text_frame: list[list[bytes]]) -> None:
    """Both are those of one segment."""
    require(len(frames) <= 1, "a segment must have at most one frame of name ranges")
    for frame in frames:
        streams = read_bundle(frame.payload, 3)
        require(sum(map(len, streams)) <= 2**24, "name ranges must keep to their limit")
        (*bounds, rest), counts, listed = streams[0].split(b"\n"), read_table(streams[1]), read_table(streams[2])
        require([len(bounds)] == [len(counts)] == frame.counts and not rest, "each range must have a bound and a count")
        require(bounds == sorted(bounds), "the bounds of ranges must not fall")
        require(sum(counts) == len(listed), "the counts of ranges must add up to their frames")
        require(all(index < len(names_by_text_frame) for index in listed), "the frames of a range must exist")
        ends = list(accumulate(counts, initial=0))
        for index, names in enumerate(names_by_text_frame):
            for name in names:
                after = bisect_right(bounds, name)
                require(after and index in listed[ends[after - 1] : ends[after]], "a name's range must list its frame")
