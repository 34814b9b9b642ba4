"""Packing groups one after another on this machine, for a collection that outgrows the memory cap."""

from collections.abc import Callable, Sequence

from rlzarc.system.workers import Workers
from rlzarc.write.grouping.groups import families
from rlzarc.write.grouping.sketches import sketch_file
from rlzarc.write.packer import Entry, Packer


def add_grouped(packer: Packer, entries: Sequence[Entry], workers: Workers, progress: Callable[[int], object]) -> None:
    """Like inputs go in side by side, so that each finds its relatives still in memory. They are listed as given."""
    sketches = list(workers.in_order(workers.submit(sketch_file, str(entry.location)) for entry in entries))
    packing_order = [number for family in families(sketches) for number in family]
    packer.add([entries[number] for number in packing_order], progress)
    packer.list_as_given(packing_order)
