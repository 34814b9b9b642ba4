"""A sample's records, end to end, as one array."""

from typing import NamedTuple

import numpy

from rlzarc.errors import InputError
from rlzarc.format.member import why_no_records
from rlzarc.io.codes import Codes
from rlzarc.read.store import Store
from rlzarc.write.paths import Numbers

UNKNOWN = 4
_STEP = 1 << 22
_CODES = bytes(
    min(b"ACGTU".find(bytes([letter]).upper()), 3) if letter in b"ACGTUacgtu" else UNKNOWN for letter in range(256)
)


class Sequences(NamedTuple):
    sample: str
    names: list[str]
    bounds: Numbers
    codes: Codes  # One for each residue: a base, or UNKNOWN.

    def records_at(self, positions: Numbers) -> Numbers:
        return numpy.searchsorted(self.bounds, positions, "right") - 1


def load_sequences(store: Store, sample: str) -> Sequences:
    member, *others = store.select([sample])
    if others:
        raise InputError(
            f"{store.name}: {1 + len(others)} samples are called {sample!r}; repack gives each its own name"
        )
    if member.is_read_set:
        raise InputError(f"{store.name}: {sample} is a read set, and only assembled sequences can be compared")
    if cause := why_no_records(member):
        raise InputError(f"{store.name}: {cause}")
    records = [record for one in member.sections if not one.is_read_set for record in store.records_of(one)]
    bounds = numpy.cumsum([0, *(record.length for record in records)])
    codes = numpy.empty(bounds[-1], numpy.uint8)
    for start in range(0, len(codes), _STEP):
        end = min(start + _STEP, len(codes))
        residues = records[0].part.residues.read(records[0].start + start, records[0].start + end)
        codes[start:end] = numpy.frombuffer(residues.translate(_CODES), numpy.uint8)
    if codes.min(initial=UNKNOWN) == UNKNOWN:
        raise InputError(f"{store.name}: {sample} has no nucleotide records")
    return Sequences(member.sample, [record.name for record in records], bounds, codes)
