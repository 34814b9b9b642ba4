"""What the fuzz targets have found in the kernels."""

import random
from array import array

import pytest

from rlzarc._native.kernels import LetterFrame, LetterHistory, encode_letters, read_letters
from shapes import AMINO_ACIDS, letters, mutated


def restored(payload, count):
    frame = LetterFrame(payload, 0, count)
    bounds = memoryview(array("Q", [0, count]))
    return read_letters(bounds, lambda _: frame, lambda _, cause: AssertionError(cause), None, 0, count)


@pytest.mark.parametrize("block_size", range(1, 8))
def test_no_block_of_letters_ends_in_an_empty_copy(block_size):
    """A copy whose first letter differs begins with one. Tandem repeats have many, as they are copied in stretches."""
    chance = random.Random(1)
    repeats = (mutated(chance, letters(chance, 9, AMINO_ACIDS) * 40, 0.1, AMINO_ACIDS) for _ in range(30))
    text = "".join(repeats).encode()
    history = LetterHistory(4, 40)
    history.append(text)
    history.size_table(8)
    assert restored(encode_letters([history.parse(0, len(text))], block_size), len(text)) == text
