"""A progress bar, for long work on a terminal."""

from __future__ import annotations

import sys

from rlzarc.hints import Self


class Progress:
    def __init__(self, wanted: bool, total: int | None) -> None:
        self._bar = None
        if wanted and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit="B", unit_scale=True, delay=0.5, leave=False)

    def advance(self, size: int) -> None:
        if self._bar is not None:
            self._bar.update(size)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
