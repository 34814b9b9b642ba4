"""Writing one segment, front to back and without a seek."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future

from rlzarc.format.bundles import build_bundle, build_table
from rlzarc.format.constants import COMMITTED, CONTINUES_PART, DIRECTORY, KINDS, PENDING, VERSION
from rlzarc.format.frames import Stream
from rlzarc.format.segments import TRAILER
from rlzarc.format.structures import Frame, SegmentHeader, Trailer

_MOST_WAITING = 8


def build_frame(kind: int, extents: Sequence[tuple[int, int]], payload: bytes) -> bytes:
    listed = [{"start": start, "count": count} for start, count in extents]
    return bytes(Frame.build({"checked": {"value": {"kind": kind, "extents": listed, "payload": payload}}}))


class SegmentWriter:
    """Frames go out in the order they were added, whenever their payloads are ready.

    Given `earlier`, the streams of a part, the segment continues that part.
    """

    def __init__(
        self,
        write: Callable[[bytes], object],
        earlier: Mapping[int, Stream] | None = None,
        *,
        pending: bool = False,
    ) -> None:
        self._write = write
        self.size = 0
        self._waiting: deque[tuple[int, list[tuple[int, int]], Future[bytes] | bytes]] = deque()
        self._offsets: dict[int, list[int]] = {kind: [] for kind in KINDS}
        self._sizes: dict[int, list[int]] = {kind: [] for kind in KINDS}
        self._bounds = {
            kind: [[earlier[kind].total(index) if earlier else 0] for index in range(len(dimensions))]
            for kind, (_, dimensions) in KINDS.items()
        }
        self._lengths = {kind: len(earlier[kind]) if earlier else 0 for kind in KINDS}
        fields = {"version": VERSION, "flags": CONTINUES_PART if earlier else 0, "features": 0}
        self._emit(SegmentHeader.build({"state": PENDING if pending else COMMITTED, "checked": {"value": fields}}))

    def stream_length(self, kind: int) -> int:
        """How many frames of a kind the part has so far."""
        return self._lengths[kind]

    def total(self, kind: int, dimension: int = 0) -> int:
        return self._bounds[kind][dimension][-1]

    def add(self, kind: int, counts: Sequence[int], payload: Future[bytes] | bytes) -> None:
        extents = [(bounds[-1], count) for bounds, count in zip(self._bounds[kind], counts, strict=True)]
        for bounds, count in zip(self._bounds[kind], counts, strict=True):
            bounds.append(bounds[-1] + count)
        self._lengths[kind] += 1
        self._waiting.append((kind, extents, payload))
        while len(self._waiting) > _MOST_WAITING:
            self._write_next()

    def finish(self) -> None:
        while self._waiting:
            self._write_next()
        table: list[int] = []
        for kind, offsets in self._offsets.items():
            if offsets:
                table += [kind, len(self._bounds[kind]), len(offsets), *offsets, *self._sizes[kind]]
                table += [bound for bounds in self._bounds[kind] for bound in bounds]
        directory_offset = self.size
        self._emit(build_frame(DIRECTORY, [], build_bundle([build_table(table)])))
        fields = {"directory_offset": directory_offset, "segment_size": self.size + TRAILER.size}
        self._emit(Trailer.build({"checked": {"value": fields}}))

    def _write_next(self) -> None:
        kind, extents, payload = self._waiting.popleft()
        frame = build_frame(kind, extents, payload if isinstance(payload, bytes) else payload.result())
        self._offsets[kind].append(self.size)
        self._sizes[kind].append(len(frame))
        self._emit(frame)

    def _emit(self, data: bytes) -> None:
        self._write(data)
        self.size += len(data)
