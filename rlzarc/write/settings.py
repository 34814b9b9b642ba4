"""What each level means, and how a memory cap is shared out."""

from typing import NamedTuple

from rlzarc.errors import InputError
from rlzarc.system.limits import available_memory
from rlzarc.system.sizes import parse_size

DEFAULT_LEVEL = 6
SMALLEST_MEMORY = 128 << 20
_LARGEST_DEFAULT_MEMORY = 8 << 30
_LARGEST_WINDOW = (1 << 35) - 1  # The seed table has bits for twice as many places.
_LEAST_PLAIN_LEVEL = 3  # LZMA is too slow for the quickest levels.
_FIXED_MEMORY = 80 << 20  # The interpreter, its libraries, and the text in flight.


class Level(NamedTuple):
    """The first nine are explained in the kernels' seeds.h and parse.h."""

    seed_length: int
    sparsity: int
    occurrences: int
    tracks: int
    patience: int
    effort: int
    far_places: int
    indel_size: int
    depth: int
    block_factors: int
    zstd: int
    letter_sparsity: int  # As `sparsity`, for protein.


LEVELS = {
    1: Level(20, 6, 1, 2, 0, 32, 1, 2, 8, 128, 1, 3),
    2: Level(18, 5, 1, 2, 0, 48, 1, 4, 8, 128, 3, 3),
    3: Level(18, 5, 2, 3, 0, 48, 1, 4, 8, 128, 3, 2),
    4: Level(18, 4, 1, 3, 0, 64, 1, 8, 8, 128, 6, 2),
    5: Level(16, 4, 2, 3, 0, 96, 1, 8, 8, 128, 6, 2),
    6: Level(16, 4, 3, 3, 0, 112, 1, 8, 8, 128, 9, 1),
    7: Level(16, 3, 4, 8, 2, 400, 4, 12, 12, 128, 12, 1),
    8: Level(15, 2, 6, 12, 4, 1600, 6, 16, 16, 192, 15, 0),
    9: Level(14, 1, 8, 32, 12, 16000, 8, 32, 24, 256, 19, 0),
}


def default_memory() -> int:
    return max(SMALLEST_MEMORY, min(_LARGEST_DEFAULT_MEMORY, available_memory() // 2))


class Settings:
    def __init__(self, level: int = DEFAULT_LEVEL, memory: int | str | None = None) -> None:
        if level not in LEVELS:
            raise InputError(f"the level must be from 1 to 9, not {level}")
        self.number = level
        self.memory = parse_size(memory) if isinstance(memory, str) else memory or default_memory()
        if self.memory < SMALLEST_MEMORY:
            raise InputError(f"packing needs at least {SMALLEST_MEMORY >> 20}M of memory")
        self.level = LEVELS[level]
        spare = self.memory - _FIXED_MEMORY
        self.archive_memory = self.memory // 4  # For reading an archive that is being added to or packed again.
        self.letter_memory = spare // 2
        self.read_memory = spare // 2
        self.table_bits = (spare * 2 // 5 // 64).bit_length() - 1
        # A base takes a quarter of a byte, its depth a 64th, and the history grows by quarters.
        self.window = min((spare - (64 << self.table_bits)) * 3, _LARGEST_WINDOW)
        self.most_bases_beside_letters = self.window // 8
        self.tries_plain = level >= _LEAST_PLAIN_LEVEL
        self.plain_memory = spare // 2
        self.raw_frame_bytes = min(1 << 20 + level, 1 << 26, spare // 32)
