"""Taking over a stored part, with its bases at another position and without decoding them."""

import numpy

from rlzarc.format.bundles import build_table, bundle_entries, join_bundle
from rlzarc.format.constants import DIGESTS, FACTORS, LETTERS, MEMBERS, ORDER, POOL, RESIDUES, TEXT
from rlzarc.format.writer import SegmentWriter
from rlzarc.read.factors import FACTOR
from rlzarc.read.part import Part
from rlzarc.write.bases import FactorWriter
from rlzarc.write.part import PartWriter

_STEP = 1 << 22


def splice_bases(part: Part, first: int, pivot: int, frames: FactorWriter, segment: SegmentWriter) -> int:
    """Writes the part's bases from `first` on, whose literals have to begin a pool frame. Returns how far they move.

    Sources from `pivot` on move with them. The segment's part has to hold the same bases at every source.
    """
    frames.flush()
    moved, literals = segment.total(FACTORS) - first, 0
    for start in range(first, part.bases.count, _STEP):
        end = min(start + _STEP, part.bases.count)
        factors = _moved(part.bases.factors(start, end), pivot, moved)
        listed = numpy.frombuffer(factors, FACTOR)
        count = int(listed["length"][listed["is_copy"] == 0].sum())
        frames.add_factors(factors, end - start, count)
        literals += count
    frames.flush()
    pool = part.streams[POOL]
    for number in range(pool.literals.bounds.index(pool.literals.total - literals), len(pool)):
        segment.add(POOL, pool.counts(number), pool.payload(number))
    return moved


def copy_upper_layers(part: Part, moved: int, writer: PartWriter) -> None:
    """Takes over the members of a part whose bases now lie `moved` places further on."""
    for kind in (LETTERS, RESIDUES, TEXT, MEMBERS, ORDER, DIGESTS):
        stream = part.streams[kind]
        for number in range(len(stream)):
            payload = stream.payload(number)
            if kind == RESIDUES and payload:
                frame, (_, *others) = part.residues.frame(number), bundle_entries(payload)
                letter_start = [] if frame.letter_start is None else [frame.letter_start]
                place = build_table([frame.base_start + moved, frame.base_count, *letter_start])
                payload = join_bundle([(len(place), place), *others])
            elif kind == TEXT:
                writer.note_headers(part.text.layout(number).streams[2])
            writer.add_frame(kind, stream.counts(number), payload, part.features)


def _moved(factors: bytes, pivot: int, moved: int) -> bytes:
    listed = numpy.frombuffer(factors, FACTOR).copy()
    for cut in pivot, -pivot:  # Where each strand's sources pass it.
        sources = listed["source"]
        crossing = numpy.flatnonzero((listed["is_copy"] != 0) & (sources < cut) & (sources + listed["length"] > cut))
        rests, fronts = listed[crossing], (cut - sources[crossing]).astype(numpy.uint32)
        rests["source"], rests["length"], rests["change"] = cut, rests["length"] - fronts, 0
        listed["length"][crossing] = fronts
        listed = numpy.insert(listed, crossing + 1, rests)
    listed["source"] += moved * ((listed["source"] >= pivot).astype(numpy.int64) - (listed["source"] < -pivot))
    return listed.tobytes()
