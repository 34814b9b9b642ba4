"""Required features are marked in the segments that use them, without a seek."""

import pytest

from rlzarc.format import segments, structures, writer
from rlzarc.format.constants import POOL
from rlzarc.format.writer import Coded, SegmentWriter
from rlzarc.io.locations import open_source

FEATURE = 1 << 20


def written(folder, *payloads, pending=False):
    with open(folder / "out.rlz", "wb") as out:
        segment = SegmentWriter(out.write, pending=pending)
        for payload in payloads:
            segment.add(POOL, [4], payload)
        segment.finish()
    assert segment.size == (folder / "out.rlz").stat().st_size
    return segment, (folder / "out.rlz").read_bytes()


def features_of(header):
    return structures.SegmentHeader.parse(header).checked.value.features


@pytest.mark.parametrize(
    ("payloads", "features", "pool_bounds"),
    [
        ([b"a", b"b"], [0], [[0, 4, 8]]),
        ([b"a", Coded(b"b", FEATURE)], [FEATURE], [[0, 4, 8]]),
        ([bytes(200), Coded(b"b", FEATURE), b"c"], [0, FEATURE], [[0, 4], [4, 8, 12]]),
        ([Coded(bytes(200), FEATURE), Coded(b"b", FEATURE)], [FEATURE], [[0, 4, 8]]),
    ],
)
def test_only_a_late_feature_begins_another_segment(folder, monkeypatch, payloads, features, pool_bounds):
    monkeypatch.setattr(writer, "_MOST_HELD", 200)
    monkeypatch.setattr(segments, "KNOWN_FEATURES", FEATURE)
    _, archive = written(folder, *payloads)
    source = open_source("out.rlz")
    found = segments.find_segments(source)
    assert [features_of(archive[segment.start :]) for segment in found] == features
    assert [segment.continues_part for segment in found] == [False, True][: len(found)]
    assert [segment.read_directory(source)[POOL][2][0] for segment in found] == pool_bounds


def test_a_pending_segment_is_never_split(folder):
    segment, archive = written(folder, b"a", Coded(b"b", FEATURE), pending=True)
    assert (features_of(archive), features_of(segment.header())) == (0, FEATURE)
    assert structures.Trailer.parse(archive[-24:]).checked.value.segment_size == len(archive)
