"""When a part goes on and when another begins, and how a writer takes up a stored one.

A short part keeps damage local, and is quick to append to. But a new part stores again whatever its members share,
which for large genomes is nearly all that an archive holds.
"""

from itertools import takewhile

from rlzarc.read.part import Part
from rlzarc.write.bases import BaseWriter
from rlzarc.write.settings import Settings

# A part may end once it holds so many times what its writer can remember.
WINDOWS_IN_A_PART = 2
_RESTART_SHARE = 1 / 16
_STEP = 1 << 22


def can_afford_restart(founding_literals: int, part_size: int) -> bool:
    """Whether storing those literals again is cheap beside the bytes that have been written with them."""
    return founding_literals / 4 <= _RESTART_SHARE * part_size


def is_worth_continuing(part: Part, settings: Settings) -> bool:
    literals = sum(count for _, _, count in _remembered(part, settings))
    size = sum(sum(stream.sizes) for stream in part.streams.values())
    return part.bases.count <= settings.window or not can_afford_restart(literals, size)


def replay(part: Part, writer: BaseWriter, settings: Settings) -> None:
    """Lets a writer go on where the part ends, and copy from as much of it as fits."""
    bases = part.bases
    for start, end, literals in _remembered(part, settings):
        writer.replay(bases.read(start, end - start, True), end - start, bases.factors(start, end), literals)
    if writer.length < bases.count:
        writer.skip(bases.count)


def _remembered(part: Part, settings: Settings) -> list[tuple[int, int, int]]:
    """Steps, with their literals. Of a long part only the start is taken: it is shallow, and needs nothing else."""
    count, window = part.bases.count, settings.window
    limit = count if count <= window else window * 3 // 4
    return list(takewhile(lambda step: step[1] <= limit, part.bases.steps(min(_STEP, window // 16))))
