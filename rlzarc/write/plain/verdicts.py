"""What trials have shown of each shape of text."""

from collections.abc import Callable, Hashable

from rlzarc.format.plain import compress

# Plain text is slower to write and to fetch from, so it has to win by this share, and by more than a frame's fields.
_MARGIN, _FIXED_BYTES = 1.02, 400
LEAST_SAMPLE = 1 << 13


def plain_wins(sample: bytes, usual_size: int, margin: float = _MARGIN) -> bool:
    """`usual_size` is that of a whole archive of the sample."""
    return usual_size > margin * len(compress(sample)) + _FIXED_BYTES


class Verdicts:
    """A shape is tried the first time it is met, and then ever more rarely, in case the text has changed."""

    def __init__(self, growth: int) -> None:
        self._growth = growth
        self._known: dict[Hashable, tuple[bool, int, int]] = {}  # The verdict, the times met, and the next trial.

    def get(self, shape: Hashable, trial: Callable[[], bool]) -> bool:
        verdict, met, due = self._known.get(shape, (False, 0, 1))
        if met + 1 == due:
            verdict, due = trial(), due * self._growth
        self._known[shape] = verdict, met + 1, due
        return verdict
