"""The bounds on how far a bundle may expand."""

from collections.abc import Callable

from isal import isal_zlib

from rlzarc.errors import InputError

MOST_NESTED = 3  # Bundles within the one that was named.
_ALLOWANCE = 1 << 28
# Deflate takes sequence to about 250 times. xz takes thousands of like genomes much further, so beyond this it is
# monotony that tells filler from data, up to a ratio that no collection reaches.
_SUSPECT_RATIO, _MONOTONOUS_RATIO, _LARGEST_RATIO = 400, 40, 100_000
_SAMPLE = 1 << 16
_FREE_FILES, _LEAST_BYTES_A_FILE = 20_000, 4


class Expansion:
    """Counts what has come out of a bundle at all its levels, against the `stored` bytes that it came from."""

    def __init__(self, name: str, stored: Callable[[], int]) -> None:
        self._name, self._stored = name, stored
        self._bytes = self._monotonous = self._files = 0

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._name}: {cause}; if that is as it should be, extract it and use -r")

    def _too_far(self, size: int) -> InputError:
        return self._refusal(f"it expands absurdly, to over {size // max(1, self._stored()):,} times its size")

    def add_text(self, text: bytes) -> None:
        self._bytes += len(text)
        if self._bytes <= _SUSPECT_RATIO * self._stored():
            return
        sample = text[:_SAMPLE]
        if not any(sample[:512]) or _MONOTONOUS_RATIO * len(isal_zlib.compress(sample, 1)) < len(sample):
            self._monotonous += len(text)
        is_filler = (
            self._monotonous > _ALLOWANCE and 2 * self._monotonous > self._bytes - _SUSPECT_RATIO * self._stored()
        )
        if is_filler or self._bytes > _ALLOWANCE + _LARGEST_RATIO * self._stored():
            raise self._too_far(self._bytes)

    def expect(self, size: int) -> None:
        """What the directory of a zip file declares."""
        if size > max(_ALLOWANCE, _SUSPECT_RATIO * self._stored()):
            raise self._too_far(size)

    def add_file(self) -> None:
        self._files += 1
        if self._files > _FREE_FILES + self._stored() // _LEAST_BYTES_A_FILE:
            raise self._refusal(f"it expands absurdly, to over {self._files - 1:,} files")

    def enter(self, depth: int) -> None:
        if depth > MOST_NESTED:
            raise self._refusal(f"it nests tar or zip files more than {MOST_NESTED} deep")
