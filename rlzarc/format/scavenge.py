"""Finding the sound frames of a file whose directory cannot be used."""

from __future__ import annotations

from collections.abc import Iterator

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import (
    CONTINUES_PART,
    FRAME_MARKER,
    KINDS,
    MAXIMUM_COUNT,
    SEGMENT_MAGIC,
)
from rlzarc.format.frames import FRAME_HEAD, LOST, frame_size, read_frame
from rlzarc.format.segments import HEADER, Directory, read_header
from rlzarc.io.sources import Source

_SEARCH_STEP = 1 << 16


def _next_candidate(source: Source, offset: int) -> int:
    """The first offset from this one on where a frame or a segment could start."""
    while window := source.read(offset, _SEARCH_STEP + len(SEGMENT_MAGIC)):
        places = [window.find(FRAME_MARKER), window.find(SEGMENT_MAGIC, 1) - 1]
        if found := [place for place in places if place >= 0]:
            return offset + min(found)
        offset += _SEARCH_STEP
    return source.size


def _sound_structures(source: Source) -> Iterator[bool | tuple[int, tuple[int, ...], int, int]]:
    """For a segment header, whether it continues a part; for a frame, its kind, extents, offset and size."""
    offset = 0
    budget = 16 * source.size + _SEARCH_STEP  # False starts are rare, unless they are planted.
    while offset < source.size and budget > 0:
        size = frame_size(source.read(offset, FRAME_HEAD.size))
        if header := read_header(source, offset):
            yield bool(header[1] & CONTINUES_PART)
            offset += HEADER.size
            continue
        if size and offset + size <= source.size:
            try:
                kind, extents, _ = read_frame(source, offset, size)
            except DamagedArchiveError:
                budget -= size
            else:
                yield kind, extents, offset, size
                offset += size
                continue
        offset = _next_candidate(source, offset + 1)


def scavenge(source: Source) -> list[Directory]:
    """A directory for each part. Where frames are missing, one lost frame stands for them."""
    parts: list[Directory] = [{}]
    spare = source.size  # More frames than this cannot have been lost from it.
    for found in _sound_structures(source):
        if isinstance(found, bool):
            if not found and parts[-1]:
                parts.append({})
            continue
        kind, extents, offset, size = found
        if kind not in KINDS or len(extents) != 2 * len(KINDS[kind][1]) or sum(extents) > MAXIMUM_COUNT:
            continue
        starts, counts = extents[::2], extents[1::2]
        if kind in parts[-1] and any(
            start < known[-1] for start, known in zip(starts, parts[-1][kind][2], strict=True)
        ):
            parts.append({})  # The streams start again, so the header of a part was lost.
        offsets, sizes, bounds = parts[-1].setdefault(kind, ([], [], [[0] for _ in starts]))
        steps = [(offset, size, [start + count for start, count in zip(starts, counts, strict=True)])]
        if list(starts) != [known[-1] for known in bounds]:
            # Blocks of reads go by their number, so each that is missing keeps its place.
            lost = starts[-1] - bounds[-1][-1] if KINDS[kind][1][-1] == "blocks" else 1
            if lost > spare:
                continue
            spare -= lost
            steps = [(LOST, 0, list(starts))] * lost + steps
        for step_offset, step_size, ends in steps:
            offsets.append(step_offset)
            sizes.append(step_size)
            for known, end in zip(bounds, ends, strict=True):
                known.append(end)
    return parts
