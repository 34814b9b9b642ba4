"""Writing frames as a segment, front to back and without a seek."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from typing import NamedTuple

from rlzarc.format.bundles import build_bundle, build_table
from rlzarc.format.constants import CATALOG, COMMITTED, CONTINUES_PART, DIRECTORY, KINDS, PENDING, PINS, VERSION
from rlzarc.format.frames import CHECKSUM_SIZE
from rlzarc.format.segments import HEADER, TRAILER
from rlzarc.format.streams import Stream
from rlzarc.format.structures import Frame, SegmentHeader, Trailer
from rlzarc.format.writer_version import version_flags
from rlzarc.version import __version__

_MOST_WAITING = 8
# A header is held back for so many bytes, which is long enough to learn the features of most segments.
_MOST_HELD = 1 << 20
_LEAST_PINNED = 1 << 14  # A smaller segment would feel the cost of a pin frame.

Extents = Sequence[tuple[int, int]]


class Coded(NamedTuple):
    """A payload, and the required features that it uses."""

    payload: bytes
    features: int = 0


Payload = bytes | Coded | Future[bytes] | Future[Coded]


class _Written(NamedTuple):
    offset: int
    size: int
    extents: Extents


def build_frame(kind: int, extents: Extents, payload: bytes) -> bytes:
    listed = [{"start": start, "count": count} for start, count in extents]
    return bytes(Frame.build({"checked": {"value": {"kind": kind, "extents": listed, "payload": payload}}}))


def _build_directory(written: Mapping[int, list[_Written]]) -> bytes:
    table: list[int] = []
    for kind, frames in sorted(written.items()):
        table += [kind, len(frames[0].extents), len(frames)]
        table += [*(frame.offset for frame in frames), *(frame.size for frame in frames)]
        for extents in zip(*(frame.extents for frame in frames), strict=True):
            table += [*(start for start, _ in extents), sum(extents[-1])]
    return build_frame(DIRECTORY, [], build_bundle([build_table(table)]))


class SegmentWriter:
    """Frames go out in the order they were added, whenever their payloads are ready.

    Given `earlier`, the streams of a part, the segment continues that part. A frame that needs a feature which the
    header has already gone out without begins a further segment. A `pending` one is never split, since one byte must
    commit it all: its owner writes `header()` over the first one before that.
    """

    def __init__(
        self,
        write: Callable[[bytes], object],
        earlier: Mapping[int, Stream] | None = None,
        *,
        pending: bool = False,
    ) -> None:
        self._write, self._is_pending = write, pending
        self.size = 0
        self._waiting: deque[tuple[int, Extents, Payload]] = deque()
        self._totals = {
            kind: [axis.total for axis in earlier[kind].axes] if earlier else [0] * len(dimensions)
            for kind, (_, dimensions) in KINDS.items()
        }
        self._lengths = {kind: len(earlier[kind]) if earlier else 0 for kind in KINDS}
        self.features = 0
        self.catalog: bytes | None = None  # Only the pin frame follows it, so a reader finds it with the directory.
        self._begin(continues_part=bool(earlier))
        if pending:
            self._release()

    def stream_length(self, kind: int) -> int:
        """How many frames of a kind the part has so far."""
        return self._lengths[kind]

    def totals(self, kind: int) -> list[int]:
        return list(self._totals[kind])

    def total(self, kind: int) -> int:
        """Where a stream ends so far, in its first dimension."""
        return self._totals[kind][0]

    def header(self) -> bytes:
        fields = {"version": VERSION, "flags": self._flags | version_flags(__version__), "features": self.features}
        state = PENDING if self._is_pending else COMMITTED
        return bytes(SegmentHeader.build({"state": state, "checked": {"value": fields}}))

    def add(self, kind: int, counts: Sequence[int], payload: Payload) -> None:
        extents = list(zip(self._totals[kind], counts, strict=True))
        self._totals[kind] = [start + count for start, count in extents]
        self._lengths[kind] += 1
        self._waiting.append((kind, extents, payload))
        while len(self._waiting) > _MOST_WAITING:
            self._write_next()

    def frames_in_segment(self, kind: int) -> int:
        """How many of the frames of a kind so far are in the segment that is being written."""
        while self._waiting:
            self._write_next()
        return len(self._written.get(kind, ()))

    def finish(self) -> None:
        if self.catalog:
            assert not self._start, "a catalog describes what comes just before its own segment"
            self._waiting.append((CATALOG, [], self.catalog))
        while self._waiting:
            self._write_next()
        self._end()

    def _begin(self, continues_part: bool) -> None:
        self._flags, self._start = CONTINUES_PART if continues_part else 0, self.size
        self._written: dict[int, list[_Written]] = {}
        self._pins = bytearray()
        self._held: list[bytes] | None = []
        self.size += HEADER.size

    def _end(self) -> None:
        if self.size - self._start >= _LEAST_PINNED:
            self._write_frame(PINS, [], bytes(self._pins))
        directory_offset = self.size - self._start
        self._emit(_build_directory(self._written))
        fields = {"directory_offset": directory_offset, "segment_size": self.size - self._start + TRAILER.size}
        self._emit(Trailer.build({"checked": {"value": fields}}))
        self._release()

    def _write_next(self) -> None:
        kind, extents, payload = self._waiting.popleft()
        made = payload.result() if isinstance(payload, Future) else payload
        coded = made if isinstance(made, Coded) else Coded(made)
        if coded.features & ~self.features and self._held is None and not self._is_pending:
            self._end()
            self._begin(continues_part=True)
        self.features |= coded.features
        self._write_frame(kind, extents, coded.payload)

    def _write_frame(self, kind: int, extents: Extents, payload: bytes) -> None:
        frame = build_frame(kind, extents, payload)
        self._pins += frame[-CHECKSUM_SIZE:]
        self._written.setdefault(kind, []).append(_Written(self.size - self._start, len(frame), extents))
        self._emit(frame)

    def _emit(self, data: bytes) -> None:
        self.size += len(data)
        if self._held is None:
            self._write(data)
            return
        self._held.append(data)
        if self.size - self._start > _MOST_HELD:
            self._release()

    def _release(self) -> None:
        if self._held is not None:
            held, self._held = self._held, None
            self._write(b"".join([self.header(), *held]))
