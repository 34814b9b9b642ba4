"""What an archive holds, and what its bytes are spent on."""

from collections import Counter
from typing import Any

from rlzarc.format import constants
from rlzarc.format.constants import KINDS, POOL, VERSION
from rlzarc.format.writer_version import version_in
from rlzarc.read.depths import measure_depths
from rlzarc.read.store import Store

_BASE_KINDS = constants.RESIDUES, constants.LETTERS, constants.FACTORS, constants.POOL, constants.READ_BASES


def info(store: Store) -> dict[str, Any]:
    import numpy

    streams: Counter[int] = Counter()
    depths, factors = numpy.zeros(constants.MAXIMUM_DEPTH + 1, numpy.int64), 0
    references = []
    for part in store.parts:
        streams.update({kind: sum(stream.sizes) for kind, stream in part.streams.items()})
        measured = measure_depths(part.bases)
        factors += measured.factors
        granules = numpy.frombuffer(measured.granules, numpy.uint8)
        for some in numpy.array_split(granules, 1 + (len(granules) >> 22)):  # Counting widens each to eight bytes.
            depths += numpy.bincount(some, minlength=len(depths))
        if needed := part.bases.needed():
            references.append({"location": needed.location, "sha256": needed.digest.hex(), "bases": needed.count})
    size = store.segments[-1].end
    bases = sum(part.residues.count for part in store.parts)
    sections = (section for member in store.members for section in member.sections)
    bases += sum(store.read_set(section).base_count() for section in sections if section.is_read_set)
    named = {KINDS[kind][0].replace(" ", "_"): taken for kind, taken in streams.items() if taken}
    return {
        "format_version": VERSION,
        "written_by": list(dict.fromkeys(version_in(segment.flags) for segment in store.segments)),
        "archive_bytes": size,
        "text_bytes": sum(member.size for member in store.members),
        "members": len(store.members),
        "records": sum(member.records for member in store.members),
        "bases": bases,
        "bits_per_base": round(8 * size / bases, 4) if bases else None,
        "sequence_bits_per_base": round(8 * sum(streams[kind] for kind in _BASE_KINDS) / bases, 4) if bases else None,
        "factors": factors,
        "literals": sum(part.streams[POOL].literals.total - part.bases.external_count for part in store.parts),
        "maximum_depth": int(depths.nonzero()[0].max(initial=0)),
        "mean_depth": round(float(depths @ numpy.arange(len(depths)) / max(1, depths.sum())), 2),
        "parts": len(store.parts),
        "segments": len(store.segments),
        "streams": named | {"container": size - streams.total()},
        "external_references": references,
    }
