"""Many regions into one array."""

from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

from rlzarc.format.bundles import words
from rlzarc.read.part import Part
from rlzarc.read.records import Record


def fill_rows(
    regions: Sequence[tuple[Record, int, int]], out: NDArray[numpy.uint8] | None, pad: bytes
) -> NDArray[numpy.uint8]:
    widest = max((end - start for _, start, end in regions), default=0)
    if any(start > end for _, start, end in regions):
        raise ValueError("a region ends before it starts")
    rows = numpy.empty((len(regions), widest), numpy.uint8) if out is None else out
    if rows.dtype != numpy.uint8 or rows.ndim != 2 or not rows.flags.c_contiguous:
        raise ValueError("out must be a contiguous two-dimensional array of uint8")
    if len(rows) != len(regions) or rows.shape[1] < widest:
        raise ValueError(f"out must have {len(regions)} rows of at least {widest} columns")
    rows.fill(ord(pad))

    flat, jobs = rows.reshape(-1).data, dict[tuple[Part, int], list[int]]()
    for row, (record, start, end) in enumerate(regions):
        low, high = max(start, 0), min(end, record.length)
        target = row * rows.shape[1] + low - start
        if type(record) is not Record and low < high:  # A read, which has no residue frame.
            flat[target : target + high - low] = record.residues(low, high)
        elif low < high:
            for frame, first, last in record.part.residues.shares(record.start + low, record.start + high):
                if frame.letter_start is None:
                    jobs.setdefault((record.part, frame.number), []).extend((first, last, target))
                else:
                    flat[target : target + last - first] = record.part.residues.read(
                        frame.start + first, frame.start + last
                    )
                target += last - first
    for (part, number), listed in jobs.items():
        frame = part.residues.frame(number)
        frame.exceptions.fill(part.bases.reader(), frame.base_start, words(listed), flat)
    return rows
